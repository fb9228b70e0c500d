"""Finds the figures in a text, in digits or in words, with their units."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from importlib.resources import files
from typing import NamedTuple

from text_to_num import alpha2digit  # type: ignore[import-untyped]

_TABLES = tomllib.loads((files(__package__) / "words.toml").read_text("utf-8"))


def _compiled(table: str) -> dict[str, re.Pattern[str]]:
    # Not \b, since Chinese has no spaces.
    return {
        name: re.compile(rf"(?:(?<![a-z])|(?![a-z]))(?:{words})(?:(?![a-z])|(?<![a-z]))", re.IGNORECASE)
        for name, words in _TABLES[table].items()
    }


WORDS, QUANTITIES, LEVELS, PARTS = map(_compiled, ("words", "quantities", "levels", "parts"))
_UNITS, _LANGUAGES = _compiled("units"), _compiled("languages")
_SCALES = {"min": ("s", 60), "h": ("s", 3600), "mi": ("km", 1.609)}
_NUMBER = re.compile(
    r"(?<![A-Za-z\d])(?<!\d[.,:])\d{1,12}(?:[.,]\d+)*(?::-?\d\d?){0,2}(?:±\d+)?(?!\d|(?:st|nd|rd|th|[oa]s?|e|eme)\b)"
)
_SENTENCE_END = re.compile(
    r"(?<!\bvs\.)(?<!\bca\.)(?<!approx\.)(?<!\be\.g\.)(?<=[.!?])[\"')]*\s+(?![a-z])|[\n。！]"
)
_PUNCTUATION = str.maketrans(
    {"’": "'", "‑": "-", "–": "-", "−": "-", "—": " - ", "ß": "ss", "œ": "oe", "½": ".5"}
)
_HAN = dict(zip("零一二三四五六七八九两十百千", (*range(10), 2, 10, 100, 1000), strict=True))


class Reading(NamedTuple):
    """A figure's value in a base unit, and how far the truth may lie from it after rounding."""

    unit: str
    value: float
    slack: float


class Figure(NamedTuple):
    start: int
    end: int
    readings: tuple[Reading, ...]
    """More than one where the writing is ambiguous, as "3:30" is."""


def says(words: str, text: str) -> bool:
    """Whether the text has one of the words listed under that name."""
    return bool(WORDS[words].search(text))


def plain(text: str, whole: str = "") -> str:
    """The text with number words as digits, and with no accents. The `whole` shows its language."""
    text = unicodedata.normalize("NFKC", text.translate(_PUNCTUATION))
    for words, figure in _TABLES["before_numbers"].items():
        text = re.sub(words, figure, text, flags=re.IGNORECASE)
    # Not every language is tried on every text, since "once" is 11 in Spanish and "due" is 2 in Italian.
    codes = [code for code, words in _LANGUAGES.items() if words.search(whole or text)]
    for code in dict.fromkeys(["en", *(codes or _LANGUAGES)]):
        text = alpha2digit(text, code)
    text = unicodedata.normalize("NFKD", WORDS["han_number"].sub(_from_han, text))
    text = "".join(c for c in text if unicodedata.category(c) not in ("Mn", "Cf"))
    for words, figure in _TABLES["after_numbers"].items():
        text = re.sub(words, figure, text, flags=re.IGNORECASE)
    return text


def sentences_of(text: str) -> list[str]:
    return [part.strip() for part in _SENTENCE_END.split(text) if re.search(r"\w", part)]


def _from_han(match: re.Match[str]) -> str:
    total = digits = 0
    for value in map(_HAN.__getitem__, match[0]):
        total, digits = (total + (digits or 1) * value, 0) if value >= 10 else (total, 10 * digits + value)
    return str(total + digits)


def in_base_unit(value: float, unit: str, slack: float = 0.0) -> Reading:
    if unit == "°F":
        return Reading("°C", (value - 32) / 1.8, slack)
    base, scale = _SCALES.get(unit, (unit, 1))
    return Reading(base, value * scale, slack * scale)


def figures_in(text: str) -> list[Figure]:
    """`text` comes from `plain`."""
    figures: list[Figure] = []
    for number in _NUMBER.finditer(text):
        unit, end = _unit_at(text, number.end())
        # In "15 to 20 minutes", the first figure has the unit of the second.
        if not unit and (joint := WORDS["range"].match(text, end + 1) or WORDS["range"].match(text, end)):
            unit = _unit_at(text, joint.end())[0]
        figures.append(Figure(number.start(), end, tuple(_readings(number[0], unit))))
    return figures


def _unit_at(text: str, at: int) -> tuple[str, int]:
    gap = WORDS["before_unit"].match(text, at)
    found = ((words.match(text, gap.end() if gap else at), unit) for unit, words in _UNITS.items())
    end, unit = max(((match.end(), unit) for match, unit in found if match), default=(at, ""))
    return unit, end


def _readings(digits: str, unit: str) -> Iterator[Reading]:
    digits, _, spread = digits.partition("±")
    if ":" in digits or unit in ("am", "pm", "clock"):
        first, second, third = (*map(float, re.split("[:.,]", digits)), 0, 0)[:3]
        value = (first % 12 + 12 * (unit == "pm") if unit in ("am", "pm") else first) + second / 60
        for meant in {"": ("clock", "min", "h"), "h": ("h", "clock"), "min": ("min",)}.get(unit, ("clock",)):
            yield in_base_unit(value + third / 3600, meant, 1 / 60)
        return
    if re.fullmatch(r"[1-9]\d{0,2}(?:[.,]\d{3})+", digits):
        yield in_base_unit(float(re.sub("[.,]", "", digits)), unit, 0.5)
    whole, *rest = re.split("[.,]", digits)
    decimals = rest[-1] if rest else ""
    value = float(f"{whole}{''.join(rest[:-1])}.{decimals}")
    yield in_base_unit(value, unit, float(spread or 0.5 * 10 ** -len(decimals)))
    if unit == "s" and value < 3:
        yield Reading("ms", 1000 * value, 100 * 10 ** -max(len(decimals) - 1, 0))
    if unit == "h" and not decimals:
        yield Reading("clock", value, 0.01)  # As in French.
