"""Replies that set two stretches side by side, as asked or to show a trend."""

from wakeful.agent.replies.figures import stated, withheld_lines
from wakeful.agent.replies.findings import Findings
from wakeful.agent.replies.phrases import blocks, bullets, cut_note, figure, name_of, paragraph, where
from wakeful.schemas.reading import ParsedQuestion
from wakeful.tools.causes import STEADY_WITHIN_BPM
from wakeful.tools.stretches import Comparison, StretchMetrics

# A change of less than this part of a metric reads as "about the same".
_STEADY_INTERVAL_PART = 0.04
_STEADY_PART = 0.1


def _is_steady(metric: str, before: float, change: float) -> bool:
    if metric == "mean_hr_bpm":
        return abs(change) < STEADY_WITHIN_BPM
    if metric == "ln_rmssd":
        return abs(change) <= _STEADY_PART
    return abs(change) <= (_STEADY_INTERVAL_PART if metric == "mean_rr_ms" else _STEADY_PART) * before


def _change_line(found: Comparison, metric: str, request: ParsedQuestion) -> str:
    first, second, change = found.first, found.second, found.change[metric]
    steady = _is_steady(metric, first.metrics[metric], change)
    before, after = (f"{figure(metric, one.metrics[metric])} {where(one.stretch)}" for one in (first, second))
    gap = f"a difference of {figure(metric, abs(change))}"
    if first.stretch.end_s > second.stretch.start_s:
        # They overlap, so neither comes after the other.
        side = "about the same" if steady else "higher" if change > 0 else "lower"
        return f"{name_of(metric)} is **{side}** at {after}, against {before}, {gap}"
    moved = "stayed about the same" if steady else "rose" if change > 0 else "fell"
    denial = ""
    if request.claim == "rising" and moved != "rose":
        denial = "did not rise. It "
    elif request.claim == "falling" and moved != "fell":
        denial = "did not fall. It "
    return f"{name_of(metric)} {denial}**{moved}**: {before}, then {after}, {gap}"


def compare(results: Findings, request: ParsedQuestion) -> str:
    if not results.all(Comparison):
        return bullets(map(stated, results.all(StretchMetrics)))
    found = results.one(Comparison)
    said = [_change_line(found, metric, request) for metric in found.change]
    lacking = found.first if found.first.withheld else found.second
    cut = cut_note(found.first.stretch) or cut_note(found.second.stretch)
    return blocks(
        bullets(said) if len(said) > 1 else paragraph(*said),
        paragraph(*withheld_lines(lacking.withheld, lacking.stretch), cut),
    )
