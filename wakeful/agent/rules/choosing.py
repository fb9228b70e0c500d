"""Chooses what a question asks, from the transformer's reading and the patterns'. Doubt is asked back."""

from dataclasses import replace
from typing import cast

from wakeful.agent.language.reading import Chances
from wakeful.agent.rules.intents import declined, requested
from wakeful.agent.rules.message import TELLING
from wakeful.agent.rules.metrics import MAIN_METRICS
from wakeful.agent.rules.slots import metrics_in
from wakeful.agent.rules.tagging import Clause
from wakeful.agent.rules.vocabulary import read_table
from wakeful.report.wording import METRICS
from wakeful.schemas.reading import Intent, Offer, ParsedQuestion

ARTICLES = (
    "naps", "caffeine", "shift-work", "alcohol-and-medication", "pressure-to-drive", "privacy", "pulled-over",
    "breaks", "what-does-not-work",
)  # fmt: skip
"""Drivers' own topics. Each is a label of the transformer, and the name of an article."""

_SURE, _SURE_WITH_THE_PATTERNS = 0.7, 0.45
_WORTH_OFFERING, _WORTH_OFFERING_BESIDE_AN_ANSWER, _WORTH_OFFERING_BESIDE_A_FACT = 0.005, 0.02, 0.15
_MOST_OFFERS = 3
# How many times likelier a reading is when the patterns give it too. They read short, plain questions best.
_WHEN_PLAIN, _WITH_THE_PATTERNS = 20.0, 3.0
_UNSURE, _WHEN_UNSURE = 0.65, 0.17
"""When no label reaches the first chance, the second is added to the patterns' reading."""
_UNKNOWN_WORD_IS_AN_EVENT = 3.0
_MOST_PLAIN_TOKENS = 12
_FALLBACKS = ("unclear", "value", "level", "judge", "summary", "knowledge", "unknowable", "medical")
_NO_ANSWER = (*TELLING, "remark", "unclear", "thanks", "help", "unknowable", "unplaced", "medical")
# Labels that have no reply of their own. The safety screen has answered a report, if it agrees.
_COUNTS_AS = {"sleepy": "remark", "emergency": "medical", "follow_up": "unclear"}
# Readings whose answers are so alike that there is no need to ask which is meant.
_ALIKE = (
    ("level", "why_level", "factor", "scale", "missing", "reduce", "summary", "advice", "safe"),
    ("diagnose", "judge"), ("compare", "trend"), ("extreme", "beyond"), ("quality", "removed"),
    ("define", "knowledge"), ("last_drive", "drives"), _NO_ANSWER,
)  # fmt: skip
_ABOUT_METRICS = ("value", "extreme", "beyond", "compare", "trend", "diagnose", "judge")


def _reading(label: str, clause: Clause, previous: ParsedQuestion | None) -> ParsedQuestion | None:
    """The question with that label, if the clause can fill its slots."""
    if label in ARTICLES:
        return ParsedQuestion("knowledge", topic=label)
    if label in ("what_if", "trip"):
        return ParsedQuestion("ask_back", topic=label)
    if label in ("update", "remark"):
        return ParsedQuestion("remark")
    intent = cast(Intent, label)
    if label in ("unclear", "medical", "unplaced", "thanks", "help", "take_back", "feels_fine"):
        return ParsedQuestion(intent)
    metrics = metrics_in(clause) or (previous.metrics if previous and label in _ABOUT_METRICS else ())
    if label in _ABOUT_METRICS and not metrics:
        if clause.foreign and not clause.has("HEART BEAT METRIC SPAN"):
            return None
        metrics = MAIN_METRICS if label in ("value", "compare", "trend") else MAIN_METRICS[:1]
    if label in ("value", "compare") and len(clause.spans) != 1:
        intent = "compare" if clause.spans else "trend" if label == "compare" else "value"
    asked = requested(intent, "", clause, metrics)
    return None if label == "beyond" and not asked.limit else asked


def _label(ruled: ParsedQuestion, odds: Chances) -> str:
    """The transformer's label for the patterns' reading."""
    if ruled.intent == "knowledge" or (ruled.intent == "advice" and odds["pulled-over"] > odds["advice"]):
        return max(
            ("knowledge", *ARTICLES), key=lambda label: odds[label] / (3 if label == "knowledge" else 1)
        )
    labels = {"declined": "unclear", "ask_back": "what_if"}
    return labels.get(ruled.intent, ruled.intent if ruled.intent in odds else "unclear")


