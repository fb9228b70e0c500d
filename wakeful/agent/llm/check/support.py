"""Holds each typed figure to a fact of its unit, and of the quantity, stretch and role that it is given."""

import re
from collections.abc import Iterator, Sequence

from wakeful.agent.llm.check.claims import Claim, claims_in, quantities_in
from wakeful.agent.llm.check.figures import PARTS, WORDS, figures_in, says
from wakeful.agent.llm.check.grounds import BASELINE, Ground, names_of
from wakeful.schemas.chat import Fact

_MOST_COUNTED = 12
_TOP_KSS = 9
_LEAST_BPM = 30
_MAIN = ("hr/bpm", "score/points")
# How far from the truth "about 50", "over 50" and "3 hours" may lie, as shares of the figure.
_ROUGH, _BOUNDED, _ROUNDED = 0.06, 0.25, 0.13


def sources(sentence: str, grounds: Sequence[Ground], question: str) -> Iterator[tuple[str, Sequence[Fact]]]:
    """Each figure as it was written, with the facts that bear it out, if any."""
    # A gloss, as in "SDNN (the spread of the intervals) is", parts a name from its figure.
    sentence = re.sub(r"\([^\d()]{16,}\) ?", "", sentence)
    asked = {figure.readings[0].value for figure in figures_in(question)}
    for claim in claims_in(sentence):
        unit, value, slack = claim.readings[0]
        is_small = not unit and value <= _MOST_COUNTED and slack == 0.5
        if is_small and re.match(r"[ -][^\W\d]", claim.after) and not WORDS["counted"].match(claim.after[1:]):
            continue  # A count of things, as in "3 reasons".
        if unit == "clock" and says("premise", claim.before) and says("would_score", sentence):
            continue  # What follows from it is checked.
        equal = (ground for ground in grounds if _equals(claim, ground))
        found = next((g for g in equal if _is_about(claim, g) and _has_role(claim, g)), None)
        if found and found.role == "limit" and _is_on_wrong_side(claim, grounds):
            found = None
        if found or not (says("rejected", claim.before) and value in asked):
            yield claim.written, found.facts if found else ()


def _equals(claim: Claim, ground: Ground) -> bool:
    true = ground.reading
    for unit, value, slack in claim.readings:
        if unit != true.unit and (unit or true.unit in ("clock", "×")):
            continue
        slack = min(slack, _ROUNDED * value) if unit in ("s", "×") else slack
        if says("roughly", claim.before) and true.unit != "points":
            slack = 0.5 if unit == "clock" else max(slack, _ROUGH * value)
        low, high = value - slack, value + slack
        if ground.role != "limit" and unit != "clock" and " when " not in claim.before:
            reach = 1 + (4 * _BOUNDED if claim.quantities and ground.role == "present" else _BOUNDED)
            if says("over", claim.before):
                low, high = value, value * reach
            elif says("under", claim.before):
                low, high = value / reach, value
        scales = (1, 60, 3600) if true.unit == "s" and not unit else (1,)
        if any(low - 1e-6 <= true.value / scale <= high + 1e-6 for scale in scales):
            return True
    return False


def _is_about(claim: Claim, ground: Ground) -> bool:
    named, unit, sentence = claim.quantities, ground.reading.unit, claim.sentence
    if ground.parts is not None and not claim.parts & ground.parts:
        return False
    if ground.topic and ground.topic not in PARTS and not says(ground.topic, sentence):
        return False
    if (unit in ("%", "×") and ground.role != "sum" and len(ground.facts) > 1) or "respectively" in sentence:
        named = quantities_in(sentence) or frozenset({"hr/bpm"})
    elif unit and not claim.readings[0].unit:
        if not (says("scoring", sentence) or says("label", claim.before)):
            named = frozenset(name for name in named if not name.endswith("/points"))
        # A bare number with no name is of something that its sentence speaks of, or else a main figure.
        is_spoken = quantities_in(sentence, unit) or unit in (
            f.readings[0].unit for f in figures_in(sentence)
        )
        named = named or frozenset(() if is_spoken or ground.role == "limit" else _MAIN)
    return not named or bool(named & ground.quantities)


def _has_role(claim: Claim, ground: Ground) -> bool:
    """Whether the figure is given as what the fact is: a measure, a total, a gap, a sum or a limit."""
    (unit, value, _), sentence = ground.reading, claim.sentence
    if says("out_of", claim.before) and unit in ("", "points"):
        is_total = re.search("max_|score$|count$|intervals$", ground.facts[-1].key) and len(ground.facts) == 1
        return bool(is_total) or value == _TOP_KSS
    if ground.role == "sum":
        spoken = quantities_in(sentence, "points")
        return says("remainder", claim.before) or all(names_of(f, "points") & spoken for f in ground.facts)
    if ground.role == "change":
        is_change = says("change_before", claim.before) or WORDS["change_after"].match(claim.after[1:])
        is_plain = unit == "×" or (unit == "bpm" == claim.readings[0].unit and value < _LEAST_BPM)
        is_against = BASELINE in quantities_in(claim.before + claim.after)
        holds = is_against or not says("trend", sentence) if BASELINE in ground.quantities else not is_against
        return holds and bool(is_change or is_plain or says("more", claim.written))
    if ground.role == "limit":
        is_advice = says("advice", sentence) and not says("elapsed", f"{claim.before}#{claim.after}")
        is_window = unit == "clock" and len(figures_in(sentence)) > 1
        is_marked = says("limit", claim.before) or says("limit_after", claim.after)
        return (unit == "s" and is_advice) or is_window or is_marked or says("general", sentence)
    return not says("limit_is", claim.before) and (ground.role == "present" or says(ground.role, sentence))


def _is_on_wrong_side(claim: Claim, grounds: Sequence[Ground]) -> bool:
    """Whether "your SDNN is under 80 ms" is said of one that is over it."""
    side = WORDS["is_past"].search(claim.before)
    if not side or not re.match("your", claim.sentence, re.IGNORECASE) or says("supposed", claim.sentence):
        return False
    (unit, limit, _), sign = claim.readings[0], 1 if side["over"] else -1
    own = [g.reading for g in grounds if g.role == "present" and g.quantities & claim.quantities]
    return bool(own) and not any(true.unit == unit and sign * (true.value - limit) > 0 for true in own)
