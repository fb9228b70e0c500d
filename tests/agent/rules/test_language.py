from functools import partial

import pytest

from tests.agent.rules import talk
from training.language.reader_examples import lines, parsed
from wakeful.agent.rules.intents import first_fitting, rules
from wakeful.agent.rules.message import Message
from wakeful.agent.rules.spans import Frame
from wakeful.agent.rules.spelling import mend
from wakeful.agent.rules.tagging import tag_with_spans
from wakeful.agent.rules.words import normalise
from wakeful.schemas.reading import Limit, Span

TEN_MINUTES = Frame(600.0, end_clock_hours=3.5)
read = partial(talk.read, frame=TEN_MINUTES)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("two and a half hours", "2.5 hour"),
        ("an hour and a half", "1.5 hour"),
        ("1h30", "90 min"),
        ("a hundred and twenty seconds", "120 sec"),
        ("three quarters of an hour", "45 min"),
        ("quarter to four in the morning", "@03:45"),
        ("12 a.m.", "@00:00"),
        ("half past eleven at night", "@23:30"),
        ("4,5 hrs", "4.5 hour"),
        ("What's the driver's hart rate", "what is my heart rate"),
    ],
)
def test_wordings_come_to_one_form(text, plain):
    assert normalise(text) == plain


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("sdnm", "sdnn"), ("rmsdd", "rmssd"), ("drowzy", "drowsy"), ("whale", "whale"), ("purse", "purse")],
)
def test_slips_are_mended_and_real_words_kept(typed, meant):
    assert mend(typed) == meant


@pytest.mark.parametrize(
    ("text", "spans"),
    [
        ("pulse from the 4th minute onward", [(180, 600)]),
        ("pulse without the last 90 s", [(0, 510)]),
        ("pulse between 3:22 am and 3:25 am", [(120, 300)]),
        ("compare pulse in minute 1 and minute 5", [(0, 60), (240, 300)]),
        ("what was my pulse at 5:00?", [(290, 310)]),
        ("I felt tired at 5:00, what was my pulse then?", [(290, 310)]),
        ("pulse in the second to last minute", [(480, 540)]),
        ("pulse once the first two minutes were over", [(120, 600)]),
        ("pulse in the first two minutes vs the last", [(0, 120), (480, 600)]),
    ],
)
def test_stretches(text, spans):
    [request] = read(text)
    assert request.spans == tuple(Span(*span) for span in spans)


def test_a_clock_time_is_not_guessed_when_the_recording_has_no_clock():
    assert [r.intent for r in talk.read("my pulse at 3:25 am")] == ["unplaced"]


@pytest.mark.parametrize(
    ("text", "changes"),
    [
        ("been on the road since 6am and it's 10 now", {"at": "10:00", "driving_minutes": 240}),
        ("I woke up at 9:30 am", {"awake_hours": 18}),
        ("it's not 3am, it's 3pm", {"at": "15:00"}),
        ("I have not been driving for three hours", {}),
        ("I haven't had a break", {}),
        ("my cat slept 14 hours", {}),
        ("it's 3 o'clock", {"at": "03:00"}),
        ("I need to arrive by 6am", {}),
        ("I slept 4-5 hours", {"slept_hours": 4}),
        ("I should mention I slept 4 hours", {"slept_hours": 4}),
        ("the kids kept me up, so I only got 3 hours of sleep", {"slept_hours": 3}),
        ("my kids kept me up, I slept 3 hours", {"slept_hours": 3}),
        ("I slept less than 5 hours", {}),
        ("most of our drivers sleep 5 hours", {}),
        ("counterfactual: KSS 9", {}),
        ("I'm tired and I've driven 3 hours", {"driving_minutes": 180}),
        ("my wife has been driving for 3 hours", {}),
        ("my co-driver slept 8 hours", {}),
        ("I usually sleep 8 hours", {}),
        ("I wish I had slept 8 hours", {}),
        ("I slept 10 hours in the last 3 days", {}),
        ("I've been driving for 3 days", {}),
        ("my shift ends at 6am", {}),
        ("I'm taking a break in 20 minutes", {}),
        ("I almost took a break", {}),
        ("wake me up in 20 minutes", {}),
    ],
)
def test_only_what_is_stated_is_recorded(text, changes):
    recorded = [r.changes for r in read(text) if r.intent == "update"]
    assert recorded == ([changes] if changes else [])