def _alike(label: str) -> tuple[str, ...]:
    return next((group for group in _ALIKE if label in group), (label,))


def _offer(label: str, asked: ParsedQuestion) -> Offer:
    metric = (
        METRICS[asked.metrics[0]].label if asked.metrics and asked.metrics[0] in METRICS else "heart rate"
    )
    text = read_table("choices.toml")[label].format(metric.lower() if metric[1].islower() else metric)
    if asked.intent == "unplaced":
        # The offer's text has left out the condition that could not be placed.
        asked = replace(asked, intent="trend" if label == "compare" else cast(Intent, label))
    return Offer(text=text, questions=[asked])


def _trust(ruled: ParsedQuestion, clause: Clause) -> float:
    is_plain = not clause.foreign and len(clause.tokens) <= _MOST_PLAIN_TOKENS
    has_slots = ruled.limit or ruled.quoted or ruled.spans or ruled.claim
    if ruled.intent in _FALLBACKS and not has_slots:
        return _WITH_THE_PATTERNS if is_plain else 1.0
    return _WHEN_PLAIN if is_plain else 1.0 if clause.foreign else _WITH_THE_PATTERNS


def _merged(odds: Chances) -> Chances:
    # An article is background too, so the two are no rivals.
    article = max(ARTICLES, key=odds.__getitem__)
    merged, to_article = dict(odds), {"knowledge": article} if odds[article] > odds["knowledge"] / 3 else {}
    for label, other in (_COUNTS_AS | to_article).items():
        merged[other], merged[label] = merged[other] + merged[label], 0.0
    return merged


def overlooked(clause: Clause, odds: Chances, previous: ParsedQuestion | None) -> list[Offer]:
    """What may be asked in a part that was read as a fact."""
    labels = [label for label in read_table("choices.toml") if odds[label] >= _WORTH_OFFERING_BESIDE_A_FACT]
    return [_offer(label, asked) for label in labels if (asked := _reading(label, clause, previous))]


def choose(
    ruled: ParsedQuestion | None, clause: Clause, chances: Chances, previous: ParsedQuestion | None
) -> tuple[ParsedQuestion, list[Offer]]:
    """The reading to answer, and others to offer. When in doubt, the first is "unclear"."""
    odds = _merged(chances)
    odds["unplaced"] *= _UNKNOWN_WORD_IS_AN_EVENT if clause.foreign and not clause.spans else 1
    found = {label: _reading(label, clause, previous) for label in odds if odds[label] >= _WORTH_OFFERING / 4}
    if ruled and ruled.topic == "take back":
        return ParsedQuestion("take_back"), []
    if ruled and (declined(clause) or ruled.intent == "declined"):
        if all(odds[name] < _SURE for name in (*ARTICLES, "take_back")):
            return ruled, []
    elif ruled:
        label = _label(ruled, odds)
        odds[label] = _trust(ruled, clause) * (odds[label] + chances["follow_up"] + _WORTH_OFFERING)
        odds[label] += _WHEN_UNSURE * (max(chances.values()) < _UNSURE)
        found[label] = ruled if label not in ARTICLES else _reading(label, clause, previous)
    readings, total = {label: asked for label, asked in found.items() if asked}, sum(odds.values())
    if not (ranked := sorted(readings, key=lambda label: -odds[label])):
        return ParsedQuestion("unclear"), []
    best, share = readings[ranked[0]], sum(odds[label] for label in _alike(ranked[0])) / total
    sure = best.intent == "unplaced" or share >= (_SURE_WITH_THE_PATTERNS if best is ruled else _SURE)
    least = _WORTH_OFFERING_BESIDE_AN_ANSWER if sure else _WORTH_OFFERING
    offered = [
        label for label in ranked if label in read_table("choices.toml") and odds[label] >= least * total
    ]
    offered = [label for label in offered if not sure or label not in _alike(ranked[0])]
    # One reading of each kind comes first, so that few choices cover much.
    repeats = [label for at, label in enumerate(offered) if set(_alike(label)) & set(offered[:at])]
    offered.sort(key=lambda label: label in repeats)
    offers = [_offer(label, readings[label]) for label in offered[:_MOST_OFFERS]]
    return (best if sure else ParsedQuestion("unclear", topic="unsure")), offers
