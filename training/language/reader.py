"""Fits the English transformer, which labels each word of a message."""

import random
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

import torch
from torch.nn import functional

from training.language import fitting, pretrained, reader_examples, safety_examples
from training.language.reader_examples import IN_WORDS, LABELS, ROLES, Word
from wakeful.agent.language.pieces import words_of

_SCHEDULE = fitting.Schedule(passes=8, rate=1.5e-4, frozen_layers=0)
_LAYERS, _PIECES = 6, 24_000
_MOODS = ("fact", "supposed", "other")
_SCREENED = ("own_report", "emergency")
_TOLD = (*(f"{kind}:{mood}" for kind in IN_WORDS for mood in ("fact", "supposed", "denied")), *_SCREENED)
_GROUPS = {"label": LABELS, "opens": ("part",), "role": ROLES, "mood": _MOODS, "told": _TOLD}
_BESIDE_A_LOOSE_LABEL = ("remark", "update")
_NO_REPORT = ""
"""Stands for any label but "sleepy" and "emergency"."""
_SMOOTHING = 0.02
_SHARE_OF_LOOK_ALIKES = 0.6

Labels = tuple[list[Word | None], dict[str, bool]]
"""The words, if they are labelled, and whichever of `_TOLD` are known."""


def _one_pass(rng: random.Random) -> Iterator[fitting.Labelled]:
    for words in reader_examples.messages(reader_examples.read_examples(), rng):
        labels, tells = {word.label for word in words}, {word.tells for word in words}
        told = {name: name in tells for name in _TOLD} | {"emergency": "emergency" in labels}
        told["own_report"] = "sleepy" in labels
        if "sleepy" not in labels and safety_examples.MAY_REPORT.search(" ".join(one.text for one in words)):
            del told["own_report"]
        yield [word.text for word in words], (words, told)
    # Its second opinion on English is heard by the safety screen.
    for text, outputs in safety_examples.messages("en", rng, with_ordinary=False):
        if not outputs and rng.random() > _SHARE_OF_LOOK_ALIKES:
            continue
        words = [Word(word, _NO_REPORT, not at, True) for at, word in enumerate(words_of(text))]
        yield words_of(text), ([] if outputs else words, {name: name in outputs for name in _SCREENED})


def _loss(logits: Any, firsts: list[list[int]], labels: list[Labels]) -> Any:
    rows = [(n, first) for n, each in enumerate(firsts) for first in each[:-1]]
    of_message, of_piece = map(list, zip(*rows, strict=True))
    label, opens, role, mood, told = logits[of_message, of_piece].split([*map(len, _GROUPS.values())], -1)
    sizes = [len(each) - 1 for each in firsts]
    pooled = torch.nn.utils.rnn.pad_sequence(told.split(sizes), True, -30.0).logsumexp(1)
    known = torch.tensor([[float(each.get(name, -1)) for name in _TOLD] for _, each in labels])
    total = 2 * functional.binary_cross_entropy_with_logits(
        pooled, known.clamp(0), known >= 0, reduction="sum"
    )

    words: list[Word | None] = [
        word for (each, _), size in zip(labels, sizes, strict=True) for word in each or [None] * size
    ]
    logs, allowed, weights = label.log_softmax(-1), torch.zeros_like(label), torch.zeros(len(words))
    numbers = torch.tensor([not word or word.opens for word in words]).cumsum(0).tolist()
    for _, run in groupby(range(len(words)), numbers.__getitem__):
        places = list(run)
        part, first = slice(places[0], places[-1] + 1), words[places[0]]
        weights[part] = len(places) ** -0.7 * bool(first)
        if first and first.label == _NO_REPORT:
            allowed[part, : LABELS.index("sleepy")] = 1
        elif first:
            own = LABELS.index(first.label)
            allowed[part, [own, *map(LABELS.index, _BESIDE_A_LOOSE_LABEL * first.is_loose)]] = 1
            if first.is_loose:
                total = total - (logs[part, own].exp().mean() * 1.5).clamp(1e-6, 1).log()
    likely = (logs + allowed.clamp(1e-12).log()).logsumexp(-1)
    total = total - (weights * ((1 - _SMOOTHING) * likely + _SMOOTHING * logs.mean(-1))).sum()

    marked = torch.tensor([bool(word and (word.opens or not word.is_loose)) for word in words])
    begins = torch.tensor([float(bool(word and word.opens)) for word in words])
    total = (
        total + functional.binary_cross_entropy_with_logits(opens[:, 0], begins, marked, reduction="sum") / 2
    )
    roles = torch.tensor([ROLES.index(word.role) if word and word.role else -100 for word in words])
    moods = torch.tensor([_MOODS.index(word.mood) if word else -100 for word in words]).where(roles > 0, -100)
    for scores, wanted in ((role, roles), (mood, moods)):
        total = total + functional.cross_entropy(scores, wanted, reduction="sum", label_smoothing=0.005)
    return total / 40


def refit(path: Path) -> None:
    words = {word for text, _ in _one_pass(random.Random(0)) for word in text}
    vocabulary, arrays = pretrained.load(pretrained.ENGLISH, _LAYERS, words, _PIECES)
    outputs = [f"{group}:{name}" for group, names in _GROUPS.items() for name in names]
    biases = [{"told": -7.0, "opens": -2.0}.get(name.partition(":")[0], 0.0) for name in outputs]
    arrays |= fitting.readout(biases, arrays["norm.bias"].size)
    fitting.store(path, vocabulary, outputs, fitting.fit(vocabulary, arrays, _one_pass, _loss, _SCHEDULE))
