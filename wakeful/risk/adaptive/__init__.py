"""The heart's points, from changes against the driver's own baseline.

`features` measures the intervals, `model` weighs their changes into `drowsiness`, and `points` turns
that, the heart rate and RMSSD into the three factors.
"""
