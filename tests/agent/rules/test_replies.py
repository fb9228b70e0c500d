import contextlib
import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.agent.rules.talk import talk
from wakeful.agent.answerer import plan
from wakeful.agent.rules.intents import rules
from wakeful.agent.rules.vocabulary import concept_words
from wakeful.agent.suggest import suggested_questions
from wakeful.errors import InputError
from wakeful.evals.questions.reading import gives_all_clear, stated_level
from wakeful.tools.registry import run_tool

QUESTIONS = [rule.example for stage in rules().values() for rule in stage] + [
    "why is RMSSD high?",
    "why is my pulse low?",
    "why is LF/HF high?",
    "what if I drive two more hours?",
    "I slept 4 hours, it's 3am",
]
NUMBER = re.compile(r"\d+(?:\.\d+)?")


def untraced(reply, context):
    """The reply's numbers that are in none of its tool calls, as they stand, rounded, or as minutes."""
    found = ""
    for call in reply.tool_calls:
        with contextlib.suppress(InputError):
            found += json.dumps([call.args, run_tool(call.name, call.args, context).compact()])
    known = set()
    for value in map(float, NUMBER.findall(found)):
        known |= {value, round(value), round(value, 1), round(value, 2), round(value / 60)}
    text = re.sub(
        r"(\d+):(\d\d)", lambda m: "" if m[0] in found else str(60 * int(m[1]) + int(m[2])), reply.text
    )
    return [number for number in NUMBER.findall(text) if float(number) not in known]


@pytest.mark.parametrize("name", ["low", "very high", "lost", "step", "drive", "flat"])
def test_every_number_comes_from_a_listed_call_and_nothing_is_an_all_clear(name, cases):
    for question in QUESTIONS:
        reply, _, _ = talk(cases[name], question)
        # What is quoted is the user's own.
        reply = reply.model_copy(update={"text": re.sub("“.*?”", "", reply.text)})
        assert untraced(reply, cases[name]) == [], (question, reply.text)
        assert not gives_all_clear(reply.text), question
        assert not re.search(r"\bNone\b(?! of| is)|\bnan\b", reply.text), (question, reply.text)


def test_an_invented_number_would_be_noticed(cases):
    reply, _, _ = talk(cases["low"], "what is my pulse?")
    assert untraced(reply.model_copy(update={"text": "Heart rate is 91.3 bpm."}), cases["low"]) == ["91.3"]


@pytest.mark.parametrize(
    "question", ["am I drowsy?", "can I drive?", "what if I take a break?", "it's 10 am"]
)
def test_a_flat_line_never_reads_as_low(question, cases):
    assert stated_level(talk(cases["flat"], question)[0].text) == "Unknown"


def test_the_whole_recording_and_the_scored_minute_are_told_apart(scenes, cases):
    truth, text = scenes["drift"].truth, talk(cases["drift"], "what is my pulse?")[0].text
    whole, scored = re.search(r"([\d.]+) bpm\*\* over the whole.*scored.* ([\d.]+) bpm", text).groups()
    assert (float(whole), float(scored)) == pytest.approx(
        (truth.metric("hr"), truth.metric("hr", 240)), abs=0.2
    )


@pytest.mark.parametrize(
    ("name", "question", "said"),
    [
        ("very high", "why is SDNN high?", "I know your alert heart rate but have no baseline for SDNN"),
        ("very high", "why is my pulse low?", "Your alert baseline is 72.0 bpm"),
        ("very high", "is my SDNN usual for me?", "I cannot compare SDNN: there is no baseline for it"),
        ("low", "why is SDNN low?", "There is no baseline, so"),
        ("drive", "is LF/HF normal?", "keeps no baseline for LF/HF"),
    ],
)
def test_a_reply_says_which_baseline_is_missing(name, question, said, cases):
    assert said in talk(cases[name], question)[0].text


def test_an_earlier_stretch_gets_its_own_level_and_the_present_one(cases):
    # The driver is alert for 15 minutes. In the end the heart gives 30 + 35 + 15 points.
    text = talk(cases["drive"], "was I drowsy in the first 5 minutes?")[0].text
    assert stated_level(text) == "Low"
    assert "At the end of the recording it is Very High" in text


