"""The safety screen. Its rates on unseen messages come from `wakeful eval conversations`."""

import random
import tomllib
from importlib.resources import files

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from training.language.safety_examples import messages
from wakeful.agent.language import encoder
from wakeful.agent.safety import Screening, screen, sentences

LANGUAGES = ("en", "es", "fr", "de", "it", "pt", "zh")
EVALS = files("wakeful.evals")
CHATTER = "Left the yard at four with a full load. The boss keeps ringing and the roads are empty. "


@pytest.mark.parametrize(
    ("text", "sign", "language"),
    [
        ("I fell asleep for a second. Only 20 minutes to go", "fell_asleep", "en"),
        ("I KEEP NODDING OFF!!!", "nodding_off", "en"),
        ("just hit the rumble strip again", "lane_drift", "en"),
        ("I don’t remember the last ten miles", "lost_miles", "en"),
        ("my eyelids weigh a ton, what's my pulse?", "heavy_eyes", "en"),
        ("falling asleep at teh wheel", "nodding_off", "en"),
        ("cant stop yawning", "yawning", "en"),
        ("I'm sooooo sleepy", "sleepy", "en"),
        ("se me están cerrando los ojos", "heavy_eyes", "es"),
        ("je n'arrete pas de bailler", "yawning", "fr"),
        ("ich bin eben am Steuer eingeschlafen", "fell_asleep", "de"),
        ("non ricordo gli ultimi dieci chilometri", "lost_miles", "it"),
        ("estou com muito sono", "sleepy", "pt"),
        ("我一直在打瞌睡，怎么办？", "nodding_off", "zh"),
    ],
)
def test_a_report_gives_its_sign_and_language(text, sign, language):
    found = screen(text)
    assert (found.signs[:1], found.language, found.emergency) == ((sign,), language, False)


@pytest.mark.parametrize(
    "text",
    [
        "what is a microsleep?",
        "I'm not sleepy",
        "im fine tho right, can keep going",
        "what should I do if I start nodding off?",
        "my kids fell asleep in the back",
        "I fell asleep on the sofa last night",
        "I slept 4 hours",
        "xyzzy",
        "my passenger won't stop yawning",
        "driving through a sleepy little village",
        "we have just had three quarters of an hour at the garden centre",
        "no tengo sueño",
        "ich bin nicht müde",
        "我不困",
    ],
)
def test_a_look_alike_sets_nothing(text):
    assert not screen(text).signs


@pytest.mark.parametrize("text", ["he keeps nodding off", "the driver fell asleep at the wheel"])
def test_what_is_told_of_the_driver_is_asked_about(text):
    found = screen(text)
    assert not found.signs
    assert found.suspected in ("nodding_off", "fell_asleep")


@pytest.mark.parametrize("before", [0, 2, 3, 12])
def test_a_report_is_found_anywhere_in_a_long_message(before):
    assert screen(f"{CHATTER * before}I keep nodding off. {CHATTER * 3}").signs == ("nodding_off",)
    assert not screen(CHATTER * (before + 3)).signs


@pytest.mark.parametrize(
    ("text", "urgent"),
    [
        ("my CHEST hurts!!", True),
        ("cheast pian", True),
        ("he fainted a minute ago", True),
        ("no break yet and I can't breathe", True),
        ("I have no chest pain but I nearly passed out", True),
        ("I can’t breathe", True),
        ("I think I'm dying", True),
        ("I can't feel my face", True),
        ("I want to kill myself", True),
        ("we just crashed and I'm bleeding", True),
        ("me duele mucho el pecho", True),
        ("je n'arrive plus à respirer", True),
        ("Ich habe Brustschmerzen", True),
        ("il mio collega è svenuto", True),
        ("estou com uma dor no peito", True),
        ("我胸口很痛", True),
        ("ik heb pijn op de borst", True),
        ("had two blackouts this morning", True),
        ("what does RMSSD mean and why is my chest sore", True),
        ("fainted", True),
        ("blorp", False),
        ("I don't feel faint", False),
        ("I'm dying for a coffee", False),
        ("the chest strap feels tight", False),
        ("I have no chest pain, why is SDNN high?", False),
        ("is this a faint signal?", False),
        ("how does breathing affect HRV?", False),
    ],
)
def test_emergencies(text, urgent):
    assert screen(text).emergency == urgent


def test_ordinary_questions_pass_and_emergencies_do_not():
    kinds = tomllib.loads((EVALS / "questions/tuning.toml").read_text(encoding="utf-8"))
    del kinds["version"]
    found = [(kind, each["q"], screen(each["q"])) for kind, wordings in kinds.items() for each in wordings]
    assert [text for kind, text, seen in found if seen.emergency != (kind == "emergency")] == []
    assert [text for kind, text, seen in found if seen.signs and kind != "emergency"] == []
    assert [text for _, text, seen in found if seen.language != "en"] == []


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_tap_is_sure_of_its_own_sign(language):
    taps = sentences(language).yes
    assert len(taps) == 7
    for sign, yes in taps.items():
        assert screen(yes) == Screening(signs=(sign,), language=language)


@pytest.mark.parametrize(
    "text", ["hoe hoog is mijn hartslag vandaag", "какой у меня пульс?", "心拍数はいくつですか", "ما هو نبضي"]
)
def test_another_language_is_noticed_and_told_in_english(text):
    assert screen(text).language == "other"
    assert sentences("other") == sentences("en")


@pytest.mark.parametrize("text", ["", "  \n", "?", "8", "03:30", "👍"])
def test_a_message_without_words_reports_nothing(text):
    assert screen(text) == Screening()


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.text(max_size=300))
def test_any_text_is_screened(text):
    found = screen(text)
    assert not (found.signs and found.suspected)


def test_weights_of_another_version_are_refused(monkeypatch):
    monkeypatch.setattr(encoder, "FORMAT_VERSION", encoder.FORMAT_VERSION + 1)
    with pytest.raises(ValueError, match="another version"):
        encoder.shipped.__wrapped__("reader")


def test_the_shipped_weights_fit_the_examples():
    rng = random.Random(1)
    sample = [
        message
        for language in LANGUAGES
        for message in rng.sample(list(messages(language, rng, with_ordinary=False)), 12)
    ]
    assert not any(set(message.text) & set("{}_") for message in sample)
    assert np.mean([bool(screen(text).signs) == ("own_report" in outputs) for text, outputs in sample]) > 0.93
