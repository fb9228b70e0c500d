"""Corrects a figure in a question: "the last three minutes", then "sorry, I meant five"."""

import re

from wakeful.agent.rules.quantities import NUMBER, UNIT
from wakeful.schemas.reading import ParsedQuestion

_SORRY = r"(?:sorry|no|nope|oops|wait|actually|correction|i mean|make (?:that|it)|or rather|my bad|typo)"
_LEAD_IN = rf"(?:(?:{_SORRY}|oh|um|it is|that is|in|[,.!]) )*"
_END = r"(?: (?:sorry|please|instead|i mean|not \S+(?: (?:sec|min|hour))?|[,.?!]))*"
_FIGURE = re.compile(rf"@?\d+:\d\d|{NUMBER}(?: (?:{UNIT}|oclock|degree(?: [cf]\b)?))?")
_AT_ONCE = re.compile(rf"{NUMBER}(?: {UNIT})? (?:, )?(?:{_SORRY} (?:, )?)+{NUMBER}(?: {UNIT}|(?= [,.?!]|$))")
# These count from an earlier answer, so saying them again would count twice.
_RELATIVE = r"\b(?:another|more|extra|further|next|follow|before that|after that)\b"


def _at_once(found: re.Match[str]) -> str:
    """In "the last three, sorry, five minutes" one unit serves both figures."""
    if found[2] and found[4] and found[2] != found[4]:
        return found[0]
    return " ".join(filter(None, (found[3], found[4] or found[2])))


def _in_its_place(words: str, old: re.Match[str]) -> str | None:
    """What takes the place of the `old` figure, if the words give only another figure or another unit."""
    number, unit = old[1], old[2]
    new = re.fullmatch(rf"{_LEAD_IN}{NUMBER}(?: {UNIT})?{_END}", words)
    if new and number and re.search(_SORRY, words) and (unit or not new[2]):
        return f"{new[1]} {new[2]}" if new[2] else old[0].replace(number, new[1], 1)
    if not (named := re.fullmatch(rf"{_LEAD_IN}(?:the |at |this |degree )?([a-z]+){_END}", words)):
        return None
    return f"{number} {named[1]}" if named[1] in ("sec", "min", "hour") and unit else None


def mended(words: str) -> str:
    return _AT_ONCE.sub(_at_once, words)


def corrected(words: str, previous: ParsedQuestion | None) -> str | None:
    """The question before, if these words only correct its one figure."""
    if previous is None or re.search(_RELATIVE, previous.words):
        return None
    figures = list(_FIGURE.finditer(previous.words))
    if len(figures) != 1 or not (new := _in_its_place(words, figures[0])):
        return None
    return previous.words[: figures[0].start()] + new + previous.words[figures[0].end() :]
