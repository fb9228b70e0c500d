"""Measures how well each method tells stage 1 sleep from wake, and how quiet the score is on an awake drive.

`suite` loads the `nights`, has `fit` make a model without each person, and runs every method (`trials`).
`scores` and `alarms` count the outcome, and `tables` lays it out. `drive` is the awake drive.
"""

from wakeful.evals.drowsiness.suite import run

__all__ = ["run"]
