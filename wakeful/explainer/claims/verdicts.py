"""What is said with no number of the signal, the alerts or the circumstances must fit the analysis."""

from collections.abc import Iterator

from wakeful.explainer.claims.context import Context
from wakeful.explainer.evidence import Evidence
from wakeful.explainer.text.clauses import Clause, clauses_of
from wakeful.models.analysis import Analysis
from wakeful.tools.registry import run_tool

# The usable shares at which the signal may be called good, and bad.
_GOOD_FROM = 0.7
_BAD_UNDER = 0.9
_HEART_IS = r"{your} (?:{term.hr}|{term.hrv}|{heart})(?: \w+)? {be}"
_CIRCUMSTANCE_IS_BENIGN = "(?:{term.temperature}|{term.kss}|{term.slept}) {be} ~1{benign}"


def false_verdicts(context: Context) -> Iterator[str]:
    evidence = context.evidence
    for clause in clauses_of(context.sentence):
        if clause.says("if", "would", "suppose", "first", "last", "piece"):
            continue
        is_outright = not (clause.has_number or clause.says("modal"))
        if (
            (is_outright and _is_false(clause, evidence.case.analysis))
            or _describes_unknown_weather(clause, evidence)
            or _is_falsely_steady(clause, evidence)
        ):
            yield clause.written


def _describes_unknown_weather(clause: Clause, evidence: Evidence) -> bool:
    """Of weather that nobody gave, a reply may say only that it is unknown or how it is scored."""
    if evidence.of("temperature", "measured") or clause.says("lacking", "general"):
        return False
    if clause.find("{benign} {term.temperature}"):
        return True
    is_described = clause.find("^~1{term.temperature} ~1{be}|{it} {be} ~3{term.temperature}")
    return bool(is_described) and not (clause.has_number or clause.says("factors", "unit.points", "hazard"))


def _is_falsely_steady(clause: Clause, evidence: Evidence) -> bool:
    is_claimed = clause.says("steady") and clause.says("term.hr", "heart")
    if not is_claimed or clause.find("{not} ~2{steady}|{general}"):
        return False
    if not evidence.case.analysis.quality.usable_fraction:
        return True
    found = run_tool("diagnose_metric", {"metric": "mean_hr_bpm"}, evidence.case).compact()
    return found.get("main_cause") not in (None, "steady")


def _is_false(clause: Clause, analysis: Analysis) -> bool:
    usable = analysis.quality.usable_fraction
    if clause.says("not"):
        return bool(analysis.episodes and clause.find("{not} ~2{term.episodes}"))
    if clause.find("{signal} ~1{be} ~3{good_signal}"):
        return usable < _GOOD_FROM and not clause.says("lessens")
    if clause.find("{signal} ~1{be} ~2{bad_signal}"):
        return usable >= _BAD_UNDER
    if clause.find(_HEART_IS):
        return not usable and not clause.says("bad_signal", "lacking")
    # Such a verdict is never needed: the figure itself can be given, and checked.
    return bool(clause.find(_CIRCUMSTANCE_IS_BENIGN))
