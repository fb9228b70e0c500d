"""A small convolutional network that reads the ECG's slope and says, every 64 ms, what it sees."""

from dataclasses import dataclass
from math import gcd
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from wakeful.dsp.detector.tiles import TILE
from wakeful.dsp.matrices import aligned_empty
from wakeful.dsp.weights import Weights, load_weights
from wakeful.schemas.base import Float32Array, FloatArray

WEIGHTS_FILE = Path(__file__).with_name("weights.npz")
FRAMES = 4
"""Frames in a tile."""
SLOPES = TILE // 2
"""Slopes in a tile: after the low-pass, every second sample holds all there is."""
STEP = SLOPES // FRAMES
WINDOW = 5 * STEP
TAPS = ((-1, 0, 1), (-3, 0, 3), (-8, 0, 8), (-26, -13, 0, 13), (-4, 0, 4))
"""For each layer, the frames it reads: first one beat's shape, then the beats around it."""
MARGIN = 32
"""Rows of zeros at each end of the layers' input, more than the widest tap."""

_STACK = 96
"""Frames in one product: more than can sway a frame from a side, and too few for BLAS to start threads."""
_RUN = 68 * _STACK
"""Longer runs fall out of the cache. In shorter ones, threads wait for the interpreter between the steps."""
_GAIN_PAST, _GAIN_AHEAD = 10, 2


@dataclass(frozen=True)
class Reading:
    """The network's outputs as log odds, with one entry for each 64 ms frame."""

    beat: Float32Array
    """A beat's probability is shared between the two frames whose centres it lies between."""
    heart: Float32Array
    """There is an ECG here at all."""
    noisy: Float32Array
    """Noise is too strong, beside the beats, to trust them."""


def read(smooth: FloatArray) -> Reading:
    """Run the network over tiles of low-passed ECG."""
    slopes = np.diff(smooth[:, ::2].ravel(), prepend=smooth[0, 0])
    # Silence fills the last stack.
    slopes = np.pad(slopes, (0, -len(slopes) % (_STACK * STEP)))
    windows, weights = frame_windows(slopes), load_weights(WEIGHTS_FILE)
    odds = np.empty((3, len(windows)), np.float32)
    for start in range(0, len(windows), _RUN):
        lead = min(start, _STACK)
        outputs = forward(windows[start - lead : start + _RUN + _STACK], weights)
        odds[:, start : start + _RUN] = outputs[lead : lead + _RUN, :3].T
    return Reading(*odds[:, : len(smooth) * FRAMES])


def frame_windows(slopes: FloatArray) -> Float32Array:
    """The slopes around each frame, divided by their usual size in the seconds around it."""
    # A mean of roots, the largest cut down, is little moved by one huge artefact.
    root = np.sqrt(np.abs(slopes).reshape(-1, SLOPES).mean(axis=1))
    near = sliding_window_view(np.pad(root, (_GAIN_PAST, _GAIN_AHEAD)), len(root))
    usual = np.maximum(np.minimum(near, 2.5 * near.mean(axis=0)).mean(axis=0) ** 2, 1e-30).astype(np.float32)
    padded = np.pad(slopes.astype(np.float32), (WINDOW - STEP) // 2)
    windows: Float32Array = sliding_window_view(padded, WINDOW)[::STEP].copy()
    windows.reshape(len(usual), -1)[:] /= usual[:, None]
    return windows


def forward(windows: Float32Array, weights: Weights, trace: list[Float32Array] | None = None) -> Float32Array:
    """The outputs for a multiple of 32 frames. `trace` collects what fitting needs to work backward."""
    count, (filters, channels) = len(windows), weights["mix"].shape
    # Stacks as in `multiply`, with every step in place: fresh memory costs as much as the arithmetic.
    stack = gcd(count, _STACK)
    stacked = (count // stack, stack, -1)
    shapes = aligned_empty((count, filters), np.float32)
    np.matmul(windows.reshape(stacked), weights["shape"], out=shapes.reshape(stacked))
    if trace is not None:
        trace.append(shapes.copy())
    # Squaring makes polarity irrelevant, and the logarithm keeps small beats visible beside large ones.
    strengths = np.square(shapes, out=shapes)
    strengths += 1
    np.log(strengths, out=strengths)
    padded = aligned_empty((count + 2 * MARGIN, channels), np.float32)
    padded[:MARGIN] = padded[-MARGIN:] = 0
    state = padded[MARGIN:-MARGIN].reshape(stacked)
    np.matmul(strengths.reshape(stacked), weights["mix"], out=state)
    if trace is not None:
        trace.append(strengths.copy())
    change, part = strengths.reshape(-1, *state.shape)[:2]
    zeros = np.zeros_like(state[0])
    for layer, taps in enumerate(TAPS):
        matrices = weights[f"layer{layer}"].reshape(len(taps), channels, channels)
        total = weights[f"bias{layer}"] + zeros
        for tap, matrix in zip(taps, matrices, strict=True):
            np.matmul(padded[MARGIN + tap : MARGIN + tap + count].reshape(stacked), matrix, out=part)
            total = np.add(part, total, out=change)
        np.maximum(change, zeros, out=change)
        if trace is not None:
            trace += [padded.copy(), change.reshape(count, channels).copy()]
        state += change
    if trace is not None:
        trace.append(padded[MARGIN:-MARGIN])
    odds: Float32Array = state @ weights["out"] + (weights["bias"] + zeros[:, : len(weights["bias"])])
    return odds.reshape(count, -1)
