"""What the multilingual transformer makes of a whole text."""

from functools import lru_cache

import numpy as np

from wakeful.agent.language.encoder import shipped, sigmoid
from wakeful.agent.language.pieces import words_of

# The examples are of up to about this many pieces, so a longer text is read in overlapping stretches.
_STRETCH_PIECES = 80


@lru_cache(maxsize=1024)
def chances(text: str) -> dict[str, float]:
    """The chance of each output, in the stretch where it is highest."""
    encoder = shipped("safety")
    rows = [row for word in words_of(text) for row in encoder.vocabulary.of(word)]
    if not rows:
        return dict.fromkeys(encoder.outputs, 0.0)
    starts = range(0, max(1, len(rows) - _STRETCH_PIECES // 2), _STRETCH_PIECES // 2)
    logits = np.max([encoder.logits(rows[at : at + _STRETCH_PIECES]).mean(0) for at in starts], 0)
    return dict(zip(encoder.outputs, sigmoid(logits).tolist(), strict=True))
