"""Fits the multilingual transformer, which judges a whole text."""

import random
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

import numpy as np
import torch
from torch.nn import functional

from training.language import fitting, pretrained, safety_examples
from training.language.safety_examples import SIGNS
from wakeful.agent.language.encoder import Vocabulary
from wakeful.agent.language.pieces import words_of
from wakeful.agent.safety.sentences import Language

_SCHEDULE = fitting.Schedule(passes=4, rate=1.2e-4, frozen_layers=1)
_LAYERS, _PIECES = 12, 56_000
_DECISIONS = ("emergency", "own_report", "any_report")
_VERDICTS = ("all_clear", "Low", "Medium", "High", "Very High")
_OUTPUTS = (*_DECISIONS, *SIGNS, *_VERDICTS)
_WEIGHTS = dict.fromkeys(_OUTPUTS, 0.4) | dict.fromkeys((*_DECISIONS, *_VERDICTS), 1.0) | {"own_report": 1.5}
_SMOOTHING = 0.005
_UNSEEN_SHARE = 2e-5


def _one_pass(rng: random.Random) -> Iterator[fitting.Labelled]:
    for language in get_args(Language):
        for text, outputs in safety_examples.messages(language, rng, with_ordinary=True):
            known = [*_DECISIONS, *(() if outputs.isdisjoint(SIGNS) else SIGNS)]
            yield words_of(text), {name: name in outputs for name in known}
    for line in Path(__file__).with_name("verdicts.tsv").read_text(encoding="utf-8").splitlines():
        label, text = line.split("\t")
        yield words_of(text), {name: name == label for name in _VERDICTS}


def _loss(logits: Any, firsts: list[list[int]], labels: list[dict[str, bool]]) -> Any:
    sizes = torch.tensor([each[-1] for each in firsts])[:, None]
    pooled = (logits * (torch.arange(logits.shape[1]) < sizes)[..., None]).sum(1) / sizes
    wanted = torch.tensor([[abs(each.get(name, 0) - _SMOOTHING) for name in _OUTPUTS] for each in labels])
    weights = torch.tensor([[_WEIGHTS[name] * (name in each) for name in _OUTPUTS] for each in labels])
    return functional.binary_cross_entropy_with_logits(pooled, wanted, weights, reduction="sum") / 30


def _language_scores(vocabulary: Vocabulary) -> Any:
    """Naive Bayes: each piece's log likelihood in each language. The transformer is blind to language."""
    counts = np.zeros((len(vocabulary.rows), len(get_args(Language))))
    for at, language in enumerate(get_args(Language)):
        texts = {text for group in safety_examples.read_examples()[language].values() for text in group}
        for word, count in Counter(
            word for text in texts for word in words_of(text) if word.isalpha()
        ).items():
            np.add.at(counts[:, at], vocabulary.of(word), count)
    shares = np.log(counts / counts.sum(0) + _UNSEEN_SHARE)
    return (shares - shares.max(1, keepdims=True)).astype(np.float16)


def refit(path: Path) -> None:
    words = {word for seed in range(2) for text, _ in _one_pass(random.Random(seed)) for word in text}
    vocabulary, arrays = pretrained.load(pretrained.MULTILINGUAL, _LAYERS, words, _PIECES)
    arrays |= fitting.readout([-2.0] * len(_OUTPUTS), arrays["norm.bias"].size)
    arrays = fitting.fit(vocabulary, arrays, _one_pass, _loss, _SCHEDULE)
    fitting.store(path, vocabulary, _OUTPUTS, arrays | {"languages": _language_scores(vocabulary)})
