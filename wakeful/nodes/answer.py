"""Answering a question."""

from langgraph.runtime import Runtime

from wakeful.models.chat import Reply, Turn
from wakeful.models.options import Options
from wakeful.nodes.state import Run, State, case_of

_TURNS_KEPT = 30


def answer(state: State, runtime: Runtime[Run]) -> State:
    """Answer by the rules, or hand the question to the model."""
    from wakeful.answers import rules

    question, case, history = state["question"], case_of(state), state.get("history", [])
    if not case.options.uses_model:
        return _record(state, rules.answer(question, case, history), case.options)
    from wakeful.explainer.referral import emergency_reply
    from wakeful.explainer.work import Work

    if urgent := emergency_reply(question):
        return _record(state, urgent, case.options)
    return State(work=Work(case, question, history, runtime.context.api_key))


def reply(state: State) -> State:
    """Record the model's checked answer, or the rules' if the model failed."""
    work = state["work"]
    work.next_step = None
    # Starting from the first options undoes whatever a failed model changed.
    return _record(state, work.reply(), work.first_case.options)


def _record(state: State, given: Reply, options: Options) -> State:
    turn = Turn(question=state["question"], reply=given)
    update = State(history=[*state.get("history", [])[-_TURNS_KEPT:], turn])
    if given.option_changes:
        options = options.changed(**given.option_changes)
    if options != state["options"]:
        update |= State(options=options, rescore=True)
    return update
