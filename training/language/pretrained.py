"""The public sentence encoders (Apache-2.0) that fitting starts from, under the names that `Encoder` uses."""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wakeful.agent.language.encoder import MOST_PIECES, Vocabulary
from wakeful.agent.language.pieces import HAN, WORD_START, fold

Arrays = dict[str, Any]


class Source(NamedTuple):
    name: str
    revision: str
    special: tuple[str, str, str]
    """Its pieces for the start, the end and the unknown."""


MULTILINGUAL = Source(
    "paraphrase-multilingual-MiniLM-L12-v2",
    "e8f8c211226b894fcb81acc59f3b34ba3efd5f42",
    ("<s>", "</s>", "<unk>"),
)
ENGLISH = Source("all-MiniLM-L6-v2", "1110a243fdf4706b3f48f1d95db1a4f5529b4d41", ("[CLS]", "[SEP]", "[UNK]"))

_USEFUL = re.compile(rf"▁?(?:[a-zàáâãäçèéêëìíîïñòóôõöùúûüßœ]*|\d{{1,3}}|[{HAN}]+|[!-~°¿¡😴🥱💤😪])")
_PARTS = {
    "mix": "attention.output.dense",
    "mix_norm": "attention.output.LayerNorm",
    "wide": "intermediate.dense",
    "narrow": "output.dense",
    "narrow_norm": "output.LayerNorm",
}
# How many nats of frequency a piece's nearness in meaning to the examples' pieces is worth.
_NEARNESS_NATS = 10
_PIECE_STEP_SD = 0.5


def _download(source: Source, name: str) -> Path:
    from huggingface_hub import hf_hub_download

    return Path(hf_hub_download(f"sentence-transformers/{source.name}", name, revision=source.revision))


def _pieces(source: Source) -> dict[str, tuple[int, float]]:
    """Each folded piece, with the row and the log frequency of its commonest spelling."""
    vocabulary = json.loads(_download(source, "tokenizer.json").read_bytes())["model"]["vocab"]
    if isinstance(vocabulary, dict):
        # WordPiece has no frequencies, but lists its common pieces first.
        listed = [(p[2:] if p.startswith("##") else WORD_START + p, row) for p, row in vocabulary.items()]
        scored = [(piece, row, -20 - row / len(listed)) for piece, row in listed]
        # It takes the longest piece that opens a word.
        scored = [(p, row, score + len(p) / 2 * (p[0] == WORD_START)) for p, row, score in scored]
        special = {name: (vocabulary[name], 0.0) for name in source.special}
    else:
        scored = [(piece, row, score) for row, (piece, score) in enumerate(vocabulary)]
        # Here a mark of punctuation is a word of its own.
        scored += [
            (WORD_START + p, row, score) for p, row, score in scored if len(p) == 1 and not p.isalnum()
        ]
        special = {piece: (row, 0.0) for piece, row, _ in scored if piece in source.special}
    found = {name: special[name] for name in source.special}
    for piece, row, score in sorted(scored, key=lambda one: -one[2]):
        if _USEFUL.fullmatch(piece.lower()):
            found.setdefault(fold(piece), (row, score))
    return found


def vocabulary_of(pieces: list[str], log_frequency: Iterable[float]) -> Vocabulary:
    return Vocabulary(
        {piece: row for row, piece in enumerate(pieces)}, dict(zip(pieces, log_frequency, strict=True))
    )


def quantised(matrix: Any, step_sd: float) -> tuple[Any, Any]:
    """Whole numbers and each row's step. A coarse step leaves few values, which compress well."""
    step = np.maximum(step_sd * matrix.std(1), np.abs(matrix).max(1) / 127)[:, None].astype(np.float32)
    return np.rint(matrix / step).astype(np.int8), step


def load(source: Source, layers: int, words: set[str], most_pieces: int) -> tuple[Vocabulary, Arrays]:
    """The lowest layers, and the pieces that are commonest or nearest in meaning to those of `words`."""
    from safetensors.numpy import load_file

    given, found = load_file(_download(source, "model.safetensors")), _pieces(source)
    pieces, (rows, scores) = list(found), map(np.array, zip(*found.values(), strict=True))
    vectors = given["embeddings.word_embeddings.weight"][rows]
    whole = vocabulary_of(pieces, scores.tolist())
    used = sorted({row for word in words for row in whole.of(word)})
    unit = vectors - vectors.mean(0)
    unit /= np.linalg.norm(unit, axis=1, keepdims=True)
    nearness = np.concatenate([(part @ unit[used].T).max(1) for part in np.array_split(unit, 50)])
    worth = _NEARNESS_NATS * nearness + scores
    worth[
        [0, 1, 2, *used, *(at for at, piece in enumerate(pieces) if len(piece) <= 2 and piece.isascii())]
    ] = 99
    kept = np.sort(np.argsort(-worth)[:most_pieces])
    positions = given["embeddings.position_embeddings.weight"][: MOST_PIECES + 2]
    arrays = {
        "log_frequency": scores[kept].astype(np.float16),
        "positions": positions + given["embeddings.token_type_embeddings.weight"][0],
    }
    arrays["pieces"], arrays["pieces.step"] = quantised(vectors[kept], _PIECE_STEP_SD)
    for kind in ("weight", "bias"):
        arrays[f"norm.{kind}"] = given[f"embeddings.LayerNorm.{kind}"]
        for layer in range(layers):
            old = f"encoder.layer.{layer}"
            heads = [given[f"{old}.attention.self.{part}.{kind}"] for part in ("query", "key", "value")]
            arrays[f"{layer}.heads.{kind}"] = np.concatenate(heads)
            arrays |= {
                f"{layer}.{name}.{kind}": given[f"{old}.{part}.{kind}"] for name, part in _PARTS.items()
            }
    return vocabulary_of([pieces[at] for at in kept], arrays["log_frequency"].tolist()), arrays
