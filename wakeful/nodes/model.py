"""The language model's loop, which answers and the report's narrative share."""

import time
from dataclasses import replace

from langchain_core.messages import AIMessage, AnyMessage, HumanMessage, ToolMessage
from langgraph.runtime import Runtime

from wakeful.errors import InputError
from wakeful.nodes.state import Attempt, RunContext, State, context_of
from wakeful.nodes.tools import answered_calls, exchanges
from wakeful.schemas.analysis_context import AnalysisContext
from wakeful.settings import load_settings

ASKING, CHECKING = "Asking the language model", "Checking the model's words"
_MOST_STEPS = 12
_MOST_CALLS = 16
_MOST_WRONG_CALLS = 3
_SHORTEST_KEY = 8
_LOOPING = "kept calling tools without answering"


def choose_model(state: State) -> State:
    """Refuse a model that cannot work before any other work is done."""
    from wakeful.agent.llm.providers import choose

    choose(state["options"])
    return State()


def model(state: State, runtime: Runtime[RunContext]) -> State:
    """Ask the model for its next move: tool calls, or its text."""
    from wakeful.agent.llm import briefing, providers
    from wakeful.agent.llm.waiting import call_model

    attempt, settings, question = state["attempt"], load_settings(), state.get("question")
    if attempt.wrong_calls > _MOST_WRONG_CALLS:
        return _give_up(state, "called its tools wrongly")
    if attempt.steps >= min(settings.model_max_steps, _MOST_STEPS) + attempt.retried:
        return _give_up(state, _LOOPING)
    runtime.context.tell(ASKING)
    context, choice = context_of(state, runtime.context), providers.choose(state["options"])
    sent = briefing.opening(context, question, exchanges(state))
    try:
        key = providers.find_key(choice, runtime.context.api_key)
        chat = providers.connect(choice, key, settings.model_max_tokens)
        offered = chat.bind_tools(briefing.tool_schemas(context, for_report=question is None))
        # The clock starts here, so that importing the provider is not held against the model.
        deadline_s = attempt.deadline_s or time.monotonic() + settings.model_timeout_s
        own = state.get("messages", [])[attempt.first_message :]
        said = call_model(offered, [*sent, *own], deadline_s - time.monotonic())
    except providers.ModelFailure as failure:
        return _give_up(state, failure.args[0])
    return _take(state, said, replace(attempt, deadline_s=deadline_s, steps=attempt.steps + 1), context)


def _take(state: State, said: AIMessage, attempt: Attempt, context: AnalysisContext) -> State:
    from wakeful.agent.llm.stated import refuse_unstated, typed_call

    if said.invalid_tool_calls:
        again = HumanMessage("A tool's arguments must be one JSON object. Try again.")
        return State(
            messages=[again], attempt=replace(attempt, wrong_calls=attempt.wrong_calls + 1), then="model"
        )
    made = [call for _, call, _ in answered_calls(state)]
    if len(made) + len(said.tool_calls) > _MOST_CALLS:
        return _give_up(state, _LOOPING)
    # Some servers send no id, or the same one every time, for messages and for calls.
    said.id = None
    taken = {m.tool_call_id for m in state.get("messages", []) if isinstance(m, ToolMessage)}
    refusals: list[AnyMessage] = []
    for number, request in enumerate(said.tool_calls):
        if not request["id"] or request["id"] in taken or request["id"].startswith(("rules_", "safety")):
            request["id"] = f"call{attempt.steps:02}{number:03}"
        taken.add(request["id"] or "")
        try:
            call = typed_call(request["name"], request["args"])
            if call.name == "update_context":
                if "question" not in state:
                    raise InputError("Nothing can be recorded while the report is written.")
                refuse_unstated(call, state["question"], state["plan"], made, context)
        except InputError as refusal:
            refusals.append(ToolMessage(str(refusal), tool_call_id=request["id"], status="error"))
        else:
            request["args"] = call.args
            made.append(call)
    attempt = replace(attempt, wrong_calls=attempt.wrong_calls + len(refusals))
    return State(messages=[said, *refusals], attempt=attempt, then="model" if said.tool_calls else "check")


def check(state: State, runtime: Runtime[RunContext]) -> State:
    """Pass the text with its citations filled in, or ask once for it again, or give up."""
    from wakeful.agent.llm import briefing, providers
    from wakeful.agent.llm.check import check_text

    runtime.context.tell(CHECKING)
    attempt, context = state["attempt"], context_of(state, runtime.context)
    written = providers.text_of(state["messages"][-1])
    key = providers.find_key(providers.choose(context.options), runtime.context.api_key)
    if len(key) >= _SHORTEST_KEY and key in written:
        return _give_up(state, "repeated its key")
    known = briefing.known_facts(context, for_report="question" not in state)
    facts = [*known, *attempt.facts, *briefing.background(), *briefing.unasked_facts(context, attempt.facts)]
    checked = check_text(written, facts, state.get("question", ""))
    if not checked.faults:
        return State(
            text=checked.text, cited=checked.cited, then="reply" if "question" in state else "narrated"
        )
    if attempt.retried:
        return _give_up(state, checked.faults[0].kind.for_user)
    correction = briefing.correction([str(fault) for fault in checked.faults])
    return State(messages=[correction], attempt=replace(attempt, retried=True), then="model")


def _give_up(state: State, failure: str) -> State:
    attempt = replace(state["attempt"], failure=failure)
    return State(attempt=attempt, then="plan" if "question" in state else "narrated")
