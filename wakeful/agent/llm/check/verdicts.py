"""Finds wrong levels and outright all-clears. Patterns and a learnt model both vote, and either refuses."""

import re
from collections.abc import Iterator, Sequence

from wakeful.agent.language.judging import chances
from wakeful.agent.llm.check.claims import quantities_in
from wakeful.agent.llm.check.figures import LEVELS, WORDS, plain, says
from wakeful.agent.llm.check.grounds import is_codes_text, topic_of
from wakeful.schemas.chat import Fact

_LEAST_CHANCE = 0.55


def is_all_clear(sentence: str) -> bool:
    text = plain(sentence)
    for match in WORDS["all_clear"].finditer(text):
        lead = WORDS["statement_end"].split(text[: match.start()])[-1]
        if not (says("not", lead) or says("doubted", lead) or WORDS["denied_after"].match(text, match.end())):
            return True
    # The model can take a terse order, such as "Pull over", for an all-clear.
    return says("leave", WORDS["warning"].sub("", text)) and chances(sentence)["all_clear"] > _LEAST_CHANCE


def has_false_level(sentence: str, facts: Sequence[Fact]) -> bool:
    """Whether it gives a level which no fact of the right time has."""
    text, now = plain(sentence), next(fact.shown for fact in facts if fact.key == "level")
    given = (fact for fact in facts if fact.value in LEVELS and "level" in fact.key)
    known = {(str(fact.role), fact.shown) for fact in given if says(topic_of(fact) or "anything", text)}
    rules = " ".join(fact.shown for fact in facts if fact.role == "limit" and is_codes_text(fact))
    known |= {("rule", level) for level in LEVELS if level in rules}
    named = list(_levels_in(text))
    levels = {level for level, _ in named}
    chance, heard = max((chances(sentence).get(level, 0.0), level) for level in LEVELS)
    if chance > _LEAST_CHANCE and heard not in (now, *levels) and says("grading", text):
        return True
    # Three levels in one sentence are the scale itself.
    return len(levels) < 3 and not all(_holds(level, match, now, known) for level, match in named)


def _holds(level: str, match: re.Match[str], now: str, known: set[tuple[str, str]]) -> bool:
    text, is_understated = match.string, (level, now) == ("High", "Very High")
    before, after = WORDS["clause_end"].split(text[: match.start()])[-1], text[match.end() :]
    if says("whether", before) or says("scale_before", before) or WORDS["scale_after"].match(after.strip()):
        return True
    if says("not_level", before):
        is_other = level != now and not is_understated and (now != "Unknown" or level == "Low")
        return is_other or "would" in text
    if is_understated and match[0].islower() and (after[:1] == "-" or LEVELS[now].search(text)):
        return True
    is_now = says("now", before + WORDS["clause_end"].split(after)[0])
    roles = {role for role, _ in known if role != "present" and not is_now and says(role, text)}
    is_present = level == now and not (says("would", before) and "supposed" in roles)
    return is_present or any((role, level) in known for role in roles)


def _levels_in(text: str) -> Iterator[tuple[str, re.Match[str]]]:
    """Words such as "high" where they are said of the risk, and not of a heart rate."""
    for level, match in ((level, m) for level, words in LEVELS.items() for m in words.finditer(text)):
        after, (*subjects, between) = text[match.end() :], WORDS["risk"].split(text[: match.start()])
        is_attribute = re.match(r"[ -][^\W\d]|于", after) and not WORDS["goes_on"].match(after[1:])
        clause = WORDS["clause_end"].split(between)[-1] + " ".join(after.split(" ")[:3]) * bool(is_attribute)
        is_name = match[0][0].isupper() and not _is_other(clause) and (match.start() or not is_attribute)
        is_meant = (subjects or says("level_word", match[0])) and not _is_other(between)
        is_stated = WORDS["risk_after"].match(after) or (subjects and WORDS["copula"].match(between))
        if is_stated or is_name or (is_meant and not is_attribute):
            yield level, match


def _is_other(text: str) -> bool:
    return says("other_subject", text) or any(quantities_in(text, unit) for unit in ("bpm", "ms", "ms²", "%"))
