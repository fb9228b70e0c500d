"""`wakeful analyze`, `ask` and `chat`."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wakeful.cli.options import AsJson, with_options
from wakeful.cli.output import show_markdown, tell
from wakeful.cli.startup import defer_unused_imports, work_ahead
from wakeful.errors import InputError

if TYPE_CHECKING:
    from wakeful.schemas.analysis import Analysis
    from wakeful.schemas.analysis_context import AnalysisContext
    from wakeful.schemas.chat import Reply
    from wakeful.schemas.options import Options
    from wakeful.schemas.recording import Recording

commands = typer.Typer()

File = Annotated[Path, typer.Argument(metavar="FILE", help="An ECG or RR recording.", readable=False)]


@commands.command()
@with_options()
def analyze(
    file: File,
    options: dict[str, Any],
    as_json: AsJson = False,
    out: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="Also write .md, .html, .json, beats.csv or timeline.csv. May repeat."
        ),
    ] = None,
) -> None:
    """Report the drowsiness risk that a recording shows."""
    from wakeful.settings import load_options

    # Refusals come first: they need none of the slow imports.
    checked = load_options(**options)
    for path in out or []:
        from wakeful.report.export import form_of, write_export

        form_of(path)
        if path.exists() and file.exists() and path.samefile(file):
            raise InputError(f"--out {path} is the recording itself. Choose another name.")

    defer_unused_imports()
    if checked.uses_model and sys.stderr.isatty():
        context, recording = _level_then_narrative(file, checked)
    else:
        ahead = work_ahead(file, checked)

        from wakeful.graph.run import run_graph
        from wakeful.nodes.state import RunContext, context_of

        state = run_graph({"source": file, "options": checked}, RunContext(ahead=ahead))
        context, recording = context_of(state, RunContext()), state["recording"]
    if as_json:
        print(context.analysis.model_dump_json())
    else:
        show_markdown(context.analysis.report)
    for path in out or []:
        write_export(path, context, recording, file.name)
        tell(f"Wrote {path}.")


def _level_then_narrative(file: Path, options: "Options") -> tuple["AnalysisContext", "Recording"]:
    """Someone at a terminal is told the level before the model has written."""
    from wakeful.graph.thread import ConversationThread
    from wakeful.nodes.state import RunContext

    thread = ConversationThread(file, options, RunContext(explain=False))
    risk = thread.analysis.risk
    tell(f"Drowsiness risk: {risk.level}. {risk.actions[0]}\nThe language model is writing the report…")
    thread.narrate()
    return thread.context, thread.recording


@commands.command()
@with_options()
def ask(
    file: File,
    question: Annotated[list[str], typer.Argument(metavar="QUESTION", help='Such as "why is SDNN high?"')],
    options: dict[str, Any],
    as_json: AsJson = False,
) -> None:
    """Answer one question about a recording."""
    import wakeful

    defer_unused_imports()
    reply = wakeful.chat(file, **options).ask(" ".join(question))
    if as_json:
        print(reply.model_dump_json())
    else:
        _show_reply(reply)


@commands.command()
@with_options()
def chat(
    options: dict[str, Any],
    file: Annotated[
        Path | None, typer.Argument(metavar="FILE", help="An ECG or RR recording.", readable=False)
    ] = None,
    resume: Annotated[
        str | None, typer.Option(metavar="ID", help="Go on with an analysis from `wakeful saved list`.")
    ] = None,
) -> None:
    """Talk about a recording, a question a line."""
    import wakeful

    if (file is None) == (resume is None):
        raise InputError("Give either a FILE or --resume ID. `wakeful saved list` shows the IDs.")
    if file is None:
        from wakeful.cli.resume import ResumedChat

        resumed = ResumedChat(str(resume), options)
        _converse(resumed.analysis, resumed.ask)
    else:
        conversation = wakeful.chat(file, **options)
        _converse(conversation.analysis, conversation.ask)


def _converse(analysis: "Analysis", ask: Callable[[str], "Reply"]) -> None:
    show_markdown(f"**Drowsiness risk: {analysis.risk.level}.** {analysis.risk.actions[0]}")
    at_terminal = sys.stdin.isatty()
    if at_terminal:
        tell('Ask a question, such as "why?". Type "quit" to leave.')
    while True:
        try:
            question = input("\n> " if at_terminal else "\n").strip()
            if question.lower() in ("quit", "exit", "q", "bye"):
                return
            if question:
                _show_reply(ask(question))
        except InputError as error:
            tell(str(error))
        except (EOFError, KeyboardInterrupt):
            return


def _show_reply(reply: "Reply") -> None:
    show_markdown(reply.text)
    if reply.choices:
        tell("You can type: " + " | ".join(reply.choices))
