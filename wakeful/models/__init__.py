"""Typed data that crosses the boundaries between folders.

Data narrows on its way: a `recording` gives a `detection`, that a `heart`, and that an `analysis`, whose
parts (`metrics`, `risk`, `drowsiness` and so on) have a module each. Arrays are in dataclasses, and all that
becomes JSON is a pydantic `Model`. `options` and `thresholds` are what a user sets.
"""
