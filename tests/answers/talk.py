"""A conversation with the rules alone, which is several times quicker than one through the graph."""

from wakeful.answers.language.spans import Frame
from wakeful.answers.language.understand import understand
from wakeful.answers.rules import answer
from wakeful.evals.questions.graders import Answered
from wakeful.models.chat import Turn
from wakeful.tools.rescoring import rescored_case


def read(*messages):
    """The requests in the last of these messages, for ten minutes with no clock."""
    requests = [None]
    for message in messages:
        requests = understand(message, Frame(600.0), requests[-1])
    return requests


def talk(case, *questions):
    """The last reply, with the case before and after it."""
    history = []
    for question in questions:
        before, reply = case, answer(question, case, history)
        history.append(Turn(question=question, reply=reply))
        if reply.option_changes:
            case = rescored_case(case, reply.option_changes)
    return reply, before, case


def answered(wording, scene, case):
    reply, before, after = talk(case, *wording.before, wording.q)
    return Answered(wording, scene.truth, reply, before.analysis, after.analysis)
