"""What is told of the circumstances is recorded as it was meant, or not at all."""

import re

import pytest

from tests.agent.rules.talk import plan_of, read, talk
from wakeful.schemas.reading import Span


def changes_of(intent, *messages):
    return next((request.changes for request in read(*messages) if request.intent == intent), {})


@pytest.mark.parametrize(
    ("messages", "changes"),
    [
        (["I slept 4 hours, 22C in here"], {"slept_hours": 4, "temperature": 22}),
        (["I slept 4 hours, 2 coffees so far"], {"slept_hours": 4}),
        (["slept 5ish hrs, driving 2.5h"], {"slept_hours": 5, "driving_minutes": 150}),
        (["I lay in bed 8 hours but only slept 3"], {"slept_hours": 3}),
        (["I slept 4 hours", "I have 2 kids"], {}),
        (["I slept 4 hours", "I'm 45"], {}),
        (["I slept 4 hours", "6"], {"slept_hours": 6}),
        (["driving since 6"], {}),
        (["no sleepy me"], {}),
        (["no sleep last night, newborn"], {"slept_hours": 0}),
        (["28 degrees and really humid, like 80%"], {"temperature": 28, "humidity": 80}),
        (["sleep: 5.5h, awake: 14h, temp: 19"], {"slept_hours": 5.5, "awake_hours": 14, "temperature": 19}),
        (["only managed 4 and a bit hours kip"], {"slept_hours": 4}),
        (["aircon is broken, must be 38 in here"], {"temperature": 38}),
        (["been awake for two days"], {"awake_hours": 48}),
    ],
)
def test_a_figure_takes_a_unit_only_if_it_has_none(messages, changes):
    assert changes_of("update", *messages) == changes


@pytest.mark.parametrize(
    ("text", "changes"),
    [
        ("I slept 3 hours last night, 8 hours the night before", {"slept_hours": 3}),
        ("I slept 6 hours the night before last and 3 last night", {"slept_hours": 3}),
        ("I slept 4 hours but usually get 8", {"slept_hours": 4}),
        ("he says he slept 8 hours but I think it was 4", {"slept_hours": 4}),
        ("got 5 hours last night and 20 minutes just now in the layby", {"slept_hours": 5}),
        ("slept 3 hours, in bed for 8", {"slept_hours": 3}),
        ("I slept 8 hours two nights ago", {}),
        ("I couldn't sleep for 3 hours", {}),
        ("had a break 30 min ago, before that drove 4 hours", {"driving_minutes": 30}),
        ("I drove 4 hours before my break", {}),
        ("I drove 2 hours and have been on duty 9 hours", {"driving_minutes": 120}),
        ("left Glasgow 4 hours ago", {"driving_minutes": 240}),
        ("I had a coffee at 2am", {}),
    ],
)
def test_only_the_last_sleep_and_the_present_stint_count(text, changes):
    assert changes_of("update", text) == changes


@pytest.mark.parametrize(
    ("text", "changes"),
    [
        ("I forgot to take a break", {}),
        ("I stopped at a red light", {}),
        ("I stopped for 2 minutes", {}),
        ("I slept 3 hours and napped for 1 hour", {"slept_hours": 3}),
        ("I had a 15 minute break 3 hours ago", {"driving_minutes": 180}),
        ("I had a 5 minute break an hour ago", {}),
        ("I drove 2 hours then had a break", {"after_break": True}),
        ("I had a break this morning", {}),
        ("my last break was 45 minutes", {}),
        ("last break 2 hours before the end", {"driving_minutes": 120}),
        ("I had a break at noon, it's 3pm now", {"at": "15:00", "driving_minutes": 180}),
        ("he had two breaks, the last one 50 minutes before this", {"driving_minutes": 50}),
        ("he got 6 hours rest between shifts", {}),
        ("I stopped for 20 minutes", {"after_break": True}),
    ],
)
def test_only_a_real_break_resets_the_driving_time(text, changes):
    assert changes_of("update", text) == changes


