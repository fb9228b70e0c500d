"""Replies on the drive over time, and on how it compares with the driver's past."""

from wakeful.agent.replies import figures
from wakeful.agent.replies.findings import Findings
from wakeful.agent.replies.phrases import (
    HOW_TO_CALIBRATE,
    NO_ALL_CLEAR,
    blocks,
    bullets,
    figure,
    from_to,
    listed,
    moment,
    name_of,
    paragraph,
    where,
)
from wakeful.notices import Notice
from wakeful.report.escape import as_text
from wakeful.report.wording import count_text, length_text
from wakeful.schemas.reading import ParsedQuestion
from wakeful.tools.history import BaselineCompared, DriveBrief, DrivesCompared, DrivesListed
from wakeful.tools.scoring import ScoreExplained
from wakeful.tools.stretches import StretchMetrics
from wakeful.tools.timeline import DrowsyPeriods


def _alerts(found: DrowsyPeriods) -> str:
    if not found.episodes:
        return f"There was **no alert** {where(found.stretch)}."
    lead = f"The first alert came at **{moment(found.episodes[0].start_s)}**"
    total = f"{count_text(found.episode_count, 'alert')} lasted {length_text(found.alert_s)}"
    episodes = [f"{from_to(one)}, up to {one.peak_level}. {one.reason}" for one in found.episodes]
    return blocks(paragraph(lead, f"In all, {total} {where(found.stretch)}"), bullets(episodes))


def when_drowsy(results: Findings, request: ParsedQuestion) -> str:
    return blocks(*(_course(found, results, request) for found in results.all(DrowsyPeriods)))


def _course(found: DrowsyPeriods, results: Findings, request: ParsedQuestion) -> str:
    peak, most, last = found.first_at_peak_level, found.most_drowsy, found.last
    if peak is None or last is None or peak.level == "Unknown":
        cannot = f"I cannot tell: the heart gives too little evidence to judge {where(found.stretch)}"
        return paragraph(cannot, NO_ALL_CLEAR)
    judged = [level for level in found.time_at_level_pct if level != "Unknown"]
    course = f"first reached **{peak.level}** at {moment(peak.end_s)}, and ended at {last.level}"
    if len(judged) == 1 and last.level != "Unknown":
        throughout = "whenever it could be judged" if "Unknown" in found.time_at_level_pct else "throughout"
        course = f"was **{peak.level}** {throughout}"
    shares = listed(f"{level} {pct:g} %" for level, pct in found.time_at_level_pct.items() if pct)
    heart = "Without a learnt baseline, I cannot tell how far the heart had moved from your alert state"
    if most:
        heart = (
            f"The heart looked drowsiest at {moment(most.end_s)}: {most.drowsiness:.2f}, on a scale "
            "from zero to one"
        )
    rest = paragraph(
        f"The time divides into {shares}" if len(judged) > 1 else None,
        heart,
        "I cannot give the reasons for an earlier level, only those for an alert" if request.topic else None,
        None if found.episodes else NO_ALL_CLEAR,
    )
    if found.stretch.whole_recording:
        return blocks(_alerts(found), paragraph(f"The level {course}", rest))
    # An earlier stretch must not be taken for the present.
    present = f"At the end of the recording it is {results.one(ScoreExplained).level}"
    return blocks(paragraph(f"{from_to(found.stretch)}, the level {course}", present), _alerts(found), rest)


def _changes(
    now: dict[str, float],
    change: dict[str, float],
    then: dict[str, float],
    request: ParsedQuestion,
    other: str,
) -> list[str]:
    """A line for each metric that was asked about, or for all that both sides have."""
    lines = []
    for name in request.metrics or change:
        if name not in change:
            lack = "this recording does not give it" if name in then else f"there is no {other} for it"
            lines.append(f"I cannot compare {name_of(name)}: {lack}")
            continue
        side = "higher" if change[name] > 0 else "lower"
        gap = f"{figure(name, abs(change[name]))} {side}" if change[name] else "the same"
        lines.append(
            f"{name_of(name)} is **{gap}**: {figure(name, now[name])}, against {figure(name, then[name])}"
        )
    return lines


def baseline(results: Findings, request: ParsedQuestion) -> str:
    found = results.one(BaselineCompared)
    if found.source is None:
        return (
            "There is **no baseline**, so I cannot say what is usual for you. Tell me your alert heart "
            "rate, or calibrate with a recording made while alert. "
            + results.worded(Notice("no_baseline", "Do that with {wakeful calibrate}."))
        )
    if not found.change:
        usual = listed(f"{name_of(name)} {figure(name, value)}" for name, value in found.baseline.items())
        return f"I cannot compare: this recording has no usable heart signal. Your baseline is {usual}."
    only_rate = set(found.baseline) == {"mean_hr_bpm"} and request.metrics != ("mean_hr_bpm",)
    return blocks(
        *map(figures.stated, results.all(StretchMetrics)),
        f"The minute that is scored, against your baseline (from {found.source}):",
        bullets(_changes(found.judged, found.change, found.baseline, request, "baseline")),
        f"A heart rate is no baseline for variability. {HOW_TO_CALIBRATE}" if only_rate else None,
    )


def _date(drive: DriveBrief) -> str:
    if drive.ended_at:
        return f"{drive.ended_at:%Y-%m-%d %H:%M}"
    return f"no date; analysed {drive.analysed_at:%Y-%m-%d}"


def _no_drives(driver_given: bool) -> str:
    unnamed = "Drives are kept only when you give a driver's name"
    how = "None is stored for this driver" if driver_given else unnamed
    return paragraph("There is **no earlier drive** to compare with", how)


def drives(results: Findings, request: ParsedQuestion) -> str:
    found = results.one(DrivesListed)
    if not found.drives:
        return _no_drives(found.driver_given)
    lines = [
        paragraph(
            f"{_date(one)}{' (this recording)' * one.is_this_recording}: peaked at "
            f"**{one.peak_level}**, and ended at {one.level} with {one.score} points",
            one.peak_reasons and as_text(one.peak_reasons),
        )
        for one in found.drives
    ]
    trend = f"From drive to drive, the peak level is {found.trend}." if found.trend else None
    return blocks(
        f"The latest of {count_text(found.stored_drive_count, 'stored drive')}:", bullets(lines), trend
    )


def last_drive(results: Findings, request: ParsedQuestion) -> str:
    found = results.one(DrivesCompared)
    if (last := found.last_drive) is None:
        return _no_drives(found.driver_given)
    return blocks(
        paragraph(
            f"This drive is **{found.level}** with {found.score} points; your last ({_date(last)}) ended at "
            f"**{last.level}** with {last.score}",
            f"It peaked at {last.peak_level}" if last.peak_level != last.level else None,
            "Over the whole of each recording:" if found.change else None,
        ),
        bullets(
            _changes(
                found.this_drive, found.change, last.model_dump(exclude_none=True), request, "stored figure"
            )
        ),
    )
