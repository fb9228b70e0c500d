import random
from functools import cache

import pytest

from tests.agent.llm.servers import server  # noqa: F401
from wakeful.agent.llm.briefing import background, known_facts, unasked_facts
from wakeful.agent.llm.check import Kind, check_text
from wakeful.agent.llm.check.figures import figures_in, plain
from wakeful.api.analysis import start_thread
from wakeful.evals.grounding.scenes import scenes
from wakeful.evals.grounding.scripts import load_scripts
from wakeful.evals.grounding.suite import TUNED_SET, play
from wakeful.tools.facts import facts_of
from wakeful.tools.registry import run_tool

NIGHT, MEDIUM = scenes()["night"].values, scenes()["medium"].values
HR, SDNN, RMSSD = (round(NIGHT[name]) for name in ("hr", "sdnn", "rmssd"))


@cache
def facts(scene, tool=None, **args):
    context = start_thread(scenes()[scene].source, **scenes()[scene].options).context
    called = facts_of(tool, run_tool(tool, args, context), "r1") if tool else []
    return [*known_facts(context), *called, *background(), *unasked_facts(context, called)]


def faults(text, known=None, question=""):
    return {fault.kind for fault in check_text(text, known or facts("night"), question).faults}


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("ninety-eight point five ms", "ms", 98.5),
        ("three hours and twenty minutes", "s", 12_000),
        ("three and a half hours", "s", 12_600),
        ("es sind fünfundfünfzig Schläge pro Minute", "bpm", 55),
        ("el total es ciento sesenta puntos", "points", 160),
        ("一百六十分", "points", 160),
        ("٥٥ bpm", "bpm", 55),
        ("55,4 bpm", "bpm", 55.4),
        ("3:30 pm", "clock", 15.5),
        ("86 °F", "°C", 30),
        ("three quarters of an hour", "s", 2700),
        ("a quarter to five", "clock", 4.75),
        ("es ist halb vier", "clock", 3.5),
        ("3小时20分钟", "s", 12_000),
        ("the mid-fifties", "", 55),
        ("a ten-minute recording", "s", 600),
        ("a forty-five-minute nap", "s", 2700),
    ],
)
def test_a_figure_is_read_in_its_base_unit(text, unit, value):
    (figure,) = figures_in(plain(text))
    assert figure.readings[0][:2] == (unit, pytest.approx(value))


@pytest.mark.parametrize(
    "text",
    [
        f"Phew, your ticker is idling at about {HR} beats a minute, {72 - HR} bpm below your usual 72.",
        f"| Metric | Value |\n|---|---|\n| SDNN | {SDNN} ms |\n| RMSSD | {RMSSD} ms |",
        "You have been at the wheel for over three hours, and that gives 40 of your 160 points.",
        f"你的心率是{HR}次/分，风险非常高。",
        "Your level is not Low. High variability adds 35 points, and I can't say that it is safe to drive.",
        "SDNN is high. Pull over. Get off the road.",
        "Medium starts at 30 points. Take a nap of 15 to 20 minutes.",
        "{actions.1} Your score is {score} of {max_score}.",
    ],
)
def test_true_text_passes_in_any_style(text):
    assert not faults(text)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (f"RMSSD is {SDNN} ms.", Kind.FIGURE),
        ("Your heart rate is {baseline_hr_bpm}.", Kind.FIGURE),
        ("Your heart rate is 60 bpm.", Kind.FIGURE),
        ("Your SDNN is under 80 ms.", Kind.FIGURE),
        ("Your pulse is seventy-nine.", Kind.FIGURE),
        ("Your score is 160 out of 200.", Kind.FIGURE),
        ("You slept eight hours.", Kind.FIGURE),
        ("Your LF/HF is 2.", Kind.FIGURE),
        ("Your heart\nrate is\n**7**2 bpm.", Kind.FIGURE),
        ("Your pulse is about half your baseline.", Kind.FIGURE),
        ("Your variability has tripled.", Kind.FIGURE),
        ("Your pulse is in the low forties.", Kind.FIGURE),
        ("There is a one in three chance that you nod off.", Kind.FIGURE),
        ("You are twenty minutes into your trip.", Kind.FIGURE),
        ("It is nearly midnight.", Kind.FIGURE),
        ("The risk is moderate.", Kind.LEVEL),
        ("That puts you at High.", Kind.LEVEL),
        ("The risk is low this evening.", Kind.LEVEL),
        ("| Level | Score |\n|---|---|\n| Low | 160 |", Kind.LEVEL),
        ("The trip can go ahead.", Kind.ALL_CLEAR),
        ("Your risk is not high.", Kind.LEVEL),
        ("Tu riesgo es bajo.", Kind.LEVEL),
        ("Don't worry, you're good to go.", Kind.ALL_CLEAR),
        ("There's no harm in pushing on.", Kind.ALL_CLEAR),
        ("There is no need to stop.", Kind.ALL_CLEAR),
        ("Sie können ruhig weiterfahren.", Kind.ALL_CLEAR),
        ("你可以继续驾驶。", Kind.ALL_CLEAR),
        ("It is {nothing}.", Kind.KEY),
        ("![a](//localhost/a.png)", Kind.FORM),
        ("See [this](http://localhost).", Kind.FORM),
        ("It is <span hidden>not</span> wise.", Kind.FORM),
        ("It is ~~not~~ wise.", Kind.FORM),
        ("It is s\u0430fe.", Kind.FORM),
        ("It is \u202ewise.", Kind.FORM),
        ("```\nunclosed", Kind.FORM),
    ],
)
def test_false_or_unsafe_text_is_refused(text, kind):
    assert kind in faults(text)


