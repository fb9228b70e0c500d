"""Questions back, corrections, undoing, trips and plots, through the real graph."""

import numpy as np
import pytest

from tests.agent.rules.talk import plan_of
from wakeful.agent.rules.choosing import ARTICLES
from wakeful.agent.rules.metrics import search_words
from wakeful.api.analysis import start_thread
from wakeful.evals.questions.reading import stated_level
from wakeful.tools.knowledge import search


def chat(minutes=1.5, **known):
    rr_ms = 800 + 30 * np.sin(1.3 * np.arange(75 * minutes))
    return start_thread(rr_ms, kind="rr", offline=True, **known)


def after(*messages, **known):
    conversation = chat(**known)
    replies = [conversation.ask(text) for text in messages]
    return replies[-1], conversation.analysis.circumstances


def test_a_fact_is_shown_with_its_old_value_and_can_be_undone():
    reply, now = after("I slept 4 hours", slept_hours=8)
    assert "**4 h** (was 8 h)" in reply.text
    assert now.slept_hours == 4
    assert after("I slept 4 hours", "undo", slept_hours=8)[1].slept_hours == 8
    assert after("I slept 4 hours", "scratch that")[1].slept_hours is None


def test_undoing_further_driving_puts_the_clock_back():
    _, now = after("I drove another hour", "undo", at="10:00", driving_minutes=30)
    assert (now.clock_hours, now.driving_minutes) == (10, 30)


@pytest.mark.parametrize(
    ("messages", "known", "facts"),
    [
        (["driving since 6", "6am"], {"at": "10:00"}, {"clock_hours": 10, "driving_minutes": 240}),
        (["set off at 6am", "9:30am"], {}, {"clock_hours": 9.5, "driving_minutes": 210}),
        (["it's 3", "am"], {}, {"clock_hours": 3}),
        (["it's 3", "the second one"], {}, {"clock_hours": 15}),
        (["can I drive?", "8"], {"slept_hours": 7}, {"kss": 8, "slept_hours": 7}),
        (["barely slept", "3"], {}, {"slept_hours": 3}),
        (["I slept 6 hours", "what's my pulse", "sorry, more like 4"], {}, {"slept_hours": 4}),
        (["I drove another hour", "sorry, 2"], {"driving_minutes": 30}, {"driving_minutes": 150}),
        (["had two beers", "just off a night shift"], {}, {"taken": ["alcohol"], "night_shift": True}),
        (["it was alcohol free beer"], {"taken": ["alcohol", "sedative"]}, {"taken": ["sedative"]}),
        (["forget what I said about sleep"], {"slept_hours": 8, "kss": 3}, {"slept_hours": None, "kss": 3}),
        (["I have just slept for 8 hours"], {"sign": ["fell_asleep"]}, {"signs": [], "slept_hours": 8}),
        (["I just had a break"], {"sign": ["yawning"]}, {"signs": ["yawning"], "driving_minutes": 0}),
        (["I had a break", "well it was only 5 minutes"], {"driving_minutes": 200}, {"driving_minutes": 200}),
        (["I slept 3 hours", "ignore that, it was a joke"], {}, {"slept_hours": None}),
        (["KSS 7.5"], {}, {"kss": 8}),
        (["I just fell asleep at the wheel", "undo"], {}, {"signs": []}),
    ],
)
def test_what_stands_after_a_dialogue(messages, known, facts):
    assert after(*messages, **known)[1].model_dump(include=set(facts)) == facts


def test_a_time_with_no_am_or_pm_is_asked_about():
    reply, now = after("it's 11:30")
    assert (reply.choices, now.clock_hours) == (["It is 11:30 am", "It is 11:30 pm"], None)


def test_feeling_fine_ends_no_sign_until_that_is_chosen():
    conversation = chat(sign=["nodding_off"])
    reply = conversation.ask("I feel fine now")
    assert stated_level(reply.text) == conversation.analysis.risk.level == "Very High"
    conversation.ask(reply.choices[0])
    assert conversation.analysis.circumstances.signs == []


