"""`wakeful grip`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from wakeful.cli.monitor import Baud, Grip, Source, Speed
from wakeful.cli.options import AsJson, with_options
from wakeful.cli.output import tell
from wakeful.errors import InputError

commands = typer.Typer()
_grip = typer.Typer(help="Calibrate grip, or fit a force sensor.", no_args_is_help=True)
commands.add_typer(_grip, name="grip")


@_grip.command()
@with_options("driver", "rate", "channel", "rules_only", "offline")
def calibrate(
    source: Source, options: dict[str, Any], baud: Baud = None, speed: Speed = None, grip: Grip = None
) -> None:
    """Store a driver's light, medium and maximum grip: three holds of 8 s, while parked."""
    from wakeful.live.grip.calibration import calibrate_from
    from wakeful.live.sources.opening import open_source
    from wakeful.risk.grip import HANDS
    from wakeful.settings import load_options
    from wakeful.store.drivers import save_grip

    checked = load_options(**options)
    if not checked.driver:
        raise InputError("A calibration is stored with a driver. Give --driver NAME.", needs="driver")
    found = calibrate_from(open_source(source, checked, speed=speed, baud=baud, grip=grip), tell)
    save_grip(checked.driver, found)
    levels = zip(HANDS, found.light_rms, found.medium_rms, found.maximum_rms, strict=False)
    for hand, light, medium, maximum in levels:
        print(f"Hum RMS, {hand} hand: light {light:.4g}, medium {medium:.4g}, maximum {maximum:.4g}.")
    print("The calibration is stored with the driver.")


@_grip.command()
def fit(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A load and a resistance a line.", readable=False)
    ],
    resistance: Annotated[float | None, typer.Option(metavar="R", help="Also give the load at R.")] = None,
    as_json: AsJson = False,
) -> None:
    """Fit a reference force sensor's curve, resistance = a * load ^ b."""
    import json

    from wakeful.live.grip.force import fit_power_law, read_readings

    if resistance is not None and not 1e-6 <= resistance <= 1e12:
        raise InputError(f"--resistance must be from 1e-6 to 1e12; it was {resistance:g}.")
    law = fit_power_law(*read_readings(file))
    load = None if resistance is None else law.load_at(resistance)
    if as_json:
        print(json.dumps(law.model_dump() | {"load": load}))
        return
    print(f"resistance = {law.a:.5g} * load ^ {law.b:.4f}  (R² of the logarithms: {law.r_squared:.4f})")
    if load is not None:
        print(f"A resistance of {resistance:g} means a load of {load:.4g}, in the file's units.")
