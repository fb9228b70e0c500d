"""A message in both of its forms: as typed, for the transformer, and normalised, for the patterns."""

import re
from dataclasses import dataclass
from functools import cached_property

from rapidfuzz.distance import Indel

from wakeful.agent.language.pieces import WORD, fold, words_of
from wakeful.agent.language.reading import Chances, Reading, read
from wakeful.agent.rules.corrections import mended
from wakeful.agent.rules.ellipsis import completed
from wakeful.agent.rules.quantities import NUMBER_WORDS
from wakeful.agent.rules.spelling import mend
from wakeful.agent.rules.vocabulary import base_form
from wakeful.agent.rules.words import normalise

TELLING = ("update", "what_if", "trip")
"""The labels of a part that gives facts or supposes them."""
_ASIDES = ("remark", "sleepy", "thanks", "help", "feels_fine", "unclear")
_JOINTS = ("and", "also", "plus", "then", "but", "+", "&")
_SURE_OF_A_PART = 0.9
_LONGEST_QUOTE = 80
_NUMBER = re.compile(rf"\d+|{'|'.join(NUMBER_WORDS)}|half|couple|noon|midday|midnight")


@dataclass(frozen=True)
class Part:
    """One thing that a message says or asks."""

    text: str
    words: str
    """Normalised."""
    places: range
    """Among the words as typed."""
    chances: Chances

    def chance(self, *labels: str) -> float:
        return sum(self.chances[label] for label in labels)

    @property
    def quoted(self) -> str:
        text = self.text.strip(" ,.;?!\n")
        return text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE].rpartition(" ")[0] + "…"


@dataclass(frozen=True)
class Message:
    text: str
    earlier_words: str = ""
    """Of the question before, from which a stretch can borrow its unit."""

    @cached_property
    def words(self) -> str:
        return completed(mended(normalise(self.text)), self.earlier_words)

    @cached_property
    def typed(self) -> list[str]:
        return [fold(word) for word in words_of(self.text)]

    @property
    def reading(self) -> Reading:
        return read(self.text)

    def _runs(self) -> list[range]:
        """The transformer's parts, less any doubtful cut in the middle of a question."""
        first, *others = self.reading.parts
        runs = [first]
        for run in others:
            sides = [self.reading.chances("label", one) for one in (runs[-1], run)]
            both_ask = all(sum(side[label] for label in (*TELLING, *_ASIDES)) < 0.5 for side in sides)
            is_marked = not self.typed[run.start - 1].isalnum() or self.typed[run.start] in _JOINTS
            if both_ask and not is_marked and min(max(side.values()) for side in sides) < _SURE_OF_A_PART:
                run = range(runs.pop().start, run.stop)
            runs.append(run)
        return runs

    @cached_property
    def parts(self) -> list[Part]:
        edges = [*(word.start() for word in WORD.finditer(self.text)), len(self.text)]
        parts, earlier = [], self.earlier_words
        for run in self._runs():
            text = self.text[edges[run.start] : edges[run.stop]]
            words = completed(mended(normalise(text)), earlier).strip(" ,.;?!")
            parts.append(Part(text, words, run, self.reading.chances("label", run)))
            earlier += f" . {words}"
        return parts

    def part_at(self, place: int) -> Part:
        return next(part for part in self.parts if place in part.places)

    @cached_property
    def _origins(self) -> list[int]:
        """For each letter of `words`, the typed word that it most likely came from."""
        bases = ["# " if _NUMBER.fullmatch(one) else f"{base_form(mend(one)) or one} " for one in self.typed]
        owners = [place for place, base in enumerate(bases) for _ in base]
        # Normalising changes a figure's digits, so all figures look alike here.
        words = re.sub(r"@?\d[\d:.]*", lambda figure: "#".ljust(len(figure[0]), "_"), self.words)
        return [
            owners[edit.src_start + n if edit.tag == "equal" else max(0, edit.src_start - 1)]
            for edit in Indel.opcodes("".join(bases), f"{words} ")
            for n in range(edit.dest_end - edit.dest_start)
        ]

    def places_of(self, start: int, end: int) -> range:
        """The typed words behind these letters of `words`."""
        return range(self._origins[start], self._origins[end - 1] + 1)