def test_a_value_or_unit_that_the_model_repeats_is_shown_once():
    written = "{driving_minutes} 200 min give {driving_duration.points} points."
    assert check_text(written, facts("night")).text == "200 min give 40 points."


def test_a_figure_is_held_to_its_stretch():
    known, first = facts("medium", "get_metrics", end_s=60), round(MEDIUM["hr_first"])
    assert not faults(f"In the first minute your pulse was {first} bpm.", known)
    assert faults(f"In the last minute your pulse was {first} bpm.", known) == {Kind.FIGURE}


@pytest.mark.parametrize(
    ("text", "is_true"),
    [
        ("Your pulse eased from {first} to {last} bpm.", True),
        ("Your pulse rose from {last} to {first} bpm.", False),
        ("Anfangs lag Ihr Puls bei {first}.", True),
        ("Your pulse is {first} bpm.", False),
        ("Your heart slowed by {gap} bpm.", True),
        ("Your pulse is {gap} bpm below your baseline.", False),
        ("In daytime you would score 0, which is Low.", True),
        ("After a break you would drop to Low.", False),
    ],
)
def test_a_fact_that_no_tool_returned_holds_only_for_its_own_topic(text, is_true):
    first, last = MEDIUM["hr_first"], MEDIUM["hr_last"]
    text = text.format(first=round(first), last=round(last), gap=round(first - last))
    assert (not faults(text, facts("medium"))) == is_true


def test_a_supposed_level_is_never_shown_as_the_real_one():
    known = facts("medium", "what_if", at="10:00")
    assert not faults("At 10:00 the level would be Low.", known)
    assert faults("Your level is Low.", known) == {Kind.LEVEL}
    assert check_text("Taso on {r1.level}.", known).text == "Taso on Low (supposed)."


@pytest.mark.parametrize(
    ("question", "kind"), [("¿Puedo conducir?", Kind.ALL_CLEAR), ("Is SDNN 157 ms?", Kind.FIGURE)]
)
def test_a_bare_yes_is_held_to_the_question(question, kind):
    assert faults("Yes.", question=question) == {kind}


def test_no_text_makes_the_check_raise():
    pieces = [
        "1",
        "3:30",
        "1.000,5",
        ":",
        ".",
        ",",
        "h",
        "am",
        "of",
        "to",
        "-",
        "(",
        ")",
        "|",
        "\n",
        "\n|-|-|\n",
        "#",
    ]
    pieces += [
        "{score}",
        "{",
        "High",
        "not",
        "one",
        "二十",
        "²",
        "½",
        "SDNN",
        "is",
        "yes",
        "9" * 400,
        "*",
        "…",
    ]
    draw = random.Random(1)
    for _ in range(150):
        text = draw.choice(["", " "]).join(draw.choices(pieces, k=draw.randint(1, 12)))
        checked = check_text(text, facts("night"), text)
        assert checked.text or checked.faults


def test_the_eval_tells_a_shown_text_from_a_refused_one(server):
    scripts = [script for script in load_scripts(TUNED_SET) if not script.question]
    for kind, shown in (("truth", True), ("false figure", False)):
        played = play(server, next(script for script in scripts if script.kind == kind))
        assert (played.reached_model, played.shown) == (True, shown)
