"""From a message, and the plans before it, to a plan without its tool calls."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from wakeful.agent.rules import facts, segments
from wakeful.agent.rules.corrections import corrected
from wakeful.agent.rules.hearing import Heard, hear
from wakeful.agent.rules.message import Message
from wakeful.agent.rules.questions import read_questions
from wakeful.agent.rules.spans import Frame, find_spans
from wakeful.agent.rules.tagging import tag
from wakeful.agent.rules.taking_back import break_undone, taken_back, undo_of
from wakeful.agent.rules.words import normalise
from wakeful.agent.safety.screening import language_of
from wakeful.schemas.reading import Changes, Intent, Offer, ParsedQuestion, Pending, Plan, Told
from wakeful.schemas.segments import Segment

_MOST_CHARACTERS = 2000
_MOST_QUESTIONS = 4
_MOST_CHOICES = 4
_RESCORING: tuple[Intent, ...] = ("update", "what_if", "trip")
# A rescoring reply gives the level, its reasons and what to do, so these need no answer of their own.
_IN_RESCORING: tuple[Intent, ...] = (
    "level", "why_level", "advice", "factor", "reduce", "circumstance", "scale", "summary", "help",
    "unplaced", "ask_back", "feels_fine",
)  # fmt: skip
_NO_ANSWER_NEEDED: tuple[Intent, ...] = ("unclear", "remark", "thanks")
# What needs no answer of its own beside the safety step's question, and beside its "stop".
_BESIDE_A_DOUBT: tuple[Intent, ...] = (*_NO_ANSWER_NEEDED, "feels_fine")
_BESIDE_A_SIGN: tuple[Intent, ...] = (*_BESIDE_A_DOUBT, "level", "advice", "safe", "unknowable", "unplaced")
_YES = r"(?:(?:yes|yeah|yep|yup|aye|correct|right|ok|okay|sure|exactly|please|that is right|do it)\W*)+"
_NO = r"(?:no|nope|nah|neither|none)\W*"
_ORDINALS = ("first", "second", "third", "fourth")
_HALVES = {"am": r"\b(am|a\.m|morning)\b", "pm": r"\b(pm|p\.m|afternoon|evening|night|tonight)\b"}


@dataclass(frozen=True)
class Situation:
    """What a message is read against."""

    frame: Frame
    known: Changes
    """The facts that stand, by option name."""
    plans: Sequence[Plan] = ()
    segments: Sequence[Segment] = ()
    screened: Literal["", "asked", "answered"] = ""
    """What the safety step has done about words that tell of sleepiness."""

    @property
    def pending(self) -> Pending | None:
        return self.plans[-1].pending if self.plans else None

    @property
    def previous(self) -> ParsedQuestion | None:
        """What a follow-up leans on."""
        every = [
            asked for plan in self.plans for asked in plan.questions if asked.intent not in _NO_ANSWER_NEEDED
        ]
        return every[-1] if every else None

    @property
    def last_told(self) -> list[Told]:
        """What a correction may change."""
        return next((plan.told for plan in reversed(self.plans) if plan.told), [])


def _chosen(text: str, offers: Sequence[Offer]) -> Offer | None:
    """The offer that the message takes: by its text, by its place, or by "yes"."""
    plain = text.strip().casefold()
    for at, offer in enumerate(offers):
        by_place = re.fullmatch(rf"(the )?{_ORDINALS[at]}( one)?\W*", plain)
        if plain == offer.text.casefold() or by_place or (len(offers) == 1 and re.fullmatch(_YES, plain)):
            return offer
    return None


def _in_other_terms(text: str, earlier: Sequence[Told]) -> list[Told] | None:
    """What was told before, if the message only gives its half of the day or its unit: "pm", "Fahrenheit"."""
    plain = text.casefold()
    if len(plain.split()) > 5 or re.search(r"\d|\bi am\b|\bam i\b|shift|last|\?|what|if", plain):
        return None
    half = next((half for half, pattern in _HALVES.items() if re.search(pattern, plain)), None)
    for old in (*(one for one in earlier if one.on_dial), *reversed(earlier)):
        new = None
        if half and old.role in facts.CLOCKS:
            late = half == "pm" and not ("night" in plain and old.value % 12 < 6)
            new = replace(old, value=old.value % 12 + 12 * late, on_dial=False)
        elif old.role == "temp" and re.search(r"\b(f|fahrenheit)\b", plain):
            new = replace(old, value=round((old.value - 32) / 1.8, 1))
        if new:
            return [new if one is old else one for one in earlier if one is old or facts.is_linked(one, old)]
    return None


def _with_earlier(heard: Heard, situation: Situation, *, adds: bool) -> list[Told]:
    """What the message tells, with what it completes or corrects."""
    earlier, pending = situation.last_told, situation.pending
    asked_last = {one.intent for plan in situation.plans[-1:] for one in plan.questions}
    roles = {one.role for one in heard.told}
    kept: list[Told] = []
    if pending and (pending.asks in roles or pending.asks == "half"):
        kept = pending.held if roles & {pending.asks, *(one.role for one in pending.held)} else []
    elif heard.replaces:
        kept = [one for one in earlier if facts.is_linked(one, heard.replaces)]
    elif ("what_if" if adds else "trip") in asked_last and any(one.mood == "supposed" for one in heard.told):
        kept = (
            []
            if roles & {"more", "until"} and not adds
            else [one for one in earlier if one.mood == "supposed"]
        )
    told, old = [one for one in kept if one.role not in roles] + heard.told, heard.replaces
    if old and (old.role, old.mood) == ("more", "fact"):
        # The time that was added before must not count twice.
        minutes = situation.known.get("driving_minutes", 0) - 60 * old.value
        return [Told("driven", minutes / 60 + one.value) if one.role == "more" else one for one in told]
    return told


def _offers_for(doubts: Sequence[Sequence[Told]], told: Sequence[Told]) -> list[Offer]:
    """The likeliest reading of all that is in doubt, then each with one part read otherwise or left out."""
    likeliest = [readings[0] for readings in doubts]
    others = [
        [*likeliest[:at], other, *likeliest[at + 1 :]]
        for at, each in enumerate(doubts)
        for other in each[1:2]
    ]
    fewer = [likeliest[:at] + likeliest[at + 1 :] for at in range(len(doubts))]
    last = [[*likeliest[:-1], other] for each in doubts[-1:] for other in each[2:]]
    return [
        Offer(
            text=". ".join(map(facts.sentence, one)).replace("?.", "?"),
            told=[sure for sure in told if any(facts.is_linked(sure, part) for part in one)] + one,
        )
        for one in (likeliest, *others, *fewer, *last)
        if one
    ]


def _plan(
    told: Sequence[Told],
    asked: Sequence[ParsedQuestion],
    situation: Situation,
    offers: Sequence[Offer] = (),
    unused: Sequence[str] = (),
) -> Plan:
    questions, pending = facts.settle(told, situation.frame.end_clock_hours, situation.known)
    if any(one.topic == "short break" for one in questions):
        questions = break_undone(situation.plans) + questions
    if pending and pending.asks == "half":
        offers = [*facts.halves(pending.held), *offers]
    covered = (*_IN_RESCORING, *_NO_ANSWER_NEEDED) if questions or pending else ()
    covered += ("when_stop", "when_drowsy") if any(one.intent != "update" for one in questions) else ()
    answerable = [one for one in asked if one.intent not in (*covered, *_NO_ANSWER_NEEDED)]
    questions += (
        answerable if questions or pending or answerable or any(o.told for o in offers) else asked[-1:]
    )
    questions.sort(key=lambda one: one.intent != "update")
    if len(questions) > _MOST_QUESTIONS:
        questions[_MOST_QUESTIONS:] = [ParsedQuestion("declined", topic="too many")]
    if any(offer.told for offer in offers):
        questions = [one for one in questions if one.intent != "ask_back"]
    if not pending and (
        lacking := next((q for q in questions if q.intent == "ask_back" and q.topic == "trip"), None)
    ):
        questions.remove(lacking)
        pending = Pending(asks="trip")
    offers = list({offer.text: offer for offer in offers}.values())[:_MOST_CHOICES]
    if offers:
        pending = (pending or Pending()).model_copy(update={"offers": offers})
    return Plan(
        questions=questions,
        told=list(told),
        choices=[offer.text for offer in offers],
        unused=list(dict.fromkeys(unused)),
        pending=pending,
        undo=undo_of([one.changes for one in questions if one.intent == "update"], situation.known),
    )


def _read(message: Message, situation: Situation) -> Plan:
    previous, frame, known = situation.previous, situation.frame, situation.known
    # After a question about the recording, a bare figure is a stretch or a limit.
    on_the_heart = previous and (previous.spans or previous.limit) and not situation.plans[-1].told
    heard = hear(message, known, [] if on_the_heart else situation.last_told, situation.pending)
    spans, rest = find_spans(message.words, frame)
    is_bare = re.fullmatch(r"(?:now |and )?(?:SPAN|(?:over |under )?[\d.]+)\W*", rest)
    if on_the_heart and (is_bare or (spans and not heard.told)):
        heard = Heard()
    if previous and len(previous.spans) == 1:
        frame = replace(frame, earlier=previous.spans[0])
    asked, offers, unread = read_questions(message, heard.spent, frame, previous)
    figures = [*heard.told, *(likeliest for likeliest, *_ in heard.doubts if not likeliest.words)]
    is_news = any(one not in facts.known_figures(known) for one in figures)
    if any(one.intent == "take_back" for one in asked) and not is_news:
        heard = Heard()
    elif heard.told:
        asked = [one for one in asked if one.intent != "take_back"]
        offers = [one for one in offers if one.questions[0].intent not in (*_IN_RESCORING, "take_back")]
    if situation.screened == "answered":
        asked, offers, unread = [one for one in asked if one.intent not in _BESIDE_A_SIGN], [], []
    elif situation.screened:
        asked = [one for one in asked if one.intent not in _BESIDE_A_DOUBT]
        offers, unread = offers[:2] if unread else [], []
    if (
        "?" in message.text
        and not any(one.metrics for one in asked)
        and "usual" in {one.role for one in heard.told if one.mood == "fact"}
    ):
        asked.append(ParsedQuestion("baseline", metrics=("mean_hr_bpm",), subject="HR"))
    asked, confirm = taken_back(asked, message.words, known, situation.plans)
    offers = [
        Offer(
            text=one.text,
            questions=taken_back(one.questions, message.words, known, situation.plans, chosen=True)[0],
        )
        for one in offers
        if one.questions[0].intent != "take_back" or known
    ]
    told = _with_earlier(
        heard, situation, adds=bool(re.search(r"\b(also|too|as well|on top)\b", message.words))
    )
    only_drives_on = told and all(one.mood == "supposed" and one.role in ("more", "trip") for one in told)
    if only_drives_on and "sign" in known and not tag(message.words).has("IF"):
        # "Only 20 minutes to go" asks for leave to drive on.
        told, asked = [], [ParsedQuestion("safe")] * (not situation.screened)
    doubted = _offers_for(heard.doubts, told)
    doubted += [offer for one in heard.hunches for offer in _offers_for([*heard.doubts, [one]], told)[:1]]
    answered = told or any(one.intent not in _NO_ANSWER_NEEDED for one in asked)
    unused = (
        [] if situation.screened else [*heard.unused * (not spans or bool(told)), *unread * bool(answered)]
    )
    return _plan(
        told,
        [replace(one, words=message.words) for one in asked],
        situation,
        [*confirm, *doubted[:2], *offers[:1], *doubted[2:], *offers[1:]],
        [part.quoted for part in unused],
    )


def understand(text: str, situation: Situation) -> Plan:
    offers, previous = situation.pending.offers if situation.pending else [], situation.previous
    if len(text) > _MOST_CHARACTERS:
        return Plan(questions=[ParsedQuestion("declined", topic="too long")])
    if offer := _chosen(text, offers):
        return _plan(offer.told, offer.questions, situation)
    if offers and re.fullmatch(_NO, text.strip().casefold()):
        return Plan(questions=[ParsedQuestion("declined", topic="none of those")])
    if re.fullmatch(r"\W*undo\W*", text.casefold()):
        undone, _ = taken_back([ParsedQuestion("take_back")], "undo", situation.known, situation.plans)
        return _plan([], undone, situation)
    if told := _in_other_terms(text, situation.last_told):
        return _plan(told, [], situation)
    before = None if previous is None or previous.intent in _RESCORING else previous
    named = segments.named_in(text, situation.segments, after_a_stretch=bool(before and before.spans))
    if sum(len(mention.segments) for mention in named) > segments.MOST_STRETCHES:
        return Plan(questions=[ParsedQuestion("declined", topic="too many segments")])
    text = segments.with_stretches(text, named)
    if (is_list := segments.asks_for_segments(text)) or segments.names_another(text):
        return Plan(
            questions=[ParsedQuestion("recording", topic="SEGMENTS" if is_list else "NO SUCH SEGMENT")]
        )
    message = Message(corrected(normalise(text), before) or text, before.words if before else "")
    is_foreign = language_of(text) != "en"
    if is_foreign or not message.words.strip(" ,.;?!"):
        lost = ParsedQuestion("unclear", topic="language" * is_foreign)
        return Plan(questions=[] if situation.screened else [lost])
    return _read(message, situation)
