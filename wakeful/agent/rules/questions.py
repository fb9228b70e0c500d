"""Reads the questions in a message, once the facts have been taken out."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from wakeful.agent.language.reading import Chances
from wakeful.agent.rules.choosing import choose, overlooked
from wakeful.agent.rules.follow_ups import follow_up, with_earlier_stretch
from wakeful.agent.rules.intents import classify, declined
from wakeful.agent.rules.message import TELLING, Message, Part
from wakeful.agent.rules.metrics import ANY_METRIC
from wakeful.agent.rules.quantities import NUMBER, UNIT, seconds
from wakeful.agent.rules.spans import Frame
from wakeful.agent.rules.tagging import Clause, tag, tag_with_spans
from wakeful.schemas.reading import Offer, ParsedQuestion, Span

_WINDOW = r"(?:epoch|window|segment|block|bin|chunk|interval|step)s?"
_EVERY = re.compile(
    rf"(?<!beat )\b(?:(?:for |in )?(?:each|every|per(?= \d))|(?:in|by)(?= \S+ \S+ {_WINDOW})) "
    rf"(?:{NUMBER} )?{UNIT}(?: {_WINDOW})?|\b(min|hour) by \3"
)
_SCORED_S = 60.0
# The chance that a part asks nothing, above which it is passed over: when it stands alone, and among others.
_SURELY_ASKS_NOTHING, _MAY_ASK_BESIDE_OTHERS = 0.9, 0.55
_MOST_TERSE_TOKENS = 6
# With these, "and" joins the two sides of one question: "the difference between SDNN and RMSSD".
_TAKES_TWO = "between COMPARE AFFECT POINT FACTOR DISAGREE"
_MAY_BE_TWO = ("value", "extreme", "diagnose", "judge", "compare", "level", "recording")
_ASKS_NOTHING = ("remark", "sleepy", "update")


def _for_its_stretch(asked: ParsedQuestion, frame: Frame) -> ParsedQuestion:
    """The level is that of the last minute. For any other stretch, the timeline has the answer."""
    total_s = frame.duration_s
    earlier = any(span.end_s < total_s or 0 < span.start_s < total_s - _SCORED_S for span in asked.spans)
    if earlier and asked.intent in ("level", "why_level"):
        return replace(asked, intent="when_drowsy", topic="why" if asked.intent == "why_level" else "")
    if asked.intent == "when_drowsy" and asked.spans == (Span(total_s - _SCORED_S, total_s),):
        return replace(asked, intent="level")
    return asked


def _is_terse(clause: Clause, odds: Chances, previous: ParsedQuestion | None) -> bool:
    """The transformer knows nothing of earlier turns, so it has no say in "and RMSSD?" or "is that good?"."""
    has_a_subject = previous and (previous.metrics or previous.intent == "factor")
    points_back = has_a_subject and clause.says("it|that|^and") and odds["advice"] + odds["when_stop"] < 0.5
    names_little = clause.spans or clause.has(f"{ANY_METRIC} WHOLE WHY mine") or len(clause.tokens) < 2
    return (
        len(clause.tokens) <= _MOST_TERSE_TOKENS and not clause.foreign and bool(points_back or names_little)
    )


def _question(
    words: str, odds: Chances, frame: Frame, previous: ParsedQuestion | None
) -> tuple[ParsedQuestion, list[Offer]]:
    if (every := _EVERY.search(words)) and tag(words).has(ANY_METRIC):
        asked = classify(tag_with_spans(words.replace(every[0], ""), frame))
        if asked and asked.intent in ("value", "trend", "compare", "define"):
            window_s = seconds(every[1] or "1", every[2] or every[3])
            return replace(asked, intent="value", topic="every", window_s=max(5.0, window_s)), []
    clause = with_earlier_stretch(tag_with_spans(words, frame), previous)
    if sum(odds[label] for label in _ASKS_NOTHING) > _SURELY_ASKS_NOTHING and not declined(clause):
        return ParsedQuestion("remark"), []
    if previous and previous.intent == "knowledge" and clause.tagged in ("WHY", "and WHY"):
        return ParsedQuestion("unclear"), []
    leaning = None if declined(clause) else follow_up(clause, previous)
    if leaning and clause.like(r"(?!1\b)\d\S*") and not (leaning.limit or leaning.quoted or leaning.window_s):
        # "And the remaining 10?" must not get the same answer again.
        return ParsedQuestion("unplaced"), []
    if leaning and (odds["follow_up"] > 0.5 or _is_terse(clause, odds, previous)):
        return leaning, []
    return choose(leaning or classify(clause), clause, odds, previous)


def _joined(words: str, frame: Frame) -> list[ParsedQuestion]:
    """Two requests that "and" joins, each with its own subject: "highest pulse and lowest SDNN"."""
    for joint in re.finditer(r"(?: ,)? (?:and|plus|then) ", words):
        left, right = (tag_with_spans(side, frame) for side in (words[: joint.start()], words[joint.end() :]))
        if left.foreign or right.foreign or tag(words).has(_TAKES_TWO) or not right.has_subject:
            continue
        if (first := classify(left)) and (second := classify(right)) and first.metrics != second.metrics:
            own_stretches = first.spans and (second.spans or right.has("WHOLE total"))
            own_sides = (first.claim and second.claim) or (first.extremes and second.extremes)
            if own_stretches or own_sides or not (first.metrics and second.metrics):
                return [first, second]
    return []


def _asking(parts: list[Part], frame: Frame, *, at_least_one: bool) -> Iterator[tuple[Part, str]]:
    """The parts that may ask something, each with its words and those of any remark that it leans on."""
    asking = [part for part in parts if part.chance(*_ASKS_NOTHING) <= _MAY_ASK_BESIDE_OTHERS]
    for part in asking or parts[-1:] * at_least_one:
        words, own = part.words, tag_with_spans(part.words, frame)
        for other in (one for one in parts if one not in (*asking, part)):
            remark = tag_with_spans(other.words, frame)
            lends_subject = remark.has(f"{ANY_METRIC} METHOD QUALITY") and not own.has_subject
            if lends_subject or (remark.spans and not own.spans and own.says("then|there|that")):
                words = f"{other.words} , {words}"
        yield part, words


def read_questions(
    message: Message, spent: list[Part], frame: Frame, previous: ParsedQuestion | None
) -> tuple[list[ParsedQuestion], list[Offer], list[Part]]:
    """The questions, the readings to offer for one in doubt, and any part that was not understood."""
    told = [part for part in spent if part.chance(*TELLING, *_ASKS_NOTHING[:2]) >= 0.5]
    # A fault of the vehicle asks nothing, and yet must not go without an answer.
    found = [one for part in message.parts if (one := declined(tag(part.words))) and one.topic == "vehicle"]
    offers, unread = [], []
    for part, words in _asking(
        [part for part in message.parts if part not in told], frame, at_least_one=not told
    ):
        if part.chance(*_MAY_BE_TWO) > 0.5 and (both := _joined(words, frame)):
            found += both
            continue
        last, offered = _question(words, part.chances, frame, previous)
        found += [last] * (last not in found)
        offers += offered
        previous = previous if last.intent in ("unclear", "remark", "thanks", "help") else last
        unread += [part] * (last.intent == "unclear")
    for part in told:
        offers += overlooked(tag_with_spans(part.words, frame), part.chances, previous)
    for at, (first, second) in enumerate(pairwise(found[:]), 1):
        if (
            (first.intent, second.intent) == ("diagnose", "judge")
            and second.claim
            and first.metrics != second.metrics
        ):
            # In "why is my pulse low and my SDNN high?", one "why" serves both.
            found[at] = replace(second, intent="diagnose")
    diagnosed = {metric for one in found if one.intent in ("diagnose", "judge") for metric in one.metrics}
    found = [one for one in found if one.intent != "value" or one.spans or not diagnosed >= set(one.metrics)]
    return [_for_its_stretch(one, frame) for one in found], offers, unread