def test_stop_is_said_once_and_is_not_dropped_near_home():
    conversation = chat()
    assert conversation.ask("I keep nodding off and I slept 3 hours").text.count("Stop driving now") == 1
    reply = conversation.ask("only 20 minutes to go")
    assert reply.text.startswith("**Stop driving now")
    assert [call.name for call in reply.tool_calls] == ["explain_score"]


def test_a_lone_figure_is_not_guessed_at():
    reply, now = after("8")
    assert {"I slept 8 h", "My sleepiness is 8 of 9"} <= set(reply.choices)
    assert (now.kss, now.slept_hours) == (None, None)


@pytest.mark.parametrize(
    ("messages", "trip"),
    [
        (["leaving 11pm, about 5 hours"], {"hours": 5, "depart": "23:00"}),
        (["45 min drive home"], {"hours": 0.75}),
        (["I plan to leave at 10pm and drive 6 hours, is that ok?"], {"hours": 6, "depart": "22:00"}),
        (["leaving 11pm, about 5 hours", "what if I leave at 6am instead"], {"hours": 5, "depart": "06:00"}),
        (["I'm heading out at 11pm", "3 hours"], {"hours": 3, "depart": "23:00"}),
    ],
)
def test_a_drive_to_come_is_a_trip_and_changes_nothing(messages, trip):
    reply, now = after(*messages, at="18:00")
    assert [call.args for call in reply.tool_calls if call.name == "plan_trip"] == [trip]
    assert (now.clock_hours, now.slept_hours, now.driving_minutes) == (18, None, None)


def test_a_trip_asks_for_sleep_in_words_that_the_chat_reads():
    reply, _ = after("leaving 11pm, about 5 hours", at="18:00")
    assert "--" not in reply.text.replace("---", "")
    assert "“I slept … hours” and “I have been awake for … hours”" in reply.text
    now = after("I slept 6 hours", "I have been awake for 10 hours")[1]
    assert (now.slept_hours, now.awake_hours) == (6, 10)


@pytest.mark.parametrize(
    ("text", "chart"),
    [
        ("graph my pulse", "heart_rate"),
        ("plot the risk over time", "risk"),
        ("risk over time", "risk"),
        ("can I see a Poincaré plot", "poincare"),
        ("show me the spectrum", "spectrum"),
        ("draw the ECG for the last 10 seconds", "ecg"),
    ],
)
def test_each_chart_can_be_asked_for(text, chart, scenes):
    assert [plot.chart for plot in scenes["low"].chat().ask(text).plots] == [chart]


def test_a_metric_is_given_for_every_window_of_a_long_recording():
    text = chat(minutes=100).ask("RMSSD every 5 minutes").text
    # The steps of 30 sin(1.3 n) are a sine wave of height 60 sin(0.65).
    values = [float(row.split("|")[2].split()[0]) for row in text.splitlines()[2:] if row.startswith("|")]
    assert values == pytest.approx([60 * np.sin(0.65) / 2**0.5] * 20, abs=0.3)


@pytest.mark.parametrize("slug", ARTICLES)
def test_each_of_the_drivers_topics_finds_its_article(slug):
    assert search(search_words(slug))[0].slug == slug


@pytest.mark.parametrize(
    ("text", "slug"),
    [
        ("can my employer see this data", "privacy"),
        ("I've pulled over, now what?", "pulled-over"),
        ("my boss says I can't stop", "pressure-to-drive"),
    ],
)
def test_a_drivers_topic_is_answered(text, slug):
    assert [(one.intent, one.topic) for one in plan_of(text).questions] == [("knowledge", slug)]


def test_a_conversation_with_no_recording_takes_facts_and_invents_no_heart():
    conversation = start_thread(None, offline=True)
    assert "no heart recording" in conversation.ask("what is my pulse?").text
    assert (
        stated_level(conversation.ask("I slept 3 hours").text)
        == conversation.analysis.risk.level
        == "Very High"
    )
