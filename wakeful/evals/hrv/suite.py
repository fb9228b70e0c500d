"""SDNN, RMSSD and QRS width from the real pipeline, against the annotations of public recordings."""

from wakeful.evals.datasets import is_at_hand
from wakeful.evals.hrv.qrs_width import score_qrs_width
from wakeful.evals.hrv.sleep import score_sleep
from wakeful.evals.hrv.variability import score_variability
from wakeful.evals.result import EvalSettings, SuiteResult


def run(settings: EvalSettings) -> SuiteResult:
    assert settings.data is not None
    parts = [score_variability(settings.data, settings.quick), score_qrs_width(settings.data, settings.quick)]
    if is_at_hand(settings.data, "slpdb"):
        parts.append(score_sleep(settings.data, settings.quick))
    return SuiteResult.join(parts)
