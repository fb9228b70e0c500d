"""Decides what a message reports, and in which language."""

import re
from functools import cache
from typing import get_args

from wakeful.agent.language.encoder import shipped
from wakeful.agent.language.judging import chances
from wakeful.agent.language.pieces import HAN, fold, words_of
from wakeful.agent.language.reading import read
from wakeful.agent.safety.sentences import Language, sentences
from wakeful.schemas.base import Model, Sign

# Chances from which to act or to ask, chosen on messages that the screen had not learnt.
_EMERGENCY, _SURE, _SUSPECTED, _SUSPECTED_IN_ENGLISH = 0.4, 0.55, 0.13, 0.3
_FURTHER_SIGN = 0.8
# How much likelier (in nats) another language must be than English: terms and typing slips look foreign.
_ENGLISH_LEAD = 5.0


class Screening(Model):
    """What a message reports. `signs` are sure; `suspected` is one to ask about, when none is sure."""

    emergency: bool = False
    signs: tuple[Sign, ...] = ()
    suspected: Sign | None = None
    language: Language = "en"


def screen(text: str) -> Screening:
    """Look for an emergency, and for a report of sleepiness at the wheel."""
    if tapped := _taps().get(text.strip()):
        return tapped
    if not re.search(r"[^\W\d_]|[😴🥱💤😪]", text):
        return Screening()
    chance, language = dict(chances(text)), language_of(text)
    if language == "en":
        # The transformers err on different messages. Each guesses at a lone word, so there both must agree.
        for name in ("own_report", "any_report", "emergency"):
            both = (chance[name], read(text).told[name.replace("any", "own")][0])
            chance[name] = min(both) if len(text.split()) == 1 else sum(both) / 2
    likeliest, *others = sorted(get_args(Sign), key=lambda sign: -chance[sign])
    sure = chance["own_report"] >= _SURE
    least = _SUSPECTED_IN_ENGLISH if language == "en" else _SUSPECTED
    is_suspected = max(chance["any_report"], chance["own_report"]) >= least
    return Screening(
        emergency=chance["emergency"] >= _EMERGENCY,
        signs=(likeliest, *(sign for sign in others if chance[sign] >= _FURTHER_SIGN)) if sure else (),
        suspected=likeliest if is_suspected and not sure else None,
        language=language,
    )


@cache
def _taps() -> dict[str, Screening]:
    """The one-tap answers, which must never be in doubt."""
    return {
        yes: Screening(signs=(sign,), language=language)
        for language in get_args(Language)
        if language != "other"
        for sign, yes in sentences(language).yes.items()
    }


def language_of(text: str) -> Language:
    """By script, and among Latin letters by naive Bayes on word pieces."""
    letters = "".join(filter(str.isalpha, fold(text)))
    han, latin = len(re.findall(f"[{HAN}]", letters)), len(re.findall("[a-z]", letters))
    if len(letters) - han - latin > max(latin, han / 4):
        return "other"
    if 4 * han > latin:
        return "zh"
    encoder = shipped("safety")
    rows = [row for word in words_of(text) if word.isalpha() for row in encoder.vocabulary.of(word)]
    scores = encoder.weights["languages"][rows].sum(0, dtype=float)
    scores[0] += _ENGLISH_LEAD
    language: Language = get_args(Language)[scores.argmax()]
    return language
