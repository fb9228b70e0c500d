"""The values that a figure may equal: the facts, and what simple arithmetic makes of them."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from typing import Literal, NamedTuple

from wakeful.agent.llm.check.claims import ANY_PART, claims_in, quantities_in
from wakeful.agent.llm.check.figures import WORDS, Reading, in_base_unit, plain, says, sentences_of
from wakeful.schemas.chat import Fact, Role

# Other text, such as a channel's name or a warning that quotes it, may be anyone's and proves nothing.
_CODES_TEXT = r"\b(?:reasons?|actions|advice|breaks|\w+_departures|text|summary|withheld|\w+_forecast)\b"
BASELINE = "baseline/bpm"
_LONGEST_NAME = 100
_EDGE_SHARE = 0.2
_ONE_MINUTE_S = 75
_OPPOSITES = {"first last": "", "highest lowest": "spread"}


class Ground(NamedTuple):
    reading: Reading
    quantities: frozenset[str]
    role: Role | Literal["change", "sum"]
    facts: tuple[Fact, ...]
    parts: frozenset[str] | None = None
    """Which part of the recording it is for, such as the first. None if that does not apply."""
    topic: str = ""
    """What a sentence must speak of before it can rest on this."""


def is_codes_text(fact: Fact) -> bool:
    return isinstance(fact.value, str) and bool(re.search(_CODES_TEXT, fact.key))


def topic_of(fact: Fact) -> str:
    return fact.key.split(".")[1] if fact.key.startswith("unasked.") else ""


def names_of(fact: Fact, unit: str) -> frozenset[str]:
    return quantities_in(re.sub(r"^unasked\.\w+|[._]", " ", fact.key), unit)


def grounds_of(facts: Sequence[Fact]) -> list[Ground]:
    end_s = max((fact.stretch.end_s for fact in facts if fact.stretch), default=0.0)
    grounds: list[Ground] = []
    for fact in facts:
        if not isinstance(fact.value, str):
            reading = in_base_unit(abs(fact.value), fact.unit)
            names, parts = names_of(fact, reading.unit), _parts(fact, end_s)
            ground = Ground(reading, names, fact.role, (fact,), parts, topic_of(fact))
            grounds.append(ground._replace(role="change") if "change." in fact.key else ground)
            if fact.key.startswith("level_starts"):  # The level below ends a point sooner.
                grounds.append(ground._replace(reading=Reading("points", fact.value - 1, 0)))
        elif is_codes_text(fact) or re.fullmatch(r"\d\d:\d\d", fact.value):
            grounds += _quoted(fact)
    grounds.sort(key=lambda ground: is_codes_text(ground.facts[0]))
    return [*grounds, *_gaps(grounds), *_sums(grounds)]


@lru_cache(maxsize=256)
def _quoted(fact: Fact) -> list[Ground]:
    """The figures in one of Wakeful's own sentences, such as a factor's limit or the length of a nap."""
    grounds = []
    for claim in (claim for sentence in sentences_of(plain(fact.shown)) for claim in claims_in(sentence)):
        is_limit = says("bound", claim.before) or "actions" in fact.key
        reading, role = claim.readings[0], "limit" if is_limit else fact.role
        name = fact.shown[:_LONGEST_NAME] if is_codes_text(fact) else fact.name
        source = fact.model_copy(update={"shown": claim.written, "name": name})
        names = claim.quantities or names_of(fact, reading.unit)
        ground = Ground(reading, names, role, (source,))
        if role != "limit" and WORDS["change_after"].match(claim.after.strip()):
            ground = ground._replace(role="change")
        # A factor's reason is about the last minute.
        grounds.append(ground if role == "limit" else ground._replace(parts=frozenset({"last", ANY_PART})))
    return grounds


def _parts(fact: Fact, end_s: float) -> frozenset[str] | None:
    if fact.stretch is None or fact.unit == "s" or fact.role == "limit":
        return None
    if topic_of(fact):
        return frozenset({topic_of(fact)})
    if named := re.search("(first|last)(?=_third)|lowest|highest", fact.key):
        return frozenset({named[0], ANY_PART})
    holds = {"whole": fact.stretch.end_s - fact.stretch.start_s >= 0.9 * end_s}
    # A short recording is its own first and last minute.
    if not holds["whole"] or end_s < _ONE_MINUTE_S:
        holds["first"] = fact.stretch.start_s <= _EDGE_SHARE * end_s
        holds["last"] = fact.stretch.end_s >= (1 - _EDGE_SHARE) * end_s
    return frozenset({ANY_PART, *filter(holds.get, holds)})


def _gaps(grounds: Sequence[Ground]) -> Iterator[Ground]:
    """How far apart two values are, in their unit, in per cent and as a multiple."""
    own = [g for g in grounds if g.quantities and g.role != "change" and "articles" not in g.facts[0].key]
    for a, b in combinations({(g.reading[:2], g.quantities, g.topic): g for g in own[::-1]}.values(), 2):
        if a.reading.unit != b.reading.unit or (topic := _topic_of_gap(a, b)) is None:
            continue
        # A change in per cent is of the baseline, or else of the earlier value.
        a, b = sorted((a, b), key=lambda g: (BASELINE not in g.quantities, "first" not in (g.parts or ())))
        (unit, old, _), new, names = a.reading, b.reading.value, a.quantities | b.quantities
        gap = Ground(Reading(unit, abs(new - old), 0), names, "change", a.facts + b.facts, topic=topic)
        yield gap
        if old and new:
            yield gap._replace(reading=Reading("×", max(new / old, old / new), 0))
        if old and unit in ("bpm", "ms") and topic != "a_limit":
            yield gap._replace(reading=Reading("%", 100 * abs(new / old - 1), 0))
            yield gap._replace(reading=Reading("%", 100 * new / old, 0), role="present", topic="a_ratio")


def _topic_of_gap(a: Ground, b: Ground) -> str | None:
    """None for a pair that nobody would compare, whose gap could only match by chance."""
    topics, limits = {a.topic, b.topic}, (a.role, b.role).count("limit")
    if topics != {""}:
        return _OPPOSITES.get(" ".join(sorted(topics))) if a.quantities & b.quantities else None
    if limits:
        return "a_limit" if limits == 1 and a.quantities & b.quantities else None
    was_asked = any(re.match(r"r\d", g.facts[0].key) for g in (a, b)) and a.quantities & b.quantities
    return "" if was_asked or BASELINE in a.quantities | b.quantities else None


def _sums(grounds: Sequence[Ground]) -> Iterator[Ground]:
    """The points of some factors together, and their share of the score."""
    scored = [g for g in grounds if re.fullmatch(r"\w+\.points", g.facts[0].key) and g.reading.value]
    for group in (group for size in (1, 2, 3) for group in combinations(scored, size)):
        points, names = sum(g.reading.value for g in group), frozenset(n for g in group for n in g.quantities)
        total = Ground(Reading("points", points, 0), names, "sum", tuple(g.facts[0] for g in group))
        yield total
        share_pct = 100 * points / sum(g.reading.value for g in scored)
        yield total._replace(reading=Reading("%", share_pct, 0), topic="a_ratio")
