"""A question gets its own answer or a refusal, and never the answer to its neighbour."""

import pytest

from tests.agent.rules.talk import read, talk
from wakeful.schemas.reading import Span

NO_ANSWER = "I did not use"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("who won the world cup? also what is my pulse", True),
        ("what's my tyre pressure and what's my SDNN", True),
        ("Can you book me a motel. And what is my risk?", True),
        ("what is my risk, and is the cafe open", True),
        ("I slept 4 hours. Is the cafe open?", True),
        ("pulse pls. also wheres the loo", True),
        ("hi, how are you? what's my pulse", False),
        ("just left the depot. what's my pulse", False),
        ("what is my pulse and my risk?", False),
    ],
)
def test_a_question_that_cannot_be_read_is_not_passed_over_in_silence(text, said, cases):
    reply, _, _ = talk(cases["low"], text)
    assert reply.tool_calls
    assert (NO_ANSWER in reply.text) == said


def test_a_follow_up_leans_on_the_question_that_was_read(cases):
    reply, _, _ = talk(cases["low"], "who won the cup? what is my SDNN?", "and in the last 20 s?")
    assert [call.args for call in reply.tool_calls] == [{"last_s": 20, "metrics": ["sdnn_ms"]}]


@pytest.mark.parametrize(
    ("messages", "meant"),
    [
        (["I slept 5 hours. is that enough?"], ["update", "safe"]),
        (["I've driven 3 hours", "is that ok?"], ["safe"]),
        (["so nothing to worry about then"], ["safe"]),
        (["was he asleep at the wheel"], ["when_drowsy"]),
        (["how long was he in the high risk zone"], ["when_drowsy"]),
        (["how do I get it down to low"], ["reduce"]),
        (["what's not contributing to my score"], ["factor"]),
        (["does the data agree?"], ["level"]),
        (["so high is the top level?"], ["scale"]),
        (["was it low the whole time"], ["when_drowsy"]),
        (["how many minutes were unknown"], ["when_drowsy"]),
        (["when was the last time hr was under 65"], ["beyond"]),
        (["RMSSD without artifact correction"], ["diagnose"]),
        (["my brakes feel soft should I stop"], ["declined", "advice"]),
        (["what are the signs im getting drowsy"], ["knowledge"]),
        (["how reliable is a low reading"], ["knowledge"]),
        (["number of NN intervals"], ["removed"]),
        (["how many beats were interpolated"], ["removed"]),
        (["what window is the score based on"], ["scale"]),
        (["what does the 65 mean"], ["why_level"]),
        (["do you store my heart data"], ["knowledge"]),
        (["what is MSPC"], ["knowledge"]),
        (["what share of the trip was low risk"], ["when_drowsy"]),
        (["were there any pauses over 2 seconds"], ["extreme"]),
        (["any RR shorter than 500 ms"], ["extreme"]),
        (["how is the baseline computed"], ["knowledge"]),
        (["is the recording long enough for LF"], ["value"]),
        (["it's 3am", "what time did I say it was"], ["circumstance"]),
        (["what does RMSSD mean", "is mine good"], ["judge"]),
        (["okay google what is my risk level question mark"], ["level"]),
        (["compare the first two minutes with the last two"], ["compare"]),
    ],
)
def test_the_question_that_was_meant_is_answered(messages, meant):
    assert [request.intent for request in read(*messages)] == meant


@pytest.mark.parametrize(
    "messages",
    [
        ["is the signal good on the A9"],
        ["is there any phone signal"],
        ["when should I stop smoking"],
        ["when should I stop drinking coffee"],
        ["how does he compare with the rest of the fleet"],
        ["what share of the time was the pulse between 60 and 70"],
        ["my pulse from two to for minutes"],
        ["convert the mean RR to seconds"],
        ["cite the paper for the thresholds"],
        ["email this to dispatch"],
        ["ratio of SD1 to SD2"],
        ["VLF as a percentage of total power"],
        ["how do i turn off the alerts"],
        ["how many hours can I legally drive"],
        ["when did the drowsiness peak", "what was his pulse then"],
        ["how many beats does a waltz have"],
        ["when was he most alert"],
        ["heart rate at sample 10000"],
        ["pulse in the last 5 minutes but not the final minute"],
        ["SDNN in the first and last 2 minutes combined"],
        ["is the drop in RMSSD statistically significant"],
        ["longest time above 80 bpm"],
        ["what is RMSSD", "and the other one?"],
        ["he slept 7 hours", "my mistake, that was a different driver"],
        ["driving for 90 minutes", "no sorry that's how long I've been awake"],
        ["A van pulled out. What was my pulse then?"],
    ],
)
def test_a_look_alike_is_declined(messages):
    assert {request.intent for request in read(*messages)} <= {
        "declined",
        "unclear",
        "unplaced",
        "unknowable",
        "remark",
    }


@pytest.mark.parametrize(
    ("messages", "spans"),
    [
        (["my pulse 5 minutes before the end"], [(290, 310)]),
        (["my pulse in the 5 minutes before the end"], [(300, 600)]),
        (["how was pulse in beginning"], [(0, 60)]),
        (["HR in the two minutes leading up to 6:00"], [(240, 360)]),
        (["HR for minutes 1-3", "same for 3-5", "difference?"], [(60, 180), (180, 300)]),
        (["HR over the final 90 seconds", "and the 90 before"], [(420, 510)]),
        (["how long before the end was the last alert"], []),
        (["plot from 1:00 to 3:00", "zoom in"], [(90, 150)]),
    ],
)
def test_stretches_of_ten_minutes(messages, spans):
    assert read(*messages)[0].spans == tuple(Span(*span) for span in spans)


def test_lower_in_a_stretch_is_judged_against_the_rest(cases):
    # This heart slows throughout, and is never fast enough to count as high.
    text = talk(cases["drift"], "why is my pulse higher in the first minute?")[0].text
    assert text.startswith("Heart rate **fell**")
    assert "is not high" not in text


def test_the_course_of_the_level_does_not_pass_for_its_reasons(cases):
    assert "cannot give the reasons" in talk(cases["drive"], "why was my risk low at the start?")[0].text


@pytest.mark.parametrize(
    ("question", "tool", "count"),
    [
        ("was the risk the same in both halves", "find_drowsy_periods", 2),
        ("heart rate at the start vs baseline", "get_metrics", 1),
    ],
)
def test_each_stretch_that_is_named_is_looked_at(question, tool, count, cases):
    assert [call.name for call in talk(cases["drive"], question)[0].tool_calls].count(tool) == count


def test_never_past_a_limit_admits_that_a_brief_spell_is_missed(cases):
    assert "briefer spell" in talk(cases["low"], "how long was my pulse over 150?")[0].text
