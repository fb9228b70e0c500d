"""`wakeful eval`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from wakeful.cli.options import AsJson, with_options
from wakeful.cli.output import show_markdown, tell

commands = typer.Typer()


@commands.command("eval")
@with_options("model", "base_url", "rules_only", "offline")
def evaluate(
    options: dict[str, Any],
    suites: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="SUITE",
            help="scenarios, beats, hrv, quality, files, questions, grounding, drowsiness, live, speed. "
            "By default, all that can run here but the two benchmarks, live and speed.",
        ),
    ] = None,
    data: Annotated[
        Path | None,
        typer.Option(envvar="WAKEFUL_DATA", metavar="DIR", help="The folder of public data sets."),
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Run a small part, without peers.")] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write results.md and results.json.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Measure how good Wakeful is. Exits with 1 when a target is missed."""
    from wakeful.evals.result import EvalSettings
    from wakeful.evals.runner import find_data, run_suites, to_markdown
    from wakeful.report.files import replacing
    from wakeful.settings import load_options

    chosen = load_options(**options)
    model = {"model": chosen.model, "base_url": chosen.base_url} if chosen.uses_model else {}
    run = run_suites(suites or [], EvalSettings(data=find_data(data), quick=quick, **model), tell)
    markdown, json = to_markdown(run), run.model_dump_json(indent=1)
    if as_json:
        print(json)
    else:
        show_markdown(markdown)
    if out:
        for name, text in (("results.md", markdown), ("results.json", json)):
            with replacing(out / name) as scratch:
                scratch.write_text(text, encoding="utf-8")
    raise typer.Exit(0 if run.passed else 1)
