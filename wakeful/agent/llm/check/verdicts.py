"""Holds each level that a text names to the facts, and finds an outright all-clear."""

import re
from collections.abc import Iterator, Sequence

from wakeful.agent.llm.check.claims import quantities_in
from wakeful.agent.llm.check.figures import LEVELS, WORDS, says
from wakeful.agent.llm.check.grounds import is_codes_text, topic_of
from wakeful.schemas.chat import Fact

_MOST_WORDS_BETWEEN = 7


def all_clears(sentence: str) -> Iterator[str]:
    for match in WORDS["all_clear"].finditer(sentence):
        lead = WORDS["statement_end"].split(sentence[: match.start()])[-1]
        is_denied = says("not", lead) or says("doubted", lead)
        if not (is_denied or WORDS["denied_after"].match(sentence, match.end())):
            yield match[0]


def false_levels(sentences: Sequence[str], facts: Sequence[Fact]) -> Iterator[str]:
    """The sentences that give a level which no fact of the right time has."""
    given = [fact for fact in facts if fact.value in LEVELS and "level" in fact.key]
    rules = " ".join(fact.shown for fact in facts if fact.role == "limit" and is_codes_text(fact))
    now = next(fact.value for fact in facts if fact.key == "level")
    named = [(sentence, list(_levels_in(sentence))) for sentence in sentences]
    is_said = any(level == now for _, levels in named for level, _ in levels)
    for sentence, levels in named:
        if len({level for level, _ in levels}) > 2:
            continue  # The scale itself.
        known = {(str(f.role), f.shown) for f in given if not topic_of(f) or says(topic_of(f), sentence)}
        known |= {("rule", level) for level in LEVELS if level in rules}
        for level, match in levels:
            before, after = WORDS["clause_end"].split(sentence[: match.start()])[-1], sentence[match.end() :]
            is_floor = says("at_least", before) and ("present", level) in known
            is_open = says("whether", before) or says("scale_before", before)
            if is_floor or is_open or WORDS["scale_after"].match(after.strip()):
                continue
            is_understated = (level, now) == ("High", "Very High")
            if says("not_level", before):
                holds = level != now and not is_understated and (now != "Unknown" or level == "Low")
                holds = holds or (level == now and "would" in sentence and len(levels) > 1)
            else:
                is_now = says("now", before + WORDS["clause_end"].split(after)[0])
                roles = () if is_now else ("supposed", "earlier", "rule")
                would_be = says("would", before) and any(role == "supposed" for role, _ in known)
                holds = any((role, level) in known and says(role, sentence) for role in roles)
                holds = holds or (level == now and not would_be)
                holds = holds or (is_understated and match[0].islower() and (is_said or after[:1] == "-"))
            if not holds:
                yield sentence


def _levels_in(sentence: str) -> Iterator[tuple[str, re.Match[str]]]:
    """Words such as "high" where they are said of the risk, and not of a heart rate."""
    taken: list[range] = []
    for level, words in LEVELS.items():
        for match in words.finditer(sentence):
            if any(match.start() in span or match.end() - 1 in span for span in taken):
                continue
            taken.append(range(*match.span()))
            if _is_of_risk(sentence[: match.start()], match[0], sentence[match.end() :]):
                yield level, match


def _is_of_risk(before: str, word: str, after: str) -> bool:
    if WORDS["risk_after"].match(after):
        return True
    subjects = list(WORDS["risk"].finditer(before))
    between = before[subjects[-1].end() :] if subjects else before
    if _names_metric(WORDS["clause_end"].split(between)[-1]) or WORDS["noun_after"].match(after):
        return False
    if subjects and WORDS["copula"].match(between):
        return True
    is_attribute = re.match(r" [^\W\d]", after) and not WORDS["goes_on"].match(after[1:])
    if not re.search(r"\w", before):
        return not is_attribute
    if word[0].isupper():
        return not (is_attribute and _names_metric(" ".join(after.split()[:2])))
    most_words = 2 if LEVELS["Unknown"].match(word) else _MOST_WORDS_BETWEEN
    is_near = len(between.split()) <= most_words and not says("other_subject", between)
    return bool(subjects) and is_near and not is_attribute


def _names_metric(text: str) -> bool:
    return any(quantities_in(text, unit) for unit in ("bpm", "ms", "ms²", "%"))
