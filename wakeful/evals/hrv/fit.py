"""Fits the beat classifier: `python -m wakeful.evals.hrv.fit DATA [--check]`."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from wakeful.dsp.detector import detect
from wakeful.dsp.intervals import BeatLabeller
from wakeful.dsp.labelling.classifier import PASSES, WEIGHTS_FILE, Finding, Network, inputs, weight_name
from wakeful.dsp.weights import Weights, save_weights
from wakeful.evals.datasets import NOISES, load_noise, load_set
from wakeful.evals.hrv.examples import Example, collect
from wakeful.evals.hrv.minutes import ALL_STARTS_S, TARGET_STARTS_S, UNSEEN_STARTS_S, Minute, cut_minutes
from wakeful.evals.hrv.variability import read_heart, summarise
from wakeful.models.base import Float32Array
from wakeful.models.heart import Heart

_FOLDS = 4
_HIDDEN = 40
_STEPS = 24000
_BATCH = 512
_LEARNING_RATE = 0.01
_DECAY = 0.03


def fit_network(rows: Float32Array, targets: Float32Array, weights: Float32Array, seed: int) -> Network:
    """Minimise the weighted cross-entropy by Adam, with weight decay and a rate that falls to nothing."""
    rng = np.random.default_rng(seed)
    shapes = [(_HIDDEN, len(rows)), (_HIDDEN, 1), (len(Finding), _HIDDEN), (len(Finding), 1)]
    network = Network(*(0.1 * rng.standard_normal(shape, np.float32) for shape in shapes))
    means, squares = ([np.zeros_like(part) for part in network] for _ in range(2))
    by_beat = np.ascontiguousarray(np.vstack([rows, targets, weights]).T)
    for step in range(1, _STEPS + 1):
        batch = by_beat[rng.integers(len(by_beat), size=_BATCH)].T
        x, y, weight = np.split(batch, [len(rows), len(rows) + len(Finding)])
        hidden = network.hidden(x)
        miss = (network.output(hidden) - y) * weight / _BATCH
        back = (network.output_weights.T @ miss) * (hidden > 0)
        slopes = back @ x.T, back.sum(axis=1, keepdims=True), miss @ hidden.T, miss.sum(axis=1, keepdims=True)
        rate = _LEARNING_RATE * min(step / 200, 1 - step / _STEPS)
        for part, slope, mean, square in zip(network, slopes, means, squares, strict=True):
            mean += 0.1 * (slope - mean)
            square += max(0.002, 1 / step) * (slope**2 - square)
            part -= rate * (mean / (np.sqrt(square) + 1e-7) + _DECAY * part)
    return network


def fit_passes(examples: Sequence[Example], with_shape: bool) -> list[Network]:
    features = [example.features(with_shape) for example in examples]
    answers = [example.answers(each) for example, each in zip(examples, features, strict=True)]
    targets, weights = (np.hstack(each) for each in zip(*answers, strict=True))
    findings: Sequence[Float32Array | None] = [None] * len(examples)
    networks = []
    for turn in range(PASSES):
        rows = [inputs(*pair) for pair in zip(features, findings, strict=True)]
        networks.append(network := fit_network(np.hstack(rows), targets, weights, seed=turn))
        findings = [network.output(network.hidden(each)) for each in rows]
    return networks


def store(examples: Sequence[Example]) -> None:
    """Replace the weights in the package."""
    stored: Weights = {}
    for with_shape in (True, False):
        for turn, network in enumerate(fit_passes(examples, with_shape)):
            stored |= {weight_name(with_shape, turn, name): part for name, part in network._asdict().items()}
    save_weights(WEIGHTS_FILE, stored)


def check(
    examples: Sequence[Example], minutes: Sequence[Minute], with_shape: bool
) -> dict[str, float | None]:
    """The suite's measures when each record is read by networks that were fitted without it."""
    # Records 201 and 202 are one person.
    fold = {name: i % _FOLDS for i, name in enumerate(sorted({minute.record for minute in minutes}))}
    fold["202"] = fold.get("201", 0)
    fitted = [fit_passes([e for e in examples if fold.get(e.record) != k], with_shape) for k in range(_FOLDS)]
    readings = []
    for minute in minutes:
        found = detect(minute.samples, minute.rate_hz)
        labeller = BeatLabeller(fitted[fold[minute.record]])
        piece = labeller.push(found if with_shape else replace(found, waves=None))
        readings.append(read_heart(Heart.join([piece, labeller.finish()])))
    return summarise(minutes, readings)


def main() -> None:
    parser = argparse.ArgumentParser(description="Fit the beat classifier to mitdb and made-up rhythms.")
    parser.add_argument("data", type=Path, help="the folder that holds mitdb and nstdb")
    parser.add_argument(
        "--check", action="store_true", help="store nothing; score with whole records held out"
    )
    arguments = parser.parse_args()
    records = load_set(arguments.data, "mitdb")
    minutes = [minute for record in records for minute in cut_minutes(record, ALL_STARTS_S)]
    seen = [minute for minute in minutes if minute.start_s not in TARGET_STARTS_S + UNSEEN_STARTS_S]
    examples = collect(seen, [load_noise(arguments.data, name).samples for name in NOISES])
    if arguments.check:
        print("With shape:", check(examples, minutes, with_shape=True))
        print("Timing alone:", check(examples, minutes, with_shape=False))
    else:
        store(examples)


if __name__ == "__main__":
    main()
