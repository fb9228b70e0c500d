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
drivers = typer.Typer(no_args_is_help=True, help="The stored drivers, their history, and reports on them.")
commands.add_typer(drivers, name="drivers")

Name = Annotated[str, typer.Argument(metavar="NAME", help="The driver's name.")]
Yes = Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first at a terminal.")]
_ALWAYS = ("rules_only", "offline")
"""Every command accepts these two, so that a script can pass them everywhere. Here they change nothing."""


@commands.command()
@with_options("rate", "channel", "kind", "cleaning", "edit", "kss", "thresholds", *_ALWAYS)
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
def history(name: Name, options: dict[str, Any], as_json: AsJson = False) -> None:
    """Show a driver's drives, oldest first, and their calibrations."""
    from wakeful.report.history import history_text
    from wakeful.store.drivers import list_calibrations, stored_name
    from wakeful.store.drives import list_drives

    stored, drives = stored_name(name), list_drives(name)
    if as_json:
        print(json.dumps([drive.model_dump(mode="json") for drive in reversed(drives)], ensure_ascii=False))
    else:
        print(history_text(stored, drives, list_calibrations(name)))


@drivers.command()
@with_options(*_ALWAYS)
def report(
    out: Annotated[Path, typer.Option(metavar="FILE", help="The report to write: .html or .xlsx.")],
    options: dict[str, Any],
    first: Annotated[
        str | None, typer.Option("--from", metavar="DATE", help="The first day. By default, two weeks back.")
    ] = None,
    last: Annotated[
        str | None, typer.Option("--to", metavar="DATE", help="The last day. By default, the latest drive's.")
    ] = None,
) -> None:
    """Report on a period: who was at risk, when and why, and who has no calibration."""
    from wakeful.report.files import replacing
    from wakeful.report.period import load_period
    from wakeful.report.period_export import check_report_name, export_period
    from wakeful.report.wording import count_text

    check_report_name(out)
    period = load_period(first, last)
    with replacing(out) as scratch:
        scratch.write_bytes(export_period(period, out.suffix))
    drives, driving = count_text(len(period.drives), "drive"), count_text(len(period.driving), "driver")
    tell(f"Wrote {out}: {drives} of {driving}, {period.first} to {period.last}.")
    if undated := sum(driver.undated_drives for driver in period.drivers):
        tell(f"Not counted, for lack of a date: {count_text(undated, 'drive')}.")


@drivers.command()
@with_options(*_ALWAYS)
def rename(
    name: Name, new_name: Annotated[str, typer.Argument(metavar="NEW")], options: dict[str, Any]
) -> None:
    """Give a driver another name."""
    from wakeful.store.drivers import rename_driver, stored_name

    stored = stored_name(name)
    rename_driver(name, new_name)
    print(f"{stored} is now {stored_name(new_name)}.")


@drivers.command()
@with_options(*_ALWAYS)
def merge(
    name: Name,
    into: Annotated[str, typer.Argument(metavar="INTO", help="The driver whose name is kept.")],
    options: dict[str, Any],
    yes: Yes = False,
) -> None:
    """Give one driver's drives and calibrations to another, who is the same person."""
    from wakeful.risk.calibration import baseline_of
    from wakeful.store.drivers import merge_drivers, stored_name

    source, target = stored_name(name), stored_name(into)
    if _agreed(f"Merge {source} into {target}? This cannot be undone.", yes):
        merge_drivers(source, target, baseline_of)
        print(f"Merged {source} into {target}.")
    else:
        print("Nothing was merged.")


@drivers.command()
@with_options(*_ALWAYS)
def delete(
    name: Name,
    options: dict[str, Any],
    drive: Annotated[int | None, typer.Option(metavar="N", help="Only this drive of the history.")] = None,
    calibration: Annotated[int | None, typer.Option(metavar="N", help="Only this calibration.")] = None,
    yes: Yes = False,
) -> None:
    """Erase a driver's baseline, history and saved analyses, or one drive or calibration."""
    from wakeful.store.drivers import delete_calibration, stored_name
    from wakeful.store.drives import delete_drive
    from wakeful.store.erasing import erase_driver

    stored = stored_name(name)
    if drive is not None and calibration is not None:
        raise InputError("Give --drive or --calibration, one at a time.")
    part = f"drive {drive} of " if drive is not None else ""
    part = f"calibration {calibration} of " if calibration is not None else part
    if not _agreed(f"Erase {part or 'all that is stored about '}{stored}?", yes):
        print("Nothing was deleted.")
        return
    if drive is not None:
        delete_drive(name, drive)
    elif calibration is not None:
        from wakeful.risk.calibration import baseline_of

        delete_calibration(name, calibration, baseline_of)
    elif analyses := erase_driver(name):
        tell(f"Saved analyses that went with them: {analyses}.")
    print(f"Deleted {part}{stored}.")


def _agreed(question: str, yes: bool) -> bool:
    return yes or not sys.stdin.isatty() or typer.confirm(question)
