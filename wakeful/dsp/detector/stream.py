"""The detector, block by block. Every step reads a bounded stretch, so blocks can be cut anywhere."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, reduce

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from wakeful.dsp.detector import quality
from wakeful.dsp.detector.backlog import Backlog
from wakeful.dsp.detector.candidates import stand_apart
from wakeful.dsp.detector.faults import REASONS
from wakeful.dsp.detector.tiles import TILE, Tiler, Tiles
from wakeful.dsp.detector.timing import no_outlines, refine
from wakeful.dsp.threads import map_ahead
from wakeful.schemas.base import BoolArray, Float32Array, FloatArray, IndexArray, Samples
from wakeful.schemas.detection import (
    OUTLINE_OFFSETS,
    OUTLINE_STEP,
    OUTLINE_TIMES_S,
    WAVE_AFTER,
    WAVE_BEFORE,
    Detection,
)
from wakeful.schemas.quality import BadSpan

LOOK_AHEAD_S = 5.1
"""A piece is returned at most this long after its samples, and depends on none that come later."""

_PAST, _AHEAD = 57, 17
"""Tiles on each side that can sway a tile's result."""
_OVERLAP = 2 * TILE
"""Beats this far beyond a piece are timed too, since timing can move them into it."""
_CLICK, _CLICK_HEIGHT = 20, 4.0
"""Samples from an end, and height as a multiple of the hum there."""
_FEWEST_TILES = 2
_BLOCK_TILES, _BLOCK_SAMPLES = 4800, 2_000_000
"""A block holds at most this much. Smaller ones leave the threads waiting for the interpreter."""
_BLOCKS_FOR_THREADS = 4
_PROVISIONAL_EVERY_S = 0.4
_PROVISIONAL_EDGE_S = 0.15
_WAVE = WAVE_BEFORE + WAVE_AFTER
_tiler_for = lru_cache(maxsize=4)(Tiler)


@dataclass(frozen=True)
class _Block:
    """The next `count` tiles with their margins: all that is needed to judge them, on any thread."""

    levels: FloatArray
    missing: BoolArray
    first_tile: int
    count: int
    samples_so_far: int


@dataclass(frozen=True)
class _Judged:
    """Positions are in samples of the common grid, from the first of `tiles`."""

    block: _Block
    tiles: Tiles
    verdict: quality.Verdict
    origin: int
    end: float


@dataclass(frozen=True)
class _Scan:
    """Results from the first tile that is not yet final."""

    times_s: FloatArray
    waves: Float32Array
    cycles: Float32Array
    reasons: IndexArray
    outlines: FloatArray
    """Of the last beats that the next scan will not time again."""


