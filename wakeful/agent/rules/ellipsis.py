"""Spells out what people leave unsaid when they name a stretch."""

import re

from wakeful.agent.rules.patterns import Rewrites, rewritten
from wakeful.agent.rules.quantities import LENGTH, NUMBER, UNIT
from wakeful.agent.rules.spans import FIRST, LAST, ORDINAL, is_comparing, number_of

_NAMED_UNIT = re.compile(rf"\b(?:{FIRST}|{LAST}|{ORDINAL}) (?:(\d\S*) )?(sec|min|hour|half|third|quarter)\b")
_UNIT_LEFT_OUT = re.compile(
    rf"\b(last|final|closing|{ORDINAL})(?: (\d[\d.]*)|( one))?"
    r"(?= [,.?!]| (?:for|in|please|then|instead|on|only)\b|$)"
)


_HALFWAY = r"(?:the )?(?:halfway|half way|midway|middle|midpoint)(?: point| mark| through)?"
_SAME_AS: Rewrites = (
    (rf"{NUMBER} (first|last|final) {UNIT}", r"\2 \1 \3"),
    (r"\b(first|last|final) (?:full|whole|complete|single) (?=min|hour)", r"\1 "),
    (r"\b(first|last|final) (\d+):(\d\d)\b", lambda m: f"{m[1]} {60 * int(m[2]) + int(m[3])} sec"),
    (rf"\b(first|last|final) {NUMBER} of the {NUMBER} {UNIT}", r"\1 \2 \4"),
    (r"(?:start|begin) (?:at|from) (.{1,20}?) and (?:end|finish|stop) at", r"from \1 to"),
    (rf"(?:start |begin )?(?:at|from) ([\d@]\S*(?: min| sec)?) for {LENGTH}", r"\2 \3 from \1"),
    (rf"{LENGTH} (?:window|stretch|period|segment|chunk|section|block) (?=start|begin|from|at)", r"\1 \2 "),
    (r"\b(between|from) (\d+) (and|to) (?=\d+:)", r"\1 \2:00 \3 "),
    (
        r"\b(to|till|until) (end|finish)\b(?! of)(?<!start to end)(?<!start to finish)(?<!ing to end)",
        r"\1 the \2",
    ),
    (
        rf"\b(?:once|when|after) (the {FIRST} (?:\S+ )?(?:sec|min|hour|half)) (?:is|have) "
        r"(?:over|done|up|pass|finish|end|go by|elapse\w*)\b",
        r"after \1",
    ),
    (r"\b(?:all|everything) but\b", "except"),
    (
        rf"(?:from|after|since) {_HALFWAY}(?: (?:to|until|till) the (?:end|finish)| onwards?| on)?",
        "second half",
    ),
    (rf"(?:(?:from )?the start )?(?:up to|until|till|before) {_HALFWAY}", "first half"),
    (rf"{ORDINAL} (and|to) {ORDINAL} min mark", r"\1 min mark \2 \3 min mark"),
    (rf"{ORDINAL} min mark", lambda m: f"{number_of(m[1])} min mark"),
    # In "near the end, say the last 30 s" the exact stretch takes the place of the vague one.
    (
        r"the (?:very )?(?:start|beginning|end) , (?:say |like |i e |so |just )?"
        r"(?=(?:the )?(?:first|last|final) )",
        "",
    ),
    (rf"from the {ORDINAL} min to the (\d+ min mark)", lambda m: f"from {number_of(m[1])} to {m[2]}"),
)


def completed(words: str, earlier_words: str) -> str:
    """The words in the forms that `find_spans` reads. "And the last two?" gets the unit named before it."""
    words = rewritten(words, _SAME_AS)
    if not is_comparing(words):
        words = re.sub(
            rf"\b(?:from|between) the {ORDINAL} (?:min )?(?:mark )?(?:to|until|through|and) "
            rf"the {ORDINAL} min(?: mark)?",
            lambda found: f"from min {number_of(found[1])} to min {number_of(found[2])}",
            words,
        )

    if unit := re.search(r"\b(sec|min) \d+ to \d+|\d+ to \d+ (sec|min)", earlier_words):
        words = re.sub(r"^((?:[a-z]+ ){0,3}\d+ to \d+)(?= [?.]|$)", rf"\1 {unit[1] or unit[2]}", words)

    if named := _NAMED_UNIT.findall(earlier_words):
        words = re.sub(r"\b(the (?:next )?\d+)(?= before| after| \?|$)", rf"\1 {named[-1][2]}", words)

    def with_unit(found: re.Match[str]) -> str:
        named = _NAMED_UNIT.findall(f"{earlier_words} . {words[: found.start()]}")
        if not named:
            return found[0]
        _, amount, unit = named[-1]
        same_length = found[1] in ("first", "last", "final") and not found[4]
        return " ".join(filter(None, (found[1], found[3] or (amount if same_length else None), unit)))

    return _UNIT_LEFT_OUT.sub(with_unit, words)
