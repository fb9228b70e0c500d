"""A metric's cause must be one that the tools found, and a factor must count as much as it is said to."""

from collections.abc import Iterator

from wakeful.explainer.claims.context import Context
from wakeful.explainer.claims.points import topics_in
from wakeful.explainer.text.clauses import Clause, clauses_of
from wakeful.explainer.text.quantities import METRICS
from wakeful.explainer.text.sentence import Sentence

_FLAWS = {"ectopic", "removed", "unusable"}
# The terms for each share of the variance.
_BANDS = {"drift": "drift", "vlf": "drift", "lf": "lf", "breathing": "breathing", "hf": "breathing"}


def false_causes(context: Context) -> Iterator[str]:
    sentence = context.sentence
    if _explains_a_metric(sentence) and not _cause_was_found(context):
        yield sentence.cased
    for clause in clauses_of(sentence):
        if sentence.supposes(clause.start):
            continue
        if clause.says("largest") and not clause.says("not", "modal", "runner_up"):
            is_true = _names_largest_band(context, clause) and _names_largest_factor(context, clause)
        else:
            is_true = not clause.says("scores") or _factors_score_as_said(context, clause)
        if not is_true:
            yield clause.written


def _explains_a_metric(sentence: Sentence) -> bool:
    """Whether it says outright why one of this recording's metrics is as it is."""
    names = {term.name for term in sentence.terms}
    is_hedged = any(sentence.says(name) for name in ("modal", "general", "not", "if", "unit.points"))
    is_of_metric = bool(names & METRICS) and not names & {"score", "level"}
    return is_of_metric and sentence.says("caused") and not is_hedged


def _cause_was_found(context: Context) -> bool:
    sentence, evidence = context.sentence, context.evidence
    names = {term.name for term in sentence.terms}
    if flaws := names & _FLAWS:
        return any(fact.value for name in flaws for fact in evidence.of(name, "measured"))
    if bands := {_BANDS[name] for name in names & _BANDS.keys()}:
        is_measured = any(evidence.of(band, "measured") for band in bands)
        return is_measured or bool(bands & evidence.causes) or not sentence.says("your")
    # Another metric, a stretch or the method is weighed elsewhere. Stress, say, is nothing that a tool finds.
    findings = ("some_stretch", "variant", "lacking", "signal", "swings", "limit")
    return len(names & METRICS) > 1 or any(map(sentence.says, findings))


def _factors_score_as_said(context: Context, clause: Clause) -> bool:
    """For such as "the hour adds nothing" and "the points come from your pulse", which give no figure."""
    named = topics_in(context.sentence, clause.start, clause.end)
    if clause.says("baseline"):
        named -= {"hr"}
    points = [fact.value for fact in context.evidence.of("points", "measured") if fact.topics & named]
    if not points or clause.says("general") or any(term.name in _BANDS for term in clause.terms):
        return True
    if clause.says("not"):
        return not any(points)
    is_about_score = clause.says("unit.points") or any(t.name in ("score", "level") for t in clause.terms)
    return any(points) or not is_about_score or clause.has_number or clause.says("modal")


def _names_largest_band(context: Context, clause: Clause) -> bool:
    named = {_BANDS[term.name] for term in clause.terms if term.name in _BANDS}
    shares = [
        fact
        for band in set(_BANDS.values())
        for fact in context.evidence.of(band, "measured")
        if fact.unit == "pct"
    ]
    if not named or named & context.evidence.causes:
        return True
    if not shares and not context.evidence.causes:
        # With no diagnosis to go by, only background may name a cause.
        return not context.sentence.says("your")
    return any(
        fact.quantity in named and fact.value >= max(f.value for f in shares if f.span == fact.span)
        for fact in shares
    )


def _names_largest_factor(context: Context, clause: Clause) -> bool:
    """Several factors may be named together, if they hold half of the points."""
    is_about_score = clause.says("contributor") or any(t.name in ("score", "level") for t in clause.terms)
    named = topics_in(context.sentence, clause.start, clause.end)
    if not is_about_score or not named or any(term.name in _BANDS for term in clause.terms):
        return True
    points = {fact.topics: fact.value for fact in context.evidence.of("points", "measured")}
    held = [value for topics, value in points.items() if topics & named]
    return sum(held) > 0 and (max(held) == max(points.values()) or 2 * sum(held) >= sum(points.values()))
