"""Fills a request's slots from its clause: which metric, what is taken for granted, which factor."""

from dataclasses import replace

from wakeful.agent.rules.metrics import METRIC, METRICS_OF_CONCEPT
from wakeful.agent.rules.quantities import LENGTH, seconds
from wakeful.agent.rules.tagging import Clause
from wakeful.risk.methods import METHODS
from wakeful.schemas.base import Level
from wakeful.schemas.reading import Claim, Intent, Limit, ParsedQuestion, Which

METHOD_LETTER = "[" + "".join(method.letter.lower() for method in METHODS) + "]"
FIGURE = r"(\d+(?:\.\d+)?)(?! (?:sec|min|hour|thing|question|time|word|decimal|year)\b)"
LIMIT = rf"(UNDER|OVER) (?:the )?{FIGURE}"

_A_FACTOR = "(?:HR|SDNN|HRV|CLOCK|time|WEATHER|DRIVE)"
_LEVELS: dict[str, Level] = {
    "VERYHIGH": "Very High",
    "HIGH": "High",
    "MEDIUM": "Medium",
    "LOW": "Low",
    "UNKNOWN": "Unknown",
}
# The first of these concepts that the clause holds is the topic; failing all, the last is.
_TOPICS: dict[Intent, str] = {
    "unknowable": "PRESSURE OXYGEN UNREPORTED CRASH OTHERDAY UNMEASURED",
    "factor": "HR RR SDNN HRV CLOCK DAYPART WEATHER HUMIDITY HOTTER DRIVE BREAK SLEEP AWAKE KSS SPAN HEART",
    "circumstance": "AWAKE SLEEP CLOCK WEATHER HUMIDITY HOTTER KSS DRIVE",
    "recording": "SAMPLING CHANNEL LENGTH",
}
# The first of these that the words hold is the chart to draw.
_CHARTS = {
    "poincare": r"poincare|scatter\w*|lorenz|return map|sd[12]",
    "spectrum": r"spectr\w+|psd|frequenc\w+|fft|periodogram|welch|v?lf|hf|power",
    "heart_rate": r"tachogram|rr|intervals?|heart ?rate|hr|pulse|bpm|hrv|sdnn|rmssd|variability",
    "risk": r"risk|score|level|timeline|drows\w+|sleep\w+|tired\w*|fatigue|alert\w*|danger",
    "ecg": r"e[ck]g|electrocardiogram|wave\w*|trace|raw|signal|squigg\w+|qrs|strip|r peak|heart ?beat|beat",
}
# What "it" means in a follow-up, where that is not the risk.
_SUBJECTS: dict[Intent, str] = {
    "quality": "QUALITY",
    "removed": "ECTOPIC",
    "methods": "METHOD",
    "baseline": "BASELINE",
    "last_drive": "LASTDRIVE",
    "when_drowsy": "ALARM",
    "recording": "RECORDING",
    "plot": "SIGNAL",
    "unknowable": "UNMEASURED",
    "knowledge": "",
    "circumstance": "",
}


def metrics_in(clause: Clause) -> tuple[str, ...]:
    """The metrics that are named, less those named only to be ruled out."""
    named = [token for token in clause.tokens if token in METRICS_OF_CONCEPT]
    ruled_out = clause.like(
        r"(?:NOT|instead of|rather COMPARE|forget|ignore) "
        rf"(?:(?:want|need|care|mind|ask|interest|about|for|in|the|my|PLAN) )*({METRIC})"
    )
    if ruled_out and len(set(named)) > 1:
        named = [token for token in named if token != ruled_out[1]]
    # In "HRV, as SDNN" and "pulse in bpm, please" the general word only introduces the exact one.
    if len(set(named)) > 1 and not clause.like("(?:and|or) (?:my |the )?HRV|HRV (?:and|or)"):
        named = [token for token in named if token != "HRV" or not set(named) - {"HRV", "HR"}]
    return tuple(dict.fromkeys(name for token in named for name in METRICS_OF_CONCEPT[token]))


def _claim(clause: Clause) -> Claim | None:
    sided = "(?:HIGH|LOW|HIGHER|LOWER|RISE|FALL)"
    if clause.like(rf"NOT (?:\S+ )?{sided}|{sided} or (?:\S+ )?{sided}|how (?:HIGH|LOW)"):
        return None
    if clause.has("HIGH VERYHIGH HIGHER") or clause.like(
        rf"so (?:much|many)(?! LOW)|(?:{METRIC}|is|so) up|OVER"
    ):
        return "high"
    if clause.has("LOW LOWER") or clause.like(rf"(?:{METRIC}|is|so) down|so little|UNDER"):
        return "low"
    return "rising" if clause.has("RISE") else "falling" if clause.has("FALL") else None


def _extremes(clause: Clause) -> tuple[Which, ...]:
    sides: dict[Which, bool] = {
        "lowest": clause.has("LOWEST SHORTEST"),
        "highest": clause.has("HIGHEST LONGEST"),
    }
    if not any(sides.values()):
        sides = {"lowest": clause.has("LOW FALL down"), "highest": clause.has("HIGH RISE up")}
    return tuple(side for side, named in sides.items() if named) or ("lowest", "highest")