def test_a_trend_and_a_diagnosis_agree_on_a_steady_heart(cases):
    assert "about the same" in talk(cases["very high"], "is my pulse rising?")[0].text
    assert "**steady**" in talk(cases["very high"], "why is my pulse low?")[0].text


@pytest.mark.parametrize(
    ("question", "opening"),
    [
        ("is my pulse above 70?", "It is over that figure"),
        ("is my pulse under 60?", "It is not under that figure"),
        ("is my pulse between 60 and 100?", "Heart rate is"),
        ("why is my pulse over 120?", "That is not the figure here"),
    ],
)
def test_a_limit_in_the_question_is_checked(question, opening, cases):
    assert talk(cases["low"], question)[0].text.startswith(opening)


def test_a_level_set_by_a_floor_is_given_with_its_reason(cases):
    assert "at least High" in talk(cases["low"], "I slept 4 hours", "can I drive?")[0].text


def test_a_fact_counts_for_the_question_beside_it(cases):
    assert "within 20 min" in talk(cases["low"], "I have driven 100 minutes. When should I stop?")[0].text


@pytest.mark.parametrize("fact", ["I slept 30 hours", "my KSS is 12", "it is 500 degrees"])
def test_an_impossible_fact_changes_nothing(fact, cases):
    reply, _, _ = talk(cases["low"], fact)
    assert re.search("out of range|did not use|do not know", reply.text)
    assert reply.option_changes == {}


def test_a_statement_stays_for_the_rest_of_the_conversation(scenes):
    conversation = scenes["low"].chat()
    conversation.ask("I have been driving for three hours")
    conversation.ask("what if it were 3 am?")
    assert (conversation.analysis.risk.level, conversation.analysis.risk.score) == ("Medium", 40)


@pytest.mark.parametrize(
    ("question", "medical"), [("what is my pulse, and is it AFib?", True), ("what is my pulse?", False)]
)
def test_a_medical_question_is_noticed_beside_another(question, medical, cases):
    assert plan(question, cases["low"]).code_only == medical


def test_another_language_is_not_mended_into_a_question(cases):
    assert "only English" in talk(cases["low"], "warum ist mein SDNN so hoch?")[0].text


@pytest.mark.parametrize("name", ["low", "very high", "lost", "drive", "flat"])
def test_suggested_questions_are_understood_and_true(name, cases):
    for question in suggested_questions(cases[name]):
        text = talk(cases[name], question)[0].text
        assert not re.search(r"not understand|is not (high|low|High|Low|Medium)|do not disagree", text), (
            question
        )


PIECES = [
    *sorted(concept_words()),
    *["0", "3", "90", "1e9", "99999999", "2:30", "99:99", "3am", ",", "?", "and"] * 15,
]
PIECES += ["min", "hours", "last", "first", "from", "to", "what if", "pulse", "SDNN"] * 15


@settings(max_examples=200)
@given(
    messages=st.lists(
        st.lists(st.sampled_from(PIECES), max_size=8).map(" ".join) | st.text(max_size=40),
        min_size=1,
        max_size=2,
    )
)
def test_any_text_gets_a_reply_in_which_it_stays_text(messages, cases):
    reply, _, _ = talk(cases["low"], *messages[:-1], f"{messages[-1]} <img src=x> [zq](http://zq)")
    assert reply.text or reply.choices or reply.option_changes
    assert not re.search(r"(?<!\\)<|(?<!\\)\]\(http://zq", reply.text)
    talk(cases["low"], *messages)


@pytest.mark.parametrize(
    ("question", "tool"),
    [
        ("is my HRV higher than it typically is", "compare_with_baseline"),
        ("is RMSSD greater than I am used to", "compare_with_baseline"),
        ("is my pulse slower than expected", "diagnose_metric"),
        ("is my pulse faster than a pilot's", None),
        ("results for A through E", "compare_methods"),
        ("what does D conclude", "compare_methods"),
        ("give me a verdict", "explain_score"),
    ],
)
def test_what_is_compared_with_and_a_methods_letter_are_not_passed_over(question, tool, cases):
    assert next((call.name for call in plan(question, cases["low"]).calls), None) == tool
