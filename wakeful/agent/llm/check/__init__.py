"""Fills in the facts that a model cites, and checks its figures, levels, all-clears and markup alone."""

import re
from collections.abc import Iterator, Sequence
from enum import Enum
from typing import NamedTuple

from wakeful.agent.llm.check.figures import plain, says, sentences_of
from wakeful.agent.llm.check.grounds import grounds_of, is_codes_text
from wakeful.agent.llm.check.markup import MarkupError, visible_text, without_headings
from wakeful.agent.llm.check.support import sources
from wakeful.agent.llm.check.verdicts import has_false_level, is_all_clear
from wakeful.report.escape import as_text
from wakeful.schemas.chat import Fact

_MOST_CHARACTERS = 6000
_MOST_FAULTS = 5
_MOST_QUOTED = 120
_SHORTEST_SENTENCE = 20
_CITATION = re.compile(r"\{\{? ?([^{}\s]+) ?\}?\}")


class Kind(Enum):
    """A kind of fault: the end of "The language model ..." for the user, and the advice for the retry."""

    FIGURE = "gave a number that the analysis does not support", "No fact has this figure for that quantity"
    LEVEL = "gave a level that the analysis does not support", "This is not the level"
    ALL_CLEAR = "wrote what could be read as an all-clear", "Leave out this all-clear"
    KEY = "cited a fact that does not exist", "There is no such key"
    FORM = "wrote text that could not be checked", "The reply may not hold"

    def __init__(self, for_user: str, for_model: str) -> None:
        self.for_user, self.for_model = for_user, for_model


class Fault(NamedTuple):
    kind: Kind
    words: str
    """They may be the model's own, so only the model is shown them."""

    def __str__(self) -> str:
        return f"{self.kind.for_model}: {self.words[:_MOST_QUOTED]}"


class Checked(NamedTuple):
    text: str
    """With its citations filled in."""
    cited: list[Fact]
    """The fact behind each citation and each typed figure."""
    faults: list[Fault]


def check_text(written: str, facts: Sequence[Fact], question: str = "") -> Checked:
    by_key = {fact.key: fact for fact in facts}
    keys = _CITATION.findall(written)
    if len(written) > _MOST_CHARACTERS:
        return Checked("", [], [Fault(Kind.FORM, f"more than {_MOST_CHARACTERS} characters")])
    if unknown := [Fault(Kind.KEY, key) for key in keys if key not in by_key]:
        return Checked("", [], unknown[:_MOST_FAULTS])
    text = without_headings("\n".join(_filled(line, by_key) for line in written.split("\n")))
    try:
        seen = visible_text(text, [fact.shown for fact in facts if fact.key.endswith(".source")])
    except MarkupError as error:
        return Checked("", [], [Fault(Kind.FORM, str(error))])
    cited = [by_key[key] for key in keys]
    faults = list(dict.fromkeys(_faults(seen, plain(question), facts, cited)))
    figures = {(fact.key, fact.shown): fact for fact in cited if len(fact.shown) < _SHORTEST_SENTENCE}
    return Checked(text, list(figures.values()), faults[:_MOST_FAULTS])


def _filled(line: str, by_key: dict[str, Fact]) -> str:
    parts = _CITATION.split(line)
    for at in range(1, len(parts), 2):
        fact = by_key[parts[at]]
        parts[at] = as_text(fact.shown)
        if fact.role == "supposed" and not says("supposed", plain(_CITATION.sub("", line))):
            parts[at] += " (supposed)"
        # A model often repeats the value, the unit or the full stop that code puts in.
        for repeated in filter(None, (fact.shown, fact.unit, "." if fact.shown.endswith(".") else "")):
            parts[at + 1] = re.sub(rf"^ ?{re.escape(repeated)}(?!\w)", "", parts[at + 1])
    return "".join(parts)


def _faults(seen: str, question: str, facts: Sequence[Fact], cited: list[Fact]) -> Iterator[Fault]:
    """Adds to `cited` the fact that each typed figure equals."""
    for fact in facts:
        if fact.role != "supposed" and is_codes_text(fact) and len(fact.shown) >= _SHORTEST_SENTENCE:
            seen = seen.replace(fact.shown, "…\n")
    sentences, grounds = sentences_of(seen), grounds_of([*cited, *facts])
    is_yes = says("yes", plain(seen))
    if is_yes and (says("all_clear", question) or says("may_i_drive", question)):
        yield Fault(Kind.ALL_CLEAR, seen)
    if is_yes and re.search(r"\d", question) and not re.search(r"\d", seen):
        sentences += sentences_of(question)[-1:]  # A bare yes makes the question's figures its own.
    for sentence in sentences:
        if has_false_level(sentence, facts):
            yield Fault(Kind.LEVEL, sentence)
        if is_all_clear(sentence):
            yield Fault(Kind.ALL_CLEAR, sentence)
        for words, found in sources(plain(sentence, seen), grounds, question):
            cited += found
            if not found:
                yield Fault(Kind.FIGURE, f'{words} in "{sentence}"')