def _window_s(clause: Clause) -> float | None:
    if length := clause.like(LENGTH):
        return seconds(*length.groups())
    return (
        60.0 if clause.says(r"(?:which|what|the|\w+est) min(?! (?:heart|hr|pulse|sdnn|rmssd|and))") else None
    )


def _claimed_level(clause: Clause) -> Level | None:
    any_level = "|".join(_LEVELS)
    denied = clause.like(rf"(?:NOT|instead of|rather COMPARE) (?:\S+ ){{0,2}}?({any_level})")
    named = {token for token in clause.tokens if token in _LEVELS and not (denied and token == denied[1])}
    return _LEVELS[named.pop()] if len(named) == 1 and not clause.like("how (?:HIGH|LOW)") else None


def _topic(request: ParsedQuestion, clause: Clause) -> str:
    if request.topic:
        return request.topic
    if request.intent in _TOPICS:
        named = _TOPICS[request.intent].split()
        return next((name for name in named if name in clause.tokens), named[-1])
    if request.intent == "methods":
        letter = clause.like(f"METHOD ({METHOD_LETTER})")
        alone = not clause.like(
            rf"{METHOD_LETTER} (?:and|COMPARE|or|to|through|,)|DISAGREE|other|MORE|but|METHOD .* METHOD"
        )
        return letter[1].upper() if letter and alone else ""
    if request.intent == "plot":
        by_concept = "heart_rate" if clause.has("HR") else "risk" if clause.has("RISK DROWSY") else ""
        return next((chart for chart, words in _CHARTS.items() if clause.says(words)), by_concept)
    if request.intent == "removed":
        return "where" if clause.has("WHEN") else ""
    if request.intent == "when_drowsy":
        return "why" if clause.says("why") else ""
    if request.intent == "compare":
        return "" if clause.has("WHOLE AVERAGE") else "rest"
    return clause.words if request.intent in ("knowledge", "define") else ""


def _limit(intent: Intent, clause: Clause) -> Limit | None:
    if not (found := clause.like(rf"(NOT )?{LIMIT}")):
        return None
    # "How long was it not over 70?" asks for the time under it.
    denied = bool(found[1]) and intent == "beyond"
    return Limit("under" if (found[2] == "UNDER") != denied else "over", float(found[3]))


def _quoted(clause: Clause) -> float | None:
    found = clause.like(
        rf"(?<!out of )(?<!like i is )(?<!number )(?<!^){FIGURE}(?! (?:for|of you|METHOD)\b)|^{FIGURE}"
    )
    if not found or found[0] == "1" or clause.like(rf"{LIMIT}|between {FIGURE} and {FIGURE}"):
        return None
    return float(found[1] or found[2])


def _refined(request: ParsedQuestion, clause: Clause) -> ParsedQuestion:
    """The slots that only one intent has, and the cases in which the slots show another intent."""
    match request.intent:
        case "define" if clause.like(rf"{METRIC} (?:of |is )?{FIGURE}"):
            return replace(request, intent="judge")
        case "diagnose" if len(request.spans) == 1 and clause.has("HIGHER LOWER"):
            # "Lower at the end" is true or false against the rest, and not against a threshold.
            return replace(request, claim=None, topic="rest")
        case "safe" | "advice":
            return replace(request, quoted=None)
        case "plot":
            return replace(request, quoted=None, limit=None)
        case "factor" if request.topic == "HEART" and not (clause.has("HEART") or request.metrics):
            return replace(request, intent="why_level")
        case "factor" if clause.like(rf"{_A_FACTOR} (?:and|or|,) (?:\S+ ){{0,2}}{_A_FACTOR}"):
            return replace(request, topic="ALL")
        case "extreme":
            return replace(
                request,
                metrics=request.metrics[:1] if request.subject == "HRV" else request.metrics,
                extremes=_extremes(clause),
                window_s=_window_s(clause),
                topic="average too" if clause.like("(?:and|,) (?:the )?AVERAGE|AVERAGE (?:and|,)") else "",
            )
        case "value" if clause.has("MEDIAN"):
            if request.metrics == ("mean_hr_bpm",):
                return replace(request, metrics=("median_hr_bpm",))
            return ParsedQuestion("declined", topic="other statistic")
    return request


def filled(request: ParsedQuestion, clause: Clause) -> ParsedQuestion:
    named = " ".join(dict.fromkeys(token for token in clause.tokens if token in METRICS_OF_CONCEPT))
    request = replace(
        request,
        claim=_claim(clause),
        level=_claimed_level(clause),
        level_is_loose=bool(clause.like("(?:so|that|this|too) HIGH")) or not clause.says("high"),
        quoted=_quoted(clause),
        limit=_limit(request.intent, clause),
        now=clause.has("NOW"),
        topic=_topic(request, clause),
        subject=named or ("HEART" if request.metrics else _SUBJECTS.get(request.intent, "RISK")),
    )
    return _refined(request, clause)
