"""Replies on the recording and its quality."""

from wakeful.agent.replies.figures import WELL_USABLE_PCT
from wakeful.agent.replies.findings import Findings
from wakeful.agent.replies.phrases import blocks, bullets, cut_note, figure, from_to, listed, paragraph, where
from wakeful.notices import Notice
from wakeful.report.escape import as_text
from wakeful.report.wording import count_text, length_text
from wakeful.schemas.reading import ParsedQuestion
from wakeful.tools.signal import Described, QualityFound

_NO_SEGMENTS = Notice(
    "not_found",
    "This recording has no named segments, but you can ask about any stretch by its times.",
    "Name some with {--segments}.",
)
_REASONS = {
    "flat": "a flat line",
    "clipped": "clipping",
    "hum": "mains hum",
    "motion": "motion",
    "noise": "noise",
    "gap": "a gap in the data",
}


def quality(results: Findings, request: ParsedQuestion) -> str:
    found = results.one(QualityFound)
    lost = "No stretch had to be left out"
    if found.bad_span_count:
        causes = listed(_REASONS.get(reason, reason) for reason in found.unusable_s_by_reason)
        lost = f"{length_text(found.unusable_s)} ({found.unusable_pct:g} %) was left out, because of {causes}"
        if found.bad_span_count > len(found.longest_bad_spans):
            lost += f". These are the longest of {found.bad_span_count} stretches"
    removed = found.cleaning.removed_intervals
    return blocks(
        paragraph(
            f"**{found.usable_pct:g} %** of the signal is usable {where(found.stretch)}",
            cut_note(found.stretch),
            lost,
        ),
        bullets(
            f"{from_to(span)}: {_REASONS.get(span.reason, span.reason)}" for span in found.longest_bad_spans
        ),
        paragraph(
            f"Cleaning also took out {count_text(removed, 'odd interval')}" if removed else None,
            *map(results.worded, found.warnings),
            "For a better signal, check the sensor's contact and keep still"
            if found.usable_pct < WELL_USABLE_PCT
            else None,
            "Even with a good signal, Wakeful can miss drowsiness or flag an alert driver"
            if request.topic
            else None,
        ),
    )


def removed(results: Findings, request: ParsedQuestion) -> str:
    found = results.one(QualityFound)
    cleaning = found.cleaning
    if not cleaning.intervals:
        return f"I cannot tell: there are no usable beats {where(found.stretch)}."
    effect, sdnn_ms = None, (cleaning.sdnn_after_ms, cleaning.sdnn_before_ms)
    shown = [figure("sdnn_ms", value) for value in sdnn_ms if value is not None]
    if cleaning.removed_intervals and len(shown) == 2:
        effect = "SDNN is {} without them, and would be {} with them".format(*shown)
    return paragraph(
        f"Cleaning removed **{cleaning.removed_intervals} of {cleaning.intervals} intervals** "
        f"{where(found.stretch)}",
        f"It found {count_text(cleaning.ectopic_beats, 'ectopic beat')}, "
        f"{count_text(cleaning.extra_beats, 'extra detection')} and "
        f"{count_text(cleaning.missed_beats, 'missed beat')}",
        "I cannot list where they are, but I can count them in any stretch" if request.topic else None,
        effect,
        "This is no diagnosis: if odd beats worry you, ask a clinician",
    )


def _segments(results: Findings, found: Described, *, is_missing: bool) -> str:
    if not found.segment_count:
        return results.worded(_NO_SEGMENTS)
    count = count_text(found.segment_count, "named segment")
    more = ", and these are the first" if found.segment_count > len(found.segments) else ""
    return blocks(
        paragraph(
            "I know no segment of that name" if is_missing else None,
            f"The recording has {count}{more}:",
        ),
        "\n".join(f"- {as_text(one.segment or '')}, {from_to(one)}" for one in found.segments),
    )


def recording(results: Findings, request: ParsedQuestion) -> str:
    found = results.one(Described)
    info = found.recording
    if request.topic in ("SEGMENTS", "NO SUCH SEGMENT"):
        return _segments(results, found, is_missing=request.topic != "SEGMENTS")
    if request.topic == "LENGTH":
        beats = count_text(found.beat_count, "beat")
        return f"The recording is **{length_text(info.duration_s)}** long and holds {beats}."
    if request.topic == "START":
        if info.started_at is None:
            return "I do not know when it was made: the file does not say."
        return f"It started at **{info.started_at:%Y-%m-%d %H:%M}**{' UTC' if info.clock_is_utc else ''}."
    channel = f", channel {as_text(info.channel)}" if info.channel else ""
    holds = {"ecg": "an ECG", "ppg": "a pulse wave"}.get(info.kind, "a list of RR intervals")
    kind = f"It is {holds} ({as_text(info.format)}{channel})"
    if request.topic == "CHANNEL":
        return paragraph(kind)
    if info.sampling_rate_hz is None:
        return paragraph("It has no sampling rate", kind)
    assumed = "That rate was assumed, because the file gives none" if info.rate_source == "assumed" else None
    return paragraph(f"It is sampled at **{info.sampling_rate_hz:g} Hz**", assumed, kind)


def grip(results: Findings, request: ParsedQuestion) -> str:
    summary = results.one(Described).grip
    return summary or "I cannot say anything about grip: this recording has no grip signal."
