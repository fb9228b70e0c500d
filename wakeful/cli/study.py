"""`wakeful hrv`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from wakeful.api.keywords import ReadingOptions
from wakeful.cli.options import with_options
from wakeful.cli.output import tell
from wakeful.cli.workers import Paths, Scheduler, TableOut, Workers, leave_cores_to_workers, resumable
from wakeful.errors import InputError

commands = typer.Typer()


@commands.command()
@with_options(*ReadingOptions.__annotations__)
def hrv(
    out: TableOut,
    options: dict[str, Any],
    paths: Paths = None,
    window: Annotated[
        str | None, typer.Option(metavar="S", help="Measure in windows of this length.")
    ] = None,
    step: Annotated[
        str | None,
        typer.Option(metavar="S", help="From one window's start to the next; by default its length."),
    ] = None,
    manifest: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Each file's subject, condition and options.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Tabulate HRV by window or named segment. Run it again to resume. Exits with 1 if a row failed."""
    leave_cores_to_workers()

    from wakeful.report.escape import one_line
    from wakeful.report.tables import check_table_name
    from wakeful.report.wording import count_text
    from wakeful.study.rows import RecordingRows
    from wakeful.study.run import plan_study, run_study
    from wakeful.study.stretches import check_windows
    from wakeful.study.table import write_table
    from wakeful.study.work import measure_source

    check_table_name(out)
    jobs = plan_study(paths or [], manifest, options, check_windows(window, step), out, tell)

    def report(finished: int, recording: RecordingRows) -> None:
        if len(jobs) > 1:
            tell(one_line(f"[{finished}/{len(jobs)}] {recording.file}"))
        cut_short = dict.fromkeys(row.warning for row in recording.rows if row.warning)
        for notice in (*recording.errors, *cut_short):
            tell(one_line(f"{recording.file}: {notice}"))

    if len(jobs) == 1 and not scheduler:
        recordings = [measure_source(jobs[0].path, jobs[0])]
        if errors := recordings[0].errors:
            raise InputError(errors[0])
        report(1, recordings[0])
        write_table(out, recordings)
    else:
        with resumable():
            recordings = run_study(jobs, out, workers=workers, scheduler=scheduler, tell=tell, on_done=report)
    rows = sum(len(recording.rows) or 1 for recording in recordings)
    failed = sum(len(recording.errors) for recording in recordings)
    counts = f"{count_text(rows, 'row')} from {count_text(len(recordings), 'recording')}"
    tell(f"Wrote {out}: {counts}{f'; {failed} failed' if failed else ''}.")
    if warned := sum(bool(recording.warnings) for recording in recordings):
        tell(f"Read the warnings column for {count_text(warned, 'recording')}.")
    raise typer.Exit(1 if failed else 0)
