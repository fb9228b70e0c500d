"""What is said with no number of the signal, the alerts or the circumstances must fit the analysis."""

from collections.abc import Iterator

from wakeful.explainer.claims.context import Context
from wakeful.explainer.text.clauses import Clause, clauses_of
from wakeful.models.analysis import Analysis

# The usable shares at which the signal may be called good, and bad.
_GOOD_FROM = 0.7
_BAD_UNDER = 0.9
_HEART_IS = r"{your} (?:{term.hr}|{term.hrv}|{heart})(?: \w+)? {be}"
_CIRCUMSTANCE_IS_BENIGN = "(?:{term.temperature}|{term.kss}|{term.slept}) {be} ~1{benign}"


def false_verdicts(context: Context) -> Iterator[str]:
    for clause in clauses_of(context.sentence):
        is_qualified = clause.has_number or clause.says("modal", "if", "first", "last", "piece", "lessens")
        if not is_qualified and _is_false(clause, context.evidence.case.analysis):
            yield clause.written


def _is_false(clause: Clause, analysis: Analysis) -> bool:
    usable = analysis.quality.usable_fraction
    if clause.says("not"):
        return bool(analysis.episodes and clause.find("{not} ~2{term.episodes}"))
    if clause.find("{signal} ~1{be} ~3{good_signal}"):
        return usable < _GOOD_FROM
    if clause.find("{signal} ~1{be} ~2{bad_signal}"):
        return usable >= _BAD_UNDER
    if clause.find(_HEART_IS):
        return not usable and not clause.says("bad_signal", "lacking")
    # Such a verdict is never needed: the figure itself can be given, and checked.
    return bool(clause.find(_CIRCUMSTANCE_IS_BENIGN))
