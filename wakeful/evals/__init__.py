"""Suites that measure how good Wakeful is.

A suite is a module or package with `run(settings: EvalSettings) -> SuiteResult`, listed in `runner`. Where a
suite scores fitted weights, the code that fits them lies beside it.
"""
