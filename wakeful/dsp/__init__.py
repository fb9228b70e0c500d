"""Signal processing in NumPy and SciPy alone: no files, no settings, no scoring.

An ECG goes through `detector` (beats and bad spans), `intervals` (which beats are normal, by `labelling`)
and `metrics` (heart rate and variability, by `spectrum`, `nonlinear` and `morphology`). SciPy is imported
only off that path, since importing it would take longer than all the rest of a short analysis.
"""
