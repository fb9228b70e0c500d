"""Questions that lean on the one before: "and RMSSD?", "why?", "in the last minute?"."""

from dataclasses import replace

from wakeful.agent.rules.intents import classify, requested
from wakeful.agent.rules.metrics import ANY_METRIC, METRICS_OF_CONCEPT
from wakeful.agent.rules.scope import has_unread_condition
from wakeful.agent.rules.slots import FIGURE, LIMIT, metrics_in
from wakeful.agent.rules.tagging import Clause, tag
from wakeful.agent.rules.vocabulary import word_set
from wakeful.schemas.reading import Intent, ParsedQuestion, Span

_NOTHING_NEW = word_set(f"{ANY_METRIC} SPAN WHOLE AVERAGE NOW NOT HELLO THANKS NORMAL SET")
_PER_METRIC: tuple[Intent, ...] = (
    "value", "diagnose", "judge", "extreme", "compare", "trend", "define", "baseline", "last_drive", "plot",
)  # fmt: skip
_PER_STRETCH: tuple[Intent, ...] = (
    "value", "diagnose", "judge", "extreme", "beyond", "trend", "plot", "quality", "removed", "when_drowsy",
    "level",
)  # fmt: skip
_LEANS = (
    r"^(?:(?:ok|okay|thank|you|great|cool|right|so|,) )*(?:and|now|also|no|sorry|but|just)|i mean|"
    r"(?:what|how) about|too|as well|instead|again|same|likewise|ditto"
)
_SAME_STRETCH = (
    r"(?:that|same|this|those) (?:\d+ )?(?:time|stretch|period|window|part|section|segment|min"
    r"|range|span|point|moment|bit|interval)|then$|there$"
)
_TAKES_A_METRIC = "BREATH DRIFT BASELINE LASTDRIVE POINT QUALITY THRESHOLD ECTOPIC METRIC"
_OPENING = ParsedQuestion("level", subject="RISK")


def _names_only_a_metric_or_stretch(clause: Clause) -> bool:
    concepts = clause.concepts - ({"CHANGE", "COMPARE"} if clause.says("same") else set())
    concepts -= {"MEAN"} if clause.says("i mean") else set()
    return concepts <= _NOTHING_NEW and not (
        clause.foreign or clause.like("is .*NORMAL") or has_unread_condition(clause)
    )


def _other_stretch(clause: Clause, again: ParsedQuestion) -> ParsedQuestion | None:
    if not (clause.spans or clause.has("WHOLE NOW")):
        return None
    if again.intent in ("compare", "define", "unplaced") and again.metrics:
        return replace(again, intent="value")
    return again if again.intent in _PER_STRETCH else None


def _other_metric(clause: Clause, again: ParsedQuestion) -> ParsedQuestion | None:
    intent = again.intent
    leans = clause.says(_LEANS) or (len(clause.tokens) == 1 and intent in ("value", "define"))
    own_question = (clause.like("what is|give|tell") and not clause.says("same") and intent != "value") or (
        intent == "define" and clause.like("what is my|and my")
    )
    if not leans or own_question or intent not in _PER_METRIC:
        return None
    return replace(
        again,
        intent="value" if clause.spans and intent in ("compare", "define") else intent,
        metrics=metrics_in(clause),
        subject=" ".join(token for token in clause.tokens if token in METRICS_OF_CONCEPT),
        limit=None,
        topic=requested("plot", "", clause, ()).topic if intent == "plot" else again.topic,
    )


def _scaled(span: Span, times: float) -> Span:
    margin_s = (times - 1) * (span.end_s - span.start_s) / 2
    return Span(max(0.0, span.start_s - margin_s), span.end_s + margin_s)


def _asked_again(clause: Clause, previous: ParsedQuestion) -> ParsedQuestion | None:
    """The earlier request with one thing changed: its metric, stretch, limit or side."""
    if previous.intent == "define" and previous.metrics and clause.says("mine|my(?: one| value| number)?$"):
        return replace(previous, intent="judge" if clause.has("NORMAL BAD HIGH LOW") else "value")
    if previous.intent == "factor" and clause.says("^(?:and|what about|how about) the (?:time|hour)$"):
        return replace(previous, topic="CLOCK", metrics=())
    if (
        previous.intent == "plot"
        and len(previous.spans) == 1
        and (zoom := clause.says("^zoom(?: (in|out))?$"))
    ):
        return replace(previous, spans=(_scaled(previous.spans[0], 2 if zoom[1] == "out" else 0.5),))
    if previous.intent == "extreme" and clause.says("opposite|other (?:way|end|extreme)|reverse"):
        return replace(previous, extremes=("highest",) if previous.extremes == ("lowest",) else ("lowest",))
    if previous.intent == "beyond" and previous.limit:
        if bare := clause.like(rf"^(?:and |what about |how about )?{FIGURE}$"):
            return replace(previous, limit=replace(previous.limit, value=float(bare[1])))
        if clause.like(rf"^(?:and |what about |how about )?{LIMIT}(?: HR| ms)?$"):
            asked = requested("beyond", "", clause, previous.metrics)
            return replace(previous, limit=asked.limit)
    if len(clause.spans) > 1 or not _names_only_a_metric_or_stretch(clause):
        return None
    spans = clause.spans or (() if clause.has("WHOLE") else previous.spans)
    again = replace(previous, spans=spans, claim=None, quoted=None, now=clause.has("NOW"), found=None)
    if clause.spans:
        again = replace(again, spans_before=previous.spans)
    return _other_metric(clause, again) if metrics_in(clause) else _other_stretch(clause, again)