class BeatDetector:
    """Takes an ECG in blocks of any size and returns what has become final."""

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._tiler = _tiler_for(rate_hz)
        self._backlog = Backlog(silence=_PAST * self._tiler.size)
        self._block_samples = min(_BLOCK_TILES * self._tiler.size, _BLOCK_SAMPLES)
        self._count = 0
        self._final_tiles = 0
        self._final_s = 0.0
        self._outlines = no_outlines()
        self._provisional_s: FloatArray = np.empty(0)
        self._provisional_count = 0

    def push(self, samples: Samples) -> Detection:
        """Take the next samples, with NaN for any that are missing."""
        pieces = list(self._pieces(samples))
        if len(pieces) == 1:
            return pieces[0]
        return Detection.join(pieces) if pieces else self._nothing()

    def finish(self) -> Detection:
        """Return the remaining beats and bad spans. Nothing may be pushed afterward."""
        if not self._open_tiles:
            return self._nothing()
        return self._finalise(self._judge(self._take(self._open_tiles)))

    def provisional_times_s(self) -> FloatArray:
        """Likely beats after the last final piece, at most 0.6 s behind the samples. For display only."""
        waited_s = (self._count - self._provisional_count) / self._rate_hz
        if self._open_tiles and waited_s >= _PROVISIONAL_EVERY_S:
            times_s = self._scan(self._judge(self._peek(self._open_tiles))).times_s
            self._provisional_s = times_s[times_s < self._count / self._rate_hz - _PROVISIONAL_EDGE_S]
            self._provisional_count = self._count
        return self._provisional_s[self._provisional_s >= self._final_s]

    @property
    def _open_tiles(self) -> int:
        return -(-self._count // self._tiler.size) - self._final_tiles

    def _pieces(self, samples: Samples) -> Iterator[Detection]:
        is_long = len(samples) > _BLOCKS_FOR_THREADS * self._block_samples
        judged = (map_ahead if is_long else map)(self._judge, self._ready_blocks(samples))
        return map(self._finalise, judged)

    def _ready_blocks(self, samples: Samples) -> Iterator[_Block]:
        for start in range(0, len(samples), self._block_samples):
            added = samples[start : start + self._block_samples]
            self._backlog.add(added)
            self._count += len(added)
            ready = self._count // self._tiler.size - _AHEAD - self._final_tiles
            if ready >= _FEWEST_TILES:
                yield self._take(ready)

    def _peek(self, count: int) -> _Block:
        # Eight tiles make a stack of frames, and the two at the ends are only margins.
        tiles = 2 + 8 * -(-(_PAST + count + _AHEAD - 2) // 8)
        return _Block(*self._backlog.oldest(tiles * self._tiler.size), self._final_tiles, count, self._count)

    def _take(self, count: int) -> _Block:
        block = self._peek(count)
        self._backlog.drop(count * self._tiler.size)
        self._final_tiles += count
        return block

    def _judge(self, block: _Block) -> _Judged:
        """Filter a block, and find its candidates and faults. This changes no state."""
        size, tiles = self._tiler.size, self._tiler.cut(block.levels)
        origin = (block.first_tile - _PAST + 1) * TILE
        end = block.samples_so_far * TILE / size - origin
        starts = np.arange(len(tiles.raw)) * TILE
        recorded = np.clip((end - starts) / TILE, 0, 1) * (starts >= -origin)
        verdict = quality.judge(tiles, block.missing[size:-size].reshape(-1, size), recorded)
        return _Judged(block, tiles, verdict, origin, end)

    def _finalise(self, judged: _Judged) -> Detection:
        block, scan, start_s = judged.block, self._scan(judged), self._final_s
        edges = block.first_tile + np.append(np.flatnonzero(np.diff(scan.reasons, prepend=-1)), block.count)
        edges_s = (np.minimum(edges * self._tiler.size, block.samples_so_far) / self._rate_hz).tolist()
        spans = tuple(
            BadSpan(start_s=edges_s[run], end_s=edges_s[run + 1], reason=REASONS[code - 1])
            for run, code in enumerate(scan.reasons[edges[:-1] - block.first_tile].tolist())
            if code
        )
        self._final_s, self._outlines = edges_s[-1], scan.outlines
        return Detection(start_s, self._final_s, scan.times_s, spans, scan.waves, scan.cycles)

    def _scan(self, judged: _Judged) -> _Scan:
        """Time a block's beats, which follow on from those of the block before."""
        tiles, verdict, origin, end = judged.tiles, judged.verdict, judged.origin, judged.end
        first, stop = (_PAST - 1) * TILE, (_PAST - 1 + judged.block.count) * TILE
        beats = verdict.beats
        beats = beats.where((beats.positions >= first - _OVERLAP) & (beats.positions < stop + _OVERLAP))
        ecg = tiles.ecg.ravel()
        positions, outlines = refine(ecg, beats.positions, self._outlines)
        positions = positions[stand_apart(ecg, positions, beats.probabilities)]
        positions = positions[(positions >= first) & (positions < min(stop, end))]
        # Hum that starts or stops at an end of the recording leaves a click there.
        nearest = np.rint(positions).astype(np.intp)
        at_an_end = np.minimum(positions + origin, end - positions) < _CLICK
        is_beat = ~(at_an_end & (np.abs(ecg[nearest]) < _CLICK_HEIGHT * tiles.hum[nearest // TILE]))
        passed = int((beats.positions < stop - _OVERLAP).sum())
        around = sliding_window_view(ecg, len(OUTLINE_OFFSETS))[nearest[is_beat] + OUTLINE_OFFSETS[0]]
        cycles, wave_start = around.astype(np.float32), -OUTLINE_OFFSETS[0] - WAVE_BEFORE
        return _Scan(
            times_s=(positions[is_beat] + origin) * (self._tiler.tile_s / TILE),
            waves=cycles[:, wave_start : wave_start + _WAVE].copy(),
            cycles=reduce(np.add, (cycles[:, k::OUTLINE_STEP] for k in range(OUTLINE_STEP))),
            reasons=verdict.reasons[first // TILE : stop // TILE],
            outlines=outlines[passed : passed + len(self._outlines)].copy(),
        )

    def _nothing(self) -> Detection:
        return Detection(self._final_s, self._final_s, np.empty(0), (), np.empty((0, _WAVE), np.float32))


def detect(samples: Samples, rate_hz: float) -> Detection:
    """The beats and bad spans of a whole ECG."""
    detector, pieces = BeatDetector(rate_hz), []
    waves, outlines = (np.empty((0, width), np.float32) for width in (_WAVE, len(OUTLINE_TIMES_S)))

    def keep(piece: Detection) -> None:
        # They grow in place, since joining the pieces' rows would hold them all twice.
        for kept, added in ((waves, piece.waves), (outlines, piece.outlines)):
            if added is not None and len(added):
                kept.resize((len(kept) + len(added), kept.shape[1]), refcheck=False)
                kept[-len(added) :] = added
        pieces.append(replace(piece, waves=None, outlines=None))

    for piece in detector._pieces(samples):
        keep(piece)
    keep(detector.finish())
    return replace(Detection.join(pieces), waves=waves, outlines=outlines)
