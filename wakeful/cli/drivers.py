"""`wakeful calibrate` and `wakeful drivers`."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from wakeful.cli.options import AsJson, with_options
from wakeful.cli.output import tell
from wakeful.errors import InputError

commands = typer.Typer()
drivers = typer.Typer(no_args_is_help=True, help="List, export or delete the stored drivers.")
commands.add_typer(drivers, name="drivers")

Name = Annotated[str, typer.Argument(metavar="NAME", help="The driver's name.")]
_ALWAYS = ("rules_only", "offline")
"""Every command accepts these two, so that a script can pass them everywhere. Here they change nothing."""


@commands.command()
@with_options("rate", "channel", "kind", "kss", "thresholds", *_ALWAYS)
def calibrate(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="An ECG or RR recording made while alert.", readable=False)
    ],
    options: dict[str, Any],
    driver: Annotated[str | None, typer.Option(metavar="NAME", help="Whose baseline this is.")] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Drop the earlier calibrations.")] = False,
    as_json: AsJson = False,
) -> None:
    """Store a driver's alert baseline. 15 minutes are advised, and 4 usable ones are needed."""
    from wakeful.api import drivers as api

    done = api.calibrate(file, driver=driver, replace=replace, **options)
    if as_json:
        print(done.model_dump_json())
    else:
        print("\n".join([done.message, *done.warnings]))


@drivers.command("list")
@with_options(*_ALWAYS)
def list_all(options: dict[str, Any], as_json: AsJson = False) -> None:
    """Show each driver's baseline and number of drives."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from wakeful.store.drivers import list_drivers

    found = list_drivers()
    if as_json:
        print(json.dumps([driver.model_dump(mode="json") for driver in found], ensure_ascii=False))
        return
    if not found:
        print("No driver is stored. Add one with: wakeful calibrate FILE --driver NAME")
        return
    table = Table("Driver", "Baseline", "Calibrations", "Drives", "Grip", box=None, pad_edge=False)
    table.columns[0].overflow = "fold"
    for driver in found:
        table.add_row(
            Text(driver.name),
            f"{driver.baseline_hr_bpm:g} bpm" if driver.baseline_hr_bpm else "none",
            f"{driver.calibrations} ({driver.calibrated_s / 60:.0f} min)",
            str(driver.drives),
            "yes" if driver.has_grip else "no",
        )
    Console().print(table)


@drivers.command()
@with_options(*_ALWAYS)
def export(
    name: Name,
    options: dict[str, Any],
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write it here instead.")] = None,
) -> None:
    """Print all that is stored about a driver, as JSON."""
    from wakeful.report.files import replacing
    from wakeful.store.database import database_path
    from wakeful.store.drivers import export_driver

    text = export_driver(name).model_dump_json()
    if out is None:
        print(text)
        return
    if out.exists() and out.samefile(database_path()):
        raise InputError(f"--out {out} is the driver database itself. Choose another name.")
    with replacing(out) as scratch:
        scratch.write_text(text + "\n", encoding="utf-8")
    tell(f"Wrote {out}.")


@drivers.command()
@with_options(*_ALWAYS)
def delete(
    name: Name,
    options: dict[str, Any],
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first at a terminal.")] = False,
) -> None:
    """Erase a driver's baseline, calibrations and history."""
    from wakeful.store.drivers import delete_driver, stored_name

    stored = stored_name(name)
    if sys.stdin.isatty() and not yes and not typer.confirm(f"Erase all that is stored about {stored}?"):
        print("Nothing was deleted.")
        return
    delete_driver(name)
    print(f"Deleted {stored}.")
