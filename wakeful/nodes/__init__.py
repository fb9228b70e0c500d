"""The graph's steps: state in, update out.

`signal` and `context` gather the evidence, `score` and `explain` turn it into an analysis, and `answer` takes
questions. `model` is the language model's loop, which serves both `explain` and `answer`.
"""