def _spans_meant(clause: Clause, previous: ParsedQuestion) -> tuple[Span, ...]:
    if clause.spans:
        against_earlier = (
            clause.has("COMPARE HIGHER LOWER OVER UNDER") and len(clause.spans) == len(previous.spans) == 1
        )
        return (*previous.spans, *clause.spans) if against_earlier else clause.spans
    if (
        clause.has("COMPARE HIGHER LOWER")
        and not clause.has("WHOLE AVERAGE WHY")
        and len(previous.spans) == 1
    ):
        return (*previous.spans_before[:1], *previous.spans)
    if previous.found and clause.has("PLOT SHOW"):
        return (previous.found,)
    if clause.has("WHOLE MEAN MEANING") or (clause.has("WHY HIGHEST LOWEST") and len(previous.spans) > 1):
        return ()
    return previous.spans


def _with_earlier_subject(clause: Clause, previous: ParsedQuestion) -> ParsedQuestion | None:
    if previous.intent == "extreme" and not (
        clause.spans or clause.has("HIGHEST LOWEST PLOT SHOW WHY NORMAL BAD MEAN")
    ):
        return replace(previous, found=None) if clause.has("WHEN HIGH LOW") else None
    if previous.intent == "what_if" and clause.has("WHY EXPLAIN"):
        return previous
    spans = _spans_meant(clause, previous)
    if clause.has("PLOT") or clause.like("SHOW(?: i| it| that| please| SPAN| the)*$"):
        about = tag(f"{clause.words} {previous.subject.lower()}")
        return replace(requested("plot", "", about, ()), spans=spans, subject=previous.subject)
    asks_meaning = clause.like("^(?:and |so )?what (?:exactly )?is (?:that|it)(?: exactly| then)?$")
    tagged = "MEANING" if asks_meaning else clause.tagged
    return classify(Clause(clause.words, f"{tagged} my {previous.subject}", spans))


def _is_about_the_screen(clause: Clause) -> bool:
    """With nothing asked yet, "why?" and "is that bad?" are about the level that is shown."""
    points = clause.has("WHY EXPLAIN MEAN NORMAL BAD") and clause.says("why|it|that|this|explain|come|reason")
    return bool(points) and not (
        clause.has_subject or clause.spans or clause.has("PLOT WHEN") or clause.foreign
    )


def _needs_a_subject(clause: Clause, previous: ParsedQuestion) -> bool:
    """Whether it asks something, and can take the subject of the question before."""
    if clause.has_subject:
        borrows = previous.metrics and clause.says("it|that") and clause.has(_TAKES_A_METRIC)
        if not borrows or clause.has(f"SIGNAL RECORDING {ANY_METRIC}"):
            return False
    asks = clause.concepts - {"HELLO"} or clause.says("what is (?:that|it)(?: then)?$")
    closes = clause.has("THANKS") or clause.says("^(?:(?:ok|okay|fine|great|alright|good|cool|i see|,) ?)+$")
    stray_stretch = clause.spans and not previous.metrics and previous.intent not in _PER_STRETCH
    return bool(asks and not (closes or stray_stretch or clause.like("HOWLONG is (?:it|this)")))


def with_earlier_stretch(clause: Clause, previous: ParsedQuestion | None) -> Clause:
    """The clause with the stretch that its "that bit" or "then" stands for."""
    if not previous or clause.spans or clause.has("WHOLE") or not clause.says(_SAME_STRETCH):
        return clause
    earlier = (previous.found,) if previous.found else previous.spans
    # This "same" compares nothing.
    plain = tag(clause.words.replace("same ", "that ").replace("that that", "that"))
    return replace(plain, spans=earlier) if clause.has(f"{ANY_METRIC} QUALITY SIGNAL PLOT") else clause


def follow_up(clause: Clause, previous: ParsedQuestion | None) -> ParsedQuestion | None:
    """The request, if the clause makes sense only with what came before."""
    if previous is None or previous.intent in ("help", "thanks"):
        if not _is_about_the_screen(clause):
            return None
        previous = _OPENING
    if not previous.subject:
        return None
    if clause.says(_SAME_STRETCH) and not clause.has("WHOLE SPAN PLOT"):
        if clause.spans:
            return None if clause.foreign else classify(clause)
        if previous.intent == "when_drowsy" and clause.has(ANY_METRIC):
            # That answer names several moments, and the whole recording is none of them.
            return ParsedQuestion("unplaced")
    if again := _asked_again(clause, previous):
        return again
    if clause.has_subject and previous.intent == "factor" and clause.says(_LEANS):
        return classify(replace(clause, tagged=f"POINT {clause.tagged}"))
    if metrics_in(clause):
        carries_on = clause.says("^and") and not clause.spans and not clause.has("WHOLE WHY HIGHEST LOWEST")
        return (
            classify(replace(clause, spans=previous.spans))
            if carries_on and previous.intent == "value"
            else None
        )
    return _with_earlier_subject(clause, previous) if _needs_a_subject(clause, previous) else None
