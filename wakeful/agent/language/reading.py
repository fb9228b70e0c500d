"""What the English transformer makes of a message: its parts, its figures, and what it tells in words."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from wakeful.agent.language.encoder import shipped, sigmoid, softmax
from wakeful.agent.language.pieces import words_of
from wakeful.schemas.base import Float32Array

Chances = dict[str, float]
# A question that is cut in two loses more than two that are left as one.
_CUT_NATS = 1.5


@dataclass(frozen=True)
class Reading:
    logits: Float32Array
    """A row for each word, and a column for each output. Outputs are named as "group:name"."""

    def _group(self, group: str) -> tuple[list[str], Float32Array]:
        named = [name.partition(":") for name in shipped("reader").outputs]
        columns = [at for at, name in enumerate(named) if name[0] == group]
        return [named[at][2] for at in columns], self.logits[:, columns]

    def chances(self, group: str, words: range) -> Chances:
        """The mean over these words, for a group whose outputs exclude each other."""
        names, logits = self._group(group)
        return dict(zip(names, softmax(logits[words.start : words.stop]).mean(0).tolist(), strict=True))

    @cached_property
    def told(self) -> dict[str, tuple[float, int]]:
        """The chance of each thing that any word may tell, and the word that tells it best."""
        names, logits = self._group("told")
        pooled = sigmoid(np.logaddexp.reduce(logits, 0)).tolist()
        return dict(zip(names, zip(pooled, logits.argmax(0).tolist(), strict=True), strict=True))

    @cached_property
    def parts(self) -> list[range]:
        """The likeliest way to cut the words into runs that have one label each (Viterbi)."""
        labels, opens = np.log(softmax(self._group("label")[1]) + 1e-9), self._group("opens")[1][:, 0]
        best = labels[0]
        starts: list[tuple[int, ...]] = [(0,)] * len(best)
        for at in range(1, len(labels)):
            anew, cut = best.max() + opens[at] - _CUT_NATS, (*starts[best.argmax()], at)
            starts = [cut if anew > score else kept for score, kept in zip(best, starts, strict=True)]
            best = np.maximum(best, anew) + labels[at]
        return [range(*edges) for edges in pairwise([*starts[best.argmax()], len(labels)])]


@lru_cache(maxsize=256)
def read(text: str) -> Reading:
    return Reading(shipped("reader").by_word(words_of(text) or ["."]))
