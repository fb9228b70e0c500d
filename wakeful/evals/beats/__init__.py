"""The beats suite. `fit` makes the weights that it scores, and `split` says which data that may see."""

from wakeful.evals.beats.suite import run

__all__ = ["run"]
