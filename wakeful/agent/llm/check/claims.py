"""What a sentence gives each of its figures for: a quantity, and a part of the recording."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from wakeful.agent.llm.check.figures import PARTS, QUANTITIES, WORDS, Reading, figures_in, says

ANY_PART = "any"


class Claim(NamedTuple):
    sentence: str
    written: str
    readings: tuple[Reading, ...]
    quantities: frozenset[str]
    parts: frozenset[str]
    """The parts that its words point to, with `ANY_PART` unless they name one outright."""
    before: str
    """The words of its clause since the figure before it."""
    after: str


@lru_cache(maxsize=1024)
def quantities_in(text: str, unit: str | None = None) -> frozenset[str]:
    """The quantities that the text names, of that unit if one is given."""
    found = [(match.span(), name) for name, words in QUANTITIES.items() for match in words.finditer(text)]
    found = [(span, name) for span, name in found if not unit or unit in name.split("/")[1:]]
    # Of "baseline heart rate" and the "heart rate" in it, the longer counts.
    return frozenset(
        name for (a, b), name in found if not any(c <= a and b <= d and d - c > b - a for (c, d), _ in found)
    )


def claims_in(sentence: str) -> Iterator[Claim]:
    figures = figures_in(sentence)
    ends = [0, *(match.start() for match in WORDS["clause_end"].finditer(sentence)), len(sentence)]
    ends = [at for at in ends if not any(figure.start < at < figure.end for figure in figures)]
    edges = [0, *(at for figure in figures for at in figure[:2]), len(sentence)]
    for number, (start, end, readings) in enumerate(figures):
        unit, last_end, next_start = readings[0].unit, edges[2 * number], edges[2 * number + 3]
        opens, closes = max(at for at in ends if at <= start), min(at for at in ends if at >= end)
        before, after = sentence[max(opens, last_end) : start], sentence[end : min(closes, next_start)]
        is_to = number > 0 and WORDS["to"].fullmatch(sentence[last_end:start])
        is_from = next_start < len(sentence) and WORDS["to"].fullmatch(sentence[end:next_start])
        # A name serves one figure, so none is sought before an earlier figure that could have taken it.
        earlier = [f for f in figures[:number] if f.readings[0].unit not in ("s", "clock")]
        rival = max((f.end for f in earlier if not unit or f.readings[0].unit in (unit, "")), default=0)
        # The end of "15 to 20 minutes" is of the same quantity as its start.
        if not (is_to and unit == "s"):
            leads = [sentence[at:start] for at in reversed(ends) if rival <= at <= opens]
            quantities = _named(unit, before, sentence[end:closes], leads)
        opening = sentence[: earlier[0].start if earlier else start]
        own = before + after if earlier else opening + after
        shared = "" if says("average", own) else sentence[last_end:start] * (before == "(") + opening
        near = (own, "start" if is_from else "end" * bool(is_to), shared)
        text = next((text for text in near if any(words.search(text) for words in PARTS.values())), "")
        parts = {part for part, words in PARTS.items() if words.search(text) or says("spread", sentence)}
        parts |= set() if says("named_part", text) else {ANY_PART}
        yield Claim(sentence, sentence[start:end], readings, quantities, frozenset(parts), before, after)


def _named(unit: str, before: str, after: str, leads: Sequence[str]) -> frozenset[str]:
    """The quantity that is named just before or after a figure, or else earlier in the sentence."""
    if says("out_of", before) or (unit == "s" and says("position", before)):
        return frozenset()
    named = quantities_in(WORDS["compared"].split(before)[-1], unit) or quantities_in(before, unit)
    if attached := WORDS["attached"].match(after.lstrip(" -(")):
        named |= quantities_in(attached[0], unit)
    if not named and says("metric_is", before):  # In a unit that it cannot have.
        return quantities_in(before)
    if says("copula_only", before):  # Its subject comes before an aside.
        leads = leads[-1:]
    # Times and shares are given of too many things to be tied to a name in another clause.
    for lead in leads[:1] if unit in ("s", "%") else leads:
        named = named or quantities_in(lead, unit)
    return named or frozenset({"hr/bpm"} if unit == "bpm" and says("average", before) else ())
