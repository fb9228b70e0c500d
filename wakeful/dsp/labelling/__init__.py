"""Tells normal beats from ectopic, extra and missed ones, and a regular rhythm from an irregular one.

`features` describes each beat by its `timing` and its `likeness` to its `neighbours`, `classifier` turns
that into probabilities, and `decision` into labels. `dsp.intervals` runs them over a stream.
"""
