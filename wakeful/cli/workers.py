"""What the commands that work through many recordings share."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from wakeful.cli.output import tell

TableOut = Annotated[Path, typer.Option(metavar="FILE", help="The table to write: .csv, .parquet or .xlsx.")]
Paths = Annotated[list[str] | None, typer.Argument(metavar="PATH", help="Files, folders or globs.")]
Workers = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Processes to use. By default, one a core.")
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]


def leave_cores_to_workers() -> None:
    """To be called before NumPy is imported."""
    os.environ.setdefault("OMP_NUM_THREADS", "1")


@contextmanager
def resumable() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        tell("Stopped. The finished rows are kept: run the same command to resume.")
        raise typer.Exit(130) from None