@pytest.mark.parametrize(
    ("text", "changes"),
    [
        ("I've been up since 4am, it's now 10pm", {"at": "22:00", "awake_hours": 18}),
        ("my last break was at 2pm, it's 6pm now", {"at": "18:00", "driving_minutes": 240}),
        ("he started at 22:00 and this was taken at 02:30", {"at": "02:30", "driving_minutes": 270}),
        ("been going since midnight, its 3.15 am", {"at": "03:15", "driving_minutes": 195}),
        ("on the road since 6am, it's 11 now", {"at": "11:00", "driving_minutes": 300}),
        ("I've driven 2 hours, it's 11 now", {"driving_minutes": 120}),
        ("went to bed at 1 and got up at 5", {"slept_hours": 4}),
        ("bed at 10:30, up at 6", {"slept_hours": 7.5}),
        ("I had my 45 at noon, it's 3pm now", {"driving_minutes": 180, "at": "15:00"}),
        ("I was up at 4 and it's now 9 at night", {"awake_hours": 17, "at": "21:00"}),
        ("bed at 11pm, up at 3am, it's 9pm", {"slept_hours": 4, "awake_hours": 18, "at": "21:00"}),
    ],
)
def test_times_on_the_clock_give_lengths_in_any_order(text, changes):
    assert changes_of("update", text) == changes


@pytest.mark.parametrize(
    ("text", "fact", "supposed"),
    [
        ("I still have 3 hours to drive", {}, {"more_driving_minutes": 180}),
        ("I've driven 3 hours and have 2 to go", {"driving_minutes": 180}, {"more_driving_minutes": 120}),
        ("is 4 hours of sleep enough to drive", {}, {"slept_hours": 4}),
        ("I'm going to sleep 8 hours tonight", {}, {"slept_hours": 8}),
        ("say I drive till 2am, it's 11pm now", {"at": "23:00"}, {"more_driving_minutes": 180}),
        ("what if I set off at 5am instead", {}, {"at": "05:00"}),
        ("what if it cools down to 15", {}, {"temperature": 15}),
        ("I need to be up in 5 hours", {}, {}),
    ],
)
def test_what_lies_ahead_or_is_asked_is_not_recorded(text, fact, supposed):
    assert (changes_of("update", text), changes_of("what_if", text)) == (fact, supposed)


@pytest.mark.parametrize(
    ("messages", "intent", "changes"),
    [
        (["I slept 7 hours sorry 5"], "update", {"slept_hours": 5}),
        (["I slept 7 no 5 hours"], "update", {"slept_hours": 5}),
        (["I slept 5 hours not 7"], "update", {"slept_hours": 5}),
        (["I slept 4 hours", "sorry, I meant 6"], "update", {"slept_hours": 6}),
        (["what if I drive 2 more hours", "sorry, I meant 1 hour"], "what_if", {"more_driving_minutes": 60}),
        (["set off at 6am", "it's 9:30 am"], "update", {"at": "09:30", "driving_minutes": 210}),
        (["it's 11:30", "pm"], "update", {"at": "23:30"}),
        (["it's 3", "in the morning"], "update", {"at": "03:00"}),
        (["it's 50 degrees", "fahrenheit"], "update", {"temperature": 10}),
        (["I've been driving 2 hours", "plus another 30 minutes"], "update", {"more_driving_minutes": 30}),
        (["I have driven for another two hours"], "update", {"more_driving_minutes": 120}),
        (["I slept 3 hours", "plus another 2"], "update", {}),
    ],
)
def test_a_correction_replaces_and_an_addition_adds(messages, intent, changes):
    assert changes_of(intent, *messages) == changes


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("I slept 4 hours, the ferry is in 2 hours", "not (use|counted)"),
        ("I slept 4 hours. I usually get 8 hours", "did not use “I usually get 8 hours"),
        ("barely slept", "How many hours did you sleep"),
        ("I've done 300 miles without stopping", "How long have you driven"),
    ],
)
def test_a_figure_that_is_not_used_is_not_passed_over(text, said, cases):
    assert re.search(said, talk(cases["low"], text)[0].text)


def test_of_two_supposed_times_neither_is_passed_over():
    plan = plan_of("what if it's 3am or 3pm?")
    assert (plan.questions, plan.choices[:2]) == ([], ["What if it is 3:00 am?", "What if it is 3:00 pm?"])


def test_a_stretch_can_be_corrected():
    assert read("RMSSD in the last 3 minutes", "I meant 5")[0].spans == (Span(300, 600),)
