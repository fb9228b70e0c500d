"""The hrv suite. `fit` makes the weights of the beat classifier that it scores."""

from wakeful.evals.hrv.suite import run

__all__ = ["run"]