@pytest.mark.parametrize(
    ("messages", "intents"),
    [
        (["what's the risk for the other driver?"], ["declined"]),
        (["my friend's SDNN is 120, is that high?"], ["declined"]),
        (["my wife wants to know my heart rate"], ["value"]),
        (["what's the main driver of the score?"], ["why_level"]),
        (["HF/LF ratio"], ["declined"]),
        (["pNN20"], ["declined"]),
        (["the 95th percentile of heart rate"], ["declined"]),
        (["how do I delete the recording?"], ["declined"]),
        (["don't tell me my pulse, tell me my risk"], ["level"]),
        (["I don't need a break, right?"], ["advice"]),
        (["was I drowsy in the first 5 minutes?"], ["when_drowsy"]),
        (["what was my score at 5:00?"], ["when_drowsy"]),
        (["what is my risk now?"], ["level"]),
        (["what is my risk?", "and in the first minute?"], ["when_drowsy"]),
        (["what is my risk in the last minute?"], ["level"]),
        (["does coffee help?", "why?"], ["unclear"]),
        (["I can't keep my eyes open, what's my pulse?"], ["value"]),
        (["I see. I slept 4 hours."], ["update"]),
        (["hello", "why?"], ["why_level"]),
        (["I was drowsy earlier, when did it start?"], ["when_drowsy"]),
        (["did I have a microsleep?"], ["knowledge"]),
        (
            ["pulse? risk? how long is it? was it noisy? can I drive?"],
            ["value", "level", "recording", "quality", "declined"],
        ),
        (["pulse " * 400], ["declined"]),
    ],
)
def test_no_other_question_is_answered_than_the_one_asked(messages, intents):
    assert [request.intent for request in read(*messages)] == intents


def test_each_metric_keeps_its_own_side():
    extremes = [(r.metrics, r.extremes) for r in read("highest pulse and lowest SDNN")]
    assert extremes == [(("mean_hr_bpm",), ("highest",)), (("sdnn_ms",), ("lowest",))]
    claims = [(r.intent, r.claim) for r in read("why is my pulse low and my SDNN high?")]
    assert claims == [("diagnose", "low"), ("diagnose", "high")]


@pytest.mark.parametrize(
    ("messages", "limit"),
    [
        (["how long was my pulse not above 70?"], Limit("under", 70)),
        (["how long was my pulse under 70?", "and over 80?"], Limit("over", 80)),
        (["how long was my pulse under 70?", "and 65?"], Limit("under", 65)),
    ],
)
def test_limits(messages, limit):
    assert [(r.intent, r.limit) for r in read(*messages)] == [("beyond", limit)]


@pytest.mark.parametrize("stage", rules())
def test_each_rule_answers_its_own_example(stage):
    """Neither an earlier rule nor the transformer takes it away."""
    for rule in rules()[stage]:
        clause = tag_with_spans(normalise(rule.example.removesuffix("?")), TEN_MINUTES)
        assert first_fitting(stage, clause) is rule, rule.example
    intents = {rule.example: read(rule.example)[0].intent for rule in rules()[stage]}
    asked = {rule.example: rule.ask for rule in rules()[stage] if rule.topic != "take back"}
    assert {example: intents[example] for example in asked} == asked


def test_the_shipped_weights_fit_the_examples():
    """If this fails, refit: python -m training.language reader"""
    sample = [example for line in lines()[::150] if not (example := parsed(line)).words[0].is_loose]
    read_as = [
        [max(part.chances, key=part.chances.get) for part in Message(one.text).parts] for one in sample
    ]
    assert sum(
        set(one.labels) == set(labels) for one, labels in zip(sample, read_as, strict=True)
    ) >= 0.85 * len(sample)


def test_a_stretch_on_the_clock_may_cross_midnight():
    # Half an hour that ends at 00:20.
    [asked] = talk.read("pulse from 23:55 to 00:10", frame=Frame(1800.0, 1 / 3))
    assert (asked.spans[0].start_s, asked.spans[0].end_s) == pytest.approx((300, 1200))
