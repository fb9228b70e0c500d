"""Finds what in a message could be a circumstance, and lets the transformer say what each thing is.

Patterns only find a figure and its value. Its *role* (hours slept, the time now) and its *mood* (a fact,
supposed, or of another time or person) are learnt, and so is all that words alone tell ("a couple of beers").
"""

import re
from collections import defaultdict
from dataclasses import dataclass

from wakeful.agent.rules.facts import CLOCKS
from wakeful.agent.rules.message import TELLING, Message
from wakeful.agent.rules.patterns import over_tokens
from wakeful.agent.rules.quantities import SECONDS
from wakeful.schemas.reading import Told

_N = r"\d+(?:\.\d+)?"
_SCALE = "(?:c|f|celsius|fahrenheit|centigrade)"
_FIGURES = {
    "clock": r"@\d\d:\d\d|(?:0\d|1[3-9]|2[0-3]|0):[0-5]\d",
    "dial": r"(?:1[0-2]|[1-9])(?::[0-5]\d| oclock| (?:15|30|45)(?! (?:sec|min|hour|degree|percent)))",
    "length": rf"(?:{_N} (?:or|to) )?{_N} (?:min|hour|day)",
    "degrees": rf"(?:minus )?{_N} (?:degree(?: {_SCALE})?|{_SCALE})",
    "percent": rf"{_N} percent",
    "rating": rf"(?:{_N} or )?{_N} (?:out of|of) (?:9|10)",
    "number": rf"(?:{_N} or |minus )?{_N}(?! sec| sleep$)",
}
# The hours that each length can be, and the values of the other roles.
_LENGTHS = {
    "slept": 16,
    "awake": 96,
    "driven": 24,
    "more": 24,
    "trip": 24,
    "break": 24,
    "nap": 16,
    "less": 8,
    "plus": 8,
}
_OTHERS = {
    "kss": (("number", "rating"), 1, 9),
    "temp": (("number", "degrees"), -60, 140),
    "humid": (("number", "percent"), 0, 100),
    "usual": (("number",), 25, 220),
    "hr": (("number",), 20, 250),
    "sdnn": (("number",), 0, 1000),
}
# A bare driving time up to this is in hours, and a larger one in minutes.
_MOST_BARE_HOURS = {"driven": 14, "more": 9, "trip": 14, "break": 3, "nap": 9, "less": 8, "plus": 8}
# No cab is over 60 °C, so a bare figure above that is in Fahrenheit.
_HOTTEST_C = 60
# The words that say which one is meant.
_NAMED = {"day_part": "tonight|night|dawn|morning|afternoon|evening|day", "scoring": "classic|adaptive"}
_ALWAYS_AHEAD = ("trip", "depart", "until", "hr", "sdnn")
_ADDS = {"another", "further", "extra"}
_WORTH_A_LOOK = 0.02
AGAIN = "again"
"""The role of a figure that corrects or answers, and so takes the role of an earlier one."""

Reading = tuple[str, str] | None
"""A role and a mood. None is a mention that says nothing about this drive."""


@dataclass(frozen=True)
class Mention:
    kind: str
    """The form of a figure, or what the words tell."""
    words: str
    places: range
    """Among the words as typed."""

    @property
    def is_figure(self) -> bool:
        return self.kind in _FIGURES


def find_figures(message: Message) -> list[Mention]:
    text, found = message.words, []
    for kind, pattern in _FIGURES.items():
        for match in over_tokens(pattern).finditer(text):
            found.append(Mention(kind, match[0], message.places_of(*match.span())))
            text = text[: match.start()] + re.sub(r"\S", "#", match[0]) + text[match.end() :]
    return sorted(found, key=lambda mention: mention.places.start)


def find_mentions(message: Message) -> list[Mention]:
    in_words: dict[str, Mention] = {}
    for name, (chance, place) in sorted(message.reading.told.items(), key=lambda item: item[1]):
        kind, _, mood = name.partition(":")
        near = " ".join(sorted(message.typed, key=lambda word: abs(message.typed.index(word) - place)))
        if mood and chance >= _WORTH_A_LOOK and (named := re.search(_NAMED.get(kind, r"\S+"), near)):
            in_words[kind] = Mention(kind, named[0], range(place, place + 1))
    return sorted([*find_figures(message), *in_words.values()], key=lambda mention: mention.places.stop)


