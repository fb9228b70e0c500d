"""Fine-tunes a transformer with PyTorch, and stores it as `Encoder` reads it."""

import json
import random
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch.nn import functional

from training.language.pretrained import Arrays, quantised
from wakeful.agent.language.encoder import END, FORMAT_VERSION, MOST_PIECES, START, Vocabulary

Labelled = tuple[Sequence[str], Any]
"""A message's words, and whatever its loss needs."""
Loss = Callable[[Any, list[list[int]], list[Any]], Any]
"""From a batch's logits by piece, the first piece of each word and then the end, and the labels."""

_BATCH_PIECES = 340
_READOUT_RATE, _LAYER_DECAY, _WARM_UP = 8e-3, 0.9, 0.06
_DROPOUT, _HIDDEN_PIECES = 0.1, 0.015
_MATRIX_STEP_SD = 1 / 7
_HEADS = 12


@dataclass(frozen=True)
class Schedule:
    passes: int
    rate: float
    """Of the top layer. Lower layers learn more slowly."""
    frozen_layers: int


def _forward(weights: dict[str, Any], rows: Any, is_piece: Any, layers: int) -> Any:
    """As `Encoder.logits`, for a padded batch."""

    def dense(x: Any, name: str) -> Any:
        with torch.autocast("cpu", enabled=torch.cpu._is_avx512_bf16_supported()):
            return functional.linear(x, weights[f"{name}.weight"]).float() + weights[f"{name}.bias"]

    def norm(x: Any, name: str) -> Any:
        return functional.layer_norm(
            x, x.shape[-1:], weights[f"{name}.weight"], weights[f"{name}.bias"], 1e-12
        )

    # Hiding a few pieces keeps the network from leaning on any one word.
    shown = torch.rand(*rows.shape, 1) > _HIDDEN_PIECES
    x = weights["pieces"][rows] * weights["pieces.step"][rows] * shown + weights["positions"][: rows.shape[1]]
    x = functional.dropout(norm(x, "norm"), _DROPOUT)
    for layer in range(layers):
        query, key, value = dense(x, f"{layer}.heads").unflatten(-1, (3, _HEADS, -1)).permute(2, 0, 3, 1, 4)
        mixed = functional.scaled_dot_product_attention(query, key, value, is_piece[:, None, None])
        x = norm(x + dense(mixed.transpose(1, 2).flatten(2), f"{layer}.mix"), f"{layer}.mix_norm")
        wide = functional.gelu(dense(x, f"{layer}.wide"))
        x = norm(x + functional.dropout(dense(wide, f"{layer}.narrow"), _DROPOUT), f"{layer}.narrow_norm")
    return dense(functional.dropout(x[:, 1:], _DROPOUT), "readout")


def _batches(
    examples: Iterable[Labelled], spell: Callable[[str], list[int]], rng: random.Random
) -> list[Any]:
    """Messages of like length go together, since padding costs as much as words."""
    spelt = []
    for words, labels in examples:
        rows, firsts = [START], []
        for word in words:
            firsts.append(len(rows) - 1)
            rows += spell(word)
        if words and len(rows) <= MOST_PIECES:
            spelt.append(([*rows, END], [*firsts, len(rows) - 1], labels))
    batches: list[list[Any]] = [[]]
    for one in sorted(spelt, key=lambda one: len(one[0]) + 2 * rng.random()):
        if len(batches[-1]) * len(one[0]) >= _BATCH_PIECES:
            batches.append([])
        batches[-1].append(one)
    rng.shuffle(batches)
    return batches


def fit(
    vocabulary: Vocabulary,
    arrays: Arrays,
    examples: Callable[[random.Random], Iterable[Labelled]],
    loss_of: Loss,
    schedule: Schedule,
) -> Arrays:
    """AdamW, with a rate that rises and then falls to nothing. `examples` gives one pass, new each time."""
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    rng, spell = random.Random(0), cache(vocabulary.of)
    weights = {name: torch.tensor(values) for name, values in arrays.items()}
    layers = sum(name.endswith(".wide.bias") for name in weights)
    rates = {f"{n}.": schedule.rate * _LAYER_DECAY ** (layers - 1 - n) for n in range(layers)}
    rates = dict([*rates.items()][schedule.frozen_layers :]) | {"readout.": _READOUT_RATE}
    groups: list[dict[str, Any]] = [
        {"params": [w.requires_grad_() for name, w in weights.items() if name.startswith(start)], "lr": rate}
        for start, rate in rates.items()
    ]
    optimiser = torch.optim.AdamW(groups, weight_decay=0.01, fused=True)
    for done in range(schedule.passes):
        batches, losses, began_s = _batches(examples(rng), spell, rng), [], time.monotonic()
        for number, batch in enumerate(batches):
            progress = (done + (number + 0.5) / len(batches)) / schedule.passes
            for group, rate in zip(optimiser.param_groups, rates.values(), strict=True):
                group["lr"] = rate * min(progress / _WARM_UP, (1 - progress) / (1 - _WARM_UP))
            rows, firsts, labels = map(list, zip(*batch, strict=True))
            padded = torch.nn.utils.rnn.pad_sequence([torch.tensor(one) for one in rows], True, -1)
            loss = loss_of(_forward(weights, padded, padded >= 0, layers), firsts, labels)
            optimiser.zero_grad()
            loss.backward()
            torch.nn.utils.clip_grad_norm_([w for group in groups for w in group["params"]], 2.0)
            optimiser.step()
            losses.append(loss.item())
        seconds = time.monotonic() - began_s
        print(
            f"Pass {done + 1}: {len(batches)} batches, {seconds:.0f} s, loss {np.mean(losses):.3f}",
            flush=True,
        )
    return {name: values.detach().numpy() for name, values in weights.items()}


def readout(biases: Sequence[float], width: int) -> Arrays:
    weight = np.random.default_rng(0).normal(0, 0.01, (len(biases), width))
    return {"readout.weight": weight.astype(np.float32), "readout.bias": np.array(biases, np.float32)}


def store(path: Path, vocabulary: Vocabulary, outputs: Sequence[str], arrays: Arrays) -> None:
    about = {"version": FORMAT_VERSION, "pieces": list(vocabulary.rows), "outputs": outputs}
    stored = arrays | {"about": np.frombuffer(json.dumps(about, ensure_ascii=False).encode(), np.uint8)}
    for name, values in arrays.items():
        if name.endswith(".weight") and values.ndim == 2:
            step_sd = 0 if name == "readout.weight" else _MATRIX_STEP_SD
            stored[name], stored[f"{name}.step"] = quantised(values, step_sd)
    np.savez_compressed(path, allow_pickle=False, **stored)
