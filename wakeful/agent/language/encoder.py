"""BERT's forward pass, with a row of logits for each word."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, Literal

import numpy as np

from wakeful.agent.language.pieces import pieces_of
from wakeful.schemas.base import Float32Array

FORMAT_VERSION = 1
START, END, UNKNOWN = range(3)
"""The first rows of every vocabulary."""
MOST_PIECES = 126
_HEADS = 12


@dataclass(frozen=True)
class Vocabulary:
    rows: dict[str, int]
    log_frequency: dict[str, float]

    def of(self, word: str) -> list[int]:
        return [self.rows.get(piece, UNKNOWN) for piece in pieces_of(word, self.log_frequency)]


@dataclass(frozen=True)
class Encoder:
    vocabulary: Vocabulary
    outputs: list[str]
    """The name of each column of logits."""
    weights: dict[str, Any]

    @classmethod
    def of(cls, stored: dict[str, Any]) -> "Encoder":
        """Matrices are stored as whole numbers, with a step for each row."""
        about = json.loads(stored.pop("about").tobytes())
        if about["version"] != FORMAT_VERSION:
            raise ValueError("These weights are of another version of Wakeful. Install it again.")
        for name in [name for name in stored if f"{name}.step" in stored and name != "pieces"]:
            stored[name] = np.ascontiguousarray((stored[name] * stored.pop(f"{name}.step")).T)
        rows = {piece: row for row, piece in enumerate(about["pieces"])}
        frequencies = dict(zip(rows, stored["log_frequency"].tolist(), strict=True))
        return cls(Vocabulary(rows, frequencies), about["outputs"], stored)

    def logits(self, rows: Sequence[int]) -> Float32Array:
        """A row for each of at most `MOST_PIECES` pieces."""
        weights, rows = self.weights, [START, *rows, END]

        def dense(x: Float32Array, name: str) -> Float32Array:
            return np.asarray(x @ weights[f"{name}.weight"] + weights[f"{name}.bias"])

        def norm(x: Float32Array, name: str) -> Float32Array:
            x = x - x.mean(-1, keepdims=True)
            x /= np.sqrt((x * x).mean(-1, keepdims=True) + 1e-12)
            return np.asarray(x * weights[f"{name}.weight"] + weights[f"{name}.bias"])

        x = weights["pieces"][rows] * weights["pieces.step"][rows] + weights["positions"][: len(rows)]
        x, layer = norm(x, "norm"), 0
        while f"{layer}.wide.bias" in weights:
            query, key, value = (
                dense(x, f"{layer}.heads").reshape(len(x), 3, _HEADS, -1).transpose(1, 2, 0, 3)
            )
            scores = query @ key.swapaxes(1, 2) / query.shape[-1] ** 0.5
            mixed = (softmax(scores) @ value).swapaxes(0, 1).reshape(x.shape)
            x = norm(x + dense(mixed, f"{layer}.mix"), f"{layer}.mix_norm")
            wide = dense(x, f"{layer}.wide")
            wide *= 0.5 + 0.5 * np.tanh(wide * (0.79788456 + 0.03567741 * wide * wide))  # GELU
            x, layer = norm(x + dense(wide, f"{layer}.narrow"), f"{layer}.narrow_norm"), layer + 1
        return dense(x[1:-1], "readout")

    def by_word(self, words: Sequence[str]) -> Float32Array:
        """The logits of each word's first piece. A long text is read in stretches."""
        spelt = [self.vocabulary.of(word) for word in words]
        rows = [row for word in spelt for row in word]
        stretches = np.array_split(rows, -(-len(rows) // MOST_PIECES))
        firsts = np.cumsum([0, *map(len, spelt[:-1])])
        return np.asarray(np.concatenate([self.logits(one.tolist()) for one in stretches])[firsts])


def softmax(logits: Float32Array) -> Float32Array:
    odds = np.exp(logits - logits.max(-1, keepdims=True))
    return np.asarray(odds / odds.sum(-1, keepdims=True))


def sigmoid(logits: Float32Array) -> Float32Array:
    return np.asarray(0.5 + 0.5 * np.tanh(logits / 2))


@cache
def shipped(name: Literal["safety", "reader"]) -> Encoder:
    with files(__package__).joinpath(f"{name}.npz").open("rb") as file, np.load(file) as stored:
        return Encoder.of(dict(stored))
