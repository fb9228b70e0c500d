"""`wakeful batch`."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer

from wakeful.cli.options import with_options
from wakeful.cli.output import tell
from wakeful.cli.workers import Paths, Scheduler, TableOut, Workers, leave_cores_to_workers, resumable

commands = typer.Typer()


@commands.command()
@with_options()
def batch(
    out: TableOut,
    options: dict[str, Any],
    paths: Paths = None,
    manifest: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A table with a file column, and a column for each option."),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Analyse many recordings, one row each. Run it again to resume. Exits with 1 if a row failed."""
    leave_cores_to_workers()

    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    from wakeful.batch.jobs import plan_jobs
    from wakeful.batch.rows import ANALYSE, Row, riskiest_first
    from wakeful.batch.run import run_batch
    from wakeful.batch.table import write_table
    from wakeful.report.escape import one_line
    from wakeful.report.tables import check_table_name

    check_table_name(out)
    jobs = plan_jobs(paths or [], manifest, options, out, tell)
    console = Console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=console, disable=not console.is_terminal) as progress:
        task = progress.add_task("Analysing", total=len(jobs))

        def on_row(finished: int, row: Row) -> None:
            progress.update(task, completed=finished)
            if row.error or not console.is_terminal:
                peak = "" if row.peak_level == row.level else f" at the end, {row.peak_level} at worst"
                tell(one_line(f"[{finished}/{len(jobs)}] {row.file}: {row.error or row.level}{peak}"))

        with resumable():
            rows = run_batch(
                ANALYSE,
                jobs,
                out,
                write_table,
                workers=workers,
                scheduler=scheduler,
                tell=tell,
                on_row=on_row,
            )
    counts = Counter(row.peak_level or "failed" for row in riskiest_first(rows))
    tell(f"Wrote {out}: {', '.join(f'{count} {level}' for level, count in counts.items())}.")
    if eased := sum(row.peak_level != row.level for row in rows):
        tell(f"Those are the worst levels reached, in peak_level. {eased} of them ended lower.")
    if warned := sum(bool(row.cautions) for row in rows):
        tell(f"Read the warnings column for {warned} of them.")
    raise typer.Exit(1 if counts["failed"] else 0)
