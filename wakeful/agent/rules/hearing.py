"""Decides which mentions of a message to record, which to ask about, and which to name as unused."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from wakeful.agent.rules.facts import CLOCKS, NEEDS_A_FIGURE, bears, known_figures, may_lower_the_risk
from wakeful.agent.rules.mentions import AGAIN, Mention, find_mentions, readings, told_by
from wakeful.agent.rules.message import TELLING, Message, Part
from wakeful.agent.rules.vocabulary import word_list
from wakeful.schemas.reading import Changes, Pending, Told

# The probability that a reading needs if it changes nothing, if it is a fact, and if it may lower the risk.
# The transformer errs least on short messages.
_SURE_WHEN_SHORT, _SURE = (0.55, 0.78, 0.85), (0.75, 0.88, 0.95)
_MOST_SHORT_WORDS = 14
_LIKELY, _SPEAKS_AGAINST = 0.4, 0.3
# The labels of its part that speak against a fact, and against a supposition.
_AGAINST = (("remark",), ("remark", "update"))
_AHEAD = ("trip", "depart", "more", "until")
# How many times likelier a figure is to have the role last spoken of.
_SAME_ROLE_AGAIN = 3.0
_WORTH_OFFERING, _WORTH_A_SECOND_TRY, _WORTH_AN_ALTERNATIVE = 0.05, 0.03, 0.01
# "Up by three" and "under five hours" are not the figure itself.
_NOT_THE_FIGURE = {"slept": r"\b(by|less than|under|not even)$", "kss": r"\bby$", "temp": r"\bby$"}
_CORRECTS = (
    r"\b(sorry|no|nope|oops|wait|actually|correction|mean|make (that|it)|more like|rather|typo|closer)\b"
)
_FILLER = r"\b(about|around|maybe|like|roughly|say|i|would|it|is|an?|at|ish|now|only|and|what|how|well)\b|\W"
# What a figure with nothing before it most likely is.
_LONE_FIGURE_ROLES = ("kss", "slept", "driven", "now", "temp")
_RESTS = ("break", "pause", "nap")
_SHIFTED = {
    "slept": r"\b(sleep|bed)\b",
    "driven": "drive",
    "now": "later|earlier",
    "kss": "kss|rating|sleepiness",
}

Ranked = list[tuple[Told | None, float]]


@dataclass
class Heard:
    told: list[Told] = field(default_factory=list)
    doubts: list[list[Told]] = field(default_factory=list)
    """For each doubtful mention, its readings, the likeliest first."""
    hunches: list[Told] = field(default_factory=list)
    """Unlikely readings, which are only offered."""
    spent: list[Part] = field(default_factory=list)
    unused: list[Part] = field(default_factory=list)
    """Parts that seem to tell something, although nothing in them counted."""
    replaces: Told | None = None
    """What an earlier message told, and this one corrects."""


def _earlier_figures(message: Message, earlier: Sequence[Told], pending: Pending | None) -> list[Told]:
    """What a bare figure may answer or correct, the likeliest first."""
    earlier = [Told("break", mood=one.mood) if one.role == "pause" else one for one in earlier]
    figures = [one for one in reversed(earlier) if not one.words]
    if not pending or pending.asks in (None, "half") or (figures and re.search(_CORRECTS, message.words)):
        return figures
    asks = str(pending.asks)
    return [Told(asks, mood="supposed" if asks in ("trip", "depart") else "fact")]


def _in_place_of(targets: Sequence[Told], mention: Mention, mood: str) -> Ranked:
    """The mention in the role of each target that it fits. The last spoken of is by far the likeliest."""
    if mention.kind == "dial":
        targets = sorted(targets, key=lambda target: target.role not in CLOCKS)
    fitting = [
        replace(new, mood="supposed" if mood == "supposed" else target.mood)
        for target in targets
        if (new := told_by(mention, target.role))
    ]
    for at, (new, target) in enumerate(zip(fitting, targets, strict=False)):
        if new.on_dial and new.role == target.role and target.value and not target.on_dial:
            # "No, 6" after "5 am" keeps to that half of the day.
            hours = target.value + (new.value - target.value + 6) % 12 - 6
            fitting[at] = replace(new, value=hours % 24, on_dial=False)
    return [(new, 0.1 if at else 1.1 - 0.1 * len(fitting)) for at, new in enumerate(fitting)]


def _shifted(by: Told, targets: Sequence[Told], near: str) -> Ranked:
    """An hour more or less of the length last spoken of, or of the sleep or driving that the words name."""
    named = [role for role, words in _SHIFTED.items() if re.search(words, near)][:1]
    lengths = [one for one in targets if one.role in (named or ("slept", "driven", "awake", "trip"))]
    hours = by.value if by.role == "plus" else -by.value
    return [
        (
            replace(one, value=min(9 if one.role == "kss" else 96, max(0, one.value + hours)), mood=by.mood),
            1.0,
        )
        for one in lengths[:1]
    ]


def _ranked(
    mention: Mention, message: Message, targets: Sequence[Told], known: Changes
) -> tuple[Ranked, bool]:
    """What the mention may tell, and whether it most likely takes the place of one of the `targets`."""
    found = readings(mention, message)
    rest = re.sub(f"{_CORRECTS}|{_FILLER}", "", message.words.replace(mention.words, ""))
    is_bare = mention.is_figure and mention.kind != "rating" and not rest
    fits, top = mention.is_figure and _in_place_of(targets, mention, "fact"), found[0][0]
    if is_bare and fits and not re.search("^it is|now", message.words):
        found = [((AGAIN, "supposed" if re.search("what|how", message.words) else "fact"), 1.0)]
    elif (is_bare and not top) or (top and top[0] == AGAIN and not fits):
        fitting = [role for role in _LONE_FIGURE_ROLES if told_by(mention, role)]
        found = [((role, "fact"), 1 / max(2, len(fitting))) for role in fitting] or found
    if targets and mention.kind in ("number", "length"):
        again = dict.fromkeys((AGAIN, targets[0].role), _SAME_ROLE_AGAIN)
        found = [
            (reading, chance * again.get(reading[0] if reading else "", 1.0)) for reading, chance in found
        ]
        total = sum(chance for _, chance in found)
        found = sorted(((reading, chance / total) for reading, chance in found), key=lambda item: -item[1])
    shares = defaultdict[Told | None, float](float)
    near = message.part_at(mention.places.start).words
    for reading, chance in found:
        options: Ranked = []
        if reading and reading[0] == AGAIN:
            options = _in_place_of(targets, mention, reading[1])
        elif reading and (told := told_by(mention, reading[0], near)):
            told = replace(told, mood=reading[1])
            shifts = told.role in ("less", "plus")
            options = _shifted(told, [*targets, *known_figures(known)], near) if shifts else [(told, 1.0)]
        for option, share in options or [(None, 1.0)]:
            shares[option] += chance * share
    return sorted(shares.items(), key=lambda item: -item[1]), bool(found[0][0] and found[0][0][0] == AGAIN)


def _is_sure(told: Told, chance: float, mention: Mention, message: Message, known: Changes) -> bool:
    part = message.part_at(mention.places.start)
    before = message.typed[part.places.start : mention.places.start]
    if told.role in _NOT_THE_FIGURE and re.search(_NOT_THE_FIGURE[told.role], " ".join(before)):
        return False
    if (told.role, told.mood, mention.kind) == ("more", "fact", "number") and "driving_minutes" not in known:
        return False
    supposes = told.mood == "supposed" and told.role not in _AHEAD and not re.search(_CORRECTS, part.words)
    if part.chance(*_AGAINST[supposes]) >= _SPEAKS_AGAINST:
        return False
    harmless, fact, lowering = _SURE_WHEN_SHORT if len(message.typed) <= _MOST_SHORT_WORDS else _SURE
    if not may_lower_the_risk(told, known):
        return chance >= (harmless if told.mood == "supposed" or told.role in NEEDS_A_FIGURE else fact)
    may_be_distant = told.role != "usual" and not word_list("distancing_words.txt").isdisjoint(before)
    return chance >= lowering and not may_be_distant


def _weigh(
    heard: Heard, mention: Mention, useful: list[tuple[Told, float]], message: Message, known: Changes
) -> None:
    """Put one mention among what is told or doubted, by its readings."""
    if not useful or (chance := useful[0][1]) < _WORTH_OFFERING:
        return
    best, *others = [told for told, share in useful if share >= _WORTH_AN_ALTERNATIVE]
    if chance < _LIKELY and sum(share for _, share in useful) < _LIKELY:
        heard.hunches += [best, *others[:1]]
        return
    earlier = [*heard.told, *(doubt[0] for doubt in heard.doubts)]
    sure = _is_sure(best, chance, mention, message, known)
    rivals = (one for one in earlier if (one.role, one.mood) == (best.role, best.mood))
    twin = next((one for one in rivals if one != best or not sure), None)
    if twin and mention.is_figure:
        # Either may be of another time, or two sleeps may add up.
        heard.told = [one for one in heard.told if one != twin]
        heard.doubts = [doubt for doubt in heard.doubts if doubt[0] != twin]
        both = [replace(best, value=best.value + twin.value)] * (best.role == "slept")
        heard.doubts.append([twin, *both, best, *others[:1]])
    elif sure:
        heard.told.append(best)
        if best.mood == "supposed":
            heard.hunches += [told for told, share in useful[1:2] if share >= _WORTH_A_SECOND_TRY]
    else:
        heard.doubts.append([best, *others])
    heard.spent.append(message.part_at(mention.places.start))


def hear(message: Message, known: Changes, earlier: Sequence[Told], pending: Pending | None) -> Heard:
    heard = Heard()
    mentions: list[tuple[Mention, Ranked]] = []
    for mention in find_mentions(message):
        figures = [
            (at, top) for at, (m, ranked) in enumerate(mentions) if m.is_figure and (top := ranked[0][0])
        ]
        targets = [figures[-1][1]] if figures else _earlier_figures(message, earlier, pending)
        ranked, is_again = _ranked(mention, message, targets, known)
        if (top := ranked[0][0]) and is_again and figures:
            del mentions[figures[-1][0]]
        elif top and (is_again or re.search(_CORRECTS, message.words) or top.role in CLOCKS[1:3]):
            heard.replaces = next((one for one in earlier if one.role == top.role), heard.replaces)
        mentions.append((mention, ranked))
    likeliest = [top for _, ranked in mentions if (top := ranked[0][0])]
    for mention, ranked in mentions:
        useful = [(told, chance) for told, chance in ranked if told and bears(told, likeliest, known)]
        _weigh(heard, mention, useful, message, known)
    doubted = [doubt[0] for doubt in heard.doubts]
    # Half of a supposition would answer another question, and half of "not beer but a pill" lower the risk.
    held = [
        one
        for one in heard.told
        if any(one.mood == other.mood == "supposed" and not other.words for other in doubted)
        or (doubted and (one.mood == "denied" or (one.role in _RESTS and one.mood == "fact")))
    ]
    heard.doubts[:0] = [[one] for one in held]
    heard.told = [one for one in heard.told if one not in held]
    with_a_unit = [
        message.part_at(one.places.start) for one, _ in mentions if one.kind in ("length", "degrees")
    ]
    heard.unused = [
        part
        for part in message.parts
        if part not in heard.spent and part.chance(*TELLING, *["remark"] * (part in with_a_unit)) > _LIKELY
    ]
    return heard