def _clock(mention: Mention, role: str, near: str) -> Told | None:
    parts = [int(part) for part in re.findall(r"\d+", mention.words)]
    hour, minute = divmod(parts[0], 100) if parts[0] >= 100 else (*parts, 0)[:2]
    if (
        mention.kind not in ("clock", "dial", "number")
        or hour > 24
        or minute > 59
        or re.search(r"\.\d$| or", mention.words)
    ):
        return None
    on_dial = mention.kind != "clock" and 1 <= hour <= 12
    if (
        on_dial
        and role in ("now", "depart")
        and (part := re.search("morning|afternoon|evening|tonight", near))
    ):
        late = part[0] != "morning" and not (part[0] == "tonight" and hour % 12 < 5)
        hour, on_dial = hour % 12 + 12 * late, False
    return Told(role, hour % 24 + minute / 60, on_dial=on_dial)


def told_by(mention: Mention, role: str, near: str = "") -> Told | None:
    """The mention's value in that role, or None if it cannot have it. `near` is the words around it."""
    if not mention.is_figure:
        return Told(mention.kind, words=mention.words)
    if role in CLOCKS:
        return _clock(mention, role, near)
    values = [float(number) for number in re.findall(_N, mention.words)]
    if role in ("driven", "slept") and mention.kind == "dial" and len(values) == 2:
        return Told(role, values[0] + values[1] / 60)
    if role in _LENGTHS and mention.kind in ("length", "number"):
        # Of "four or five hours", the figure that errs on the side of caution.
        value, unit = (min if role in ("slept", "break", "nap") else max)(values), mention.words.split()[-1]
        if mention.kind == "number":
            unit = "min" if value > _MOST_BARE_HOURS.get(role, value) else "hour"
        hours = value * (24 if unit == "day" else SECONDS[unit] / 3600)
        return Told(role, hours) if hours <= _LENGTHS[role] else None
    kinds, lowest, highest = _OTHERS.get(role, ((), 0, 0))
    value = (
        max(values[:-1])
        if mention.kind == "rating"
        else max(values) * (-1 if "minus" in mention.words else 1)
    )
    if role == "kss":
        value = min(9, int(value + 0.5)) if value <= 10 else value
    if mention.kind not in kinds or not lowest <= value <= highest:
        return None
    unit = mention.words.split()[-1]
    if role == "temp" and (unit.startswith("f") or (value > _HOTTEST_C and not unit.startswith("c"))):
        value = round((value - 32) / 1.8, 1)
    return Told(role, value)


def readings(mention: Mention, message: Message) -> list[tuple[Reading, float]]:
    """Each reading with its probability, the likeliest first."""
    if mention.is_figure:
        roles, moods = (message.reading.chances(group, mention.places) for group in ("role", "mood"))
    else:
        moods = {m: message.reading.told[f"{mention.kind}:{m}"][0] for m in ("fact", "supposed", "denied")}
        moods["other"] = max(0.0, 1 - sum(moods.values()))
        roles = {mention.kind: 1 / sum(moods.values())}
    if mention.is_figure and not _ADDS.isdisjoint(message.typed[: mention.places.start][-2:]):
        # Taken for the whole, "another two hours" would wipe out the hours before.
        roles |= {"driven": 0.0, "more": roles["more"] + roles["driven"]}
    if mention.is_figure and message.part_at(mention.places.start).chance(*TELLING) < 0.5:
        # A metric's value in a question is only quoted.
        roles |= {"hr": 0.0, "sdnn": 0.0}
    chances = defaultdict[Reading, float](float)
    for role, of_role in roles.items():
        possible = role == AGAIN or told_by(mention, role)
        for mood, of_mood in moods.items():
            reading = (role, "supposed" if role in _ALWAYS_AHEAD else mood)
            chances[reading if possible and mood != "other" else None] += of_role * of_mood
    return sorted(chances.items(), key=lambda item: -item[1])
