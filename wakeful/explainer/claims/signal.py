"""A verdict on the signal must fit its usable share, and a heart that was not measured has no description."""

from collections.abc import Iterator

from wakeful.explainer.claims.context import Context
from wakeful.explainer.text.clauses import clauses_of

_GOOD_FROM = 0.7
_BAD_UNDER = 0.9
_HEART_IS = "{your} (?:{term.hr}|{term.hrv}|{heart})(?: \\w+)? {be}"


def false_verdicts(context: Context) -> Iterator[str]:
    analysis = context.evidence.case.analysis
    usable = analysis.quality.usable_fraction
    for clause in clauses_of(context.sentence):
        is_qualified = clause.has_number or clause.says("not", "modal", "if", "some_stretch", "lessens")
        if is_qualified:
            continue
        if (
            (usable < _GOOD_FROM and clause.find("{signal} ~1{be} ~3{good_signal}"))
            or (usable >= _BAD_UNDER and clause.find("{signal} ~1{be} ~2{bad_signal}"))
            or (not usable and clause.find(_HEART_IS) and not clause.says("bad_signal", "lacking"))
        ):
            yield clause.written
