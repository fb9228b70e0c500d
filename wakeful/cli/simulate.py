"""`wakeful simulate`."""

import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

from wakeful.cli.options import flag, with_options
from wakeful.cli.output import tell
from wakeful.errors import InputError

commands = typer.Typer()


@commands.command()
@with_options("rules_only", "offline")
def simulate(
    name: Annotated[str, typer.Argument(metavar="NAME", help="normal, drowsy or long-drowsy.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The CSV file to write.")],
    options: dict[str, Any],
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="Another seed gives another heart.")] = 0,
    seconds: Annotated[float, typer.Option(min=1, max=172_800, metavar="S", help="The length.")] = 60,
    rate: Annotated[float, typer.Option(min=100, max=2000, metavar="HZ", help="The sampling rate.")] = 250,
    hr: Annotated[float | None, typer.Option(min=20, max=240, metavar="BPM", help="The heart rate.")] = None,
    sdnn: Annotated[float | None, typer.Option(min=0, max=300, metavar="MS", help="The variability.")] = None,
    wander: Annotated[float | None, typer.Option(metavar="MV", help="Baseline wander.")] = None,
    hum: Annotated[float | None, typer.Option(metavar="MV", help="50 Hz mains hum.")] = None,
    spikes: Annotated[
        float | None, typer.Option(min=0, max=6000, metavar="N", help="Spikes a minute.")
    ] = None,
    sine: Annotated[list[str] | None, typer.Option(metavar="HZ:MV", help="Add a sine. May repeat.")] = None,
    motion: Annotated[
        list[str] | None, typer.Option(metavar="START:END", help="Add motion, in seconds. May repeat.")
    ] = None,
) -> None:
    """Write a simulated ECG, and print the command that analyses it."""
    from pydantic import ValidationError

    from wakeful.dsp import simulator
    from wakeful.dsp.samples import find_sample
    from wakeful.report.files import write_ecg_csv

    sample = find_sample(name)
    changes = {
        "seed": seed,
        "duration_s": seconds,
        "rate_hz": rate,
        "hr_bpm": hr,
        "sdnn_ms": sdnn,
        "wander_mv": wander,
        "hum_mv": hum,
        "spikes_per_min": spikes,
        "sines": _pairs(sine, "--sine", "7:0.2"),
        "motion_s": _pairs(motion, "--motion", "10:14"),
    }
    try:
        plan = simulator.Simulation(
            **sample.plan.model_dump() | {k: v for k, v in changes.items() if v is not None}
        )
    except ValidationError:
        raise InputError(
            "The simulator's options must be finite numbers. Correct them and try again."
        ) from None
    simulated = simulator.simulate(plan)
    write_ecg_csv(out, simulated.ecg)
    tell(f"Wrote {seconds:g} s with {len(simulated.beat_times_s)} beats. Analyse it with:")
    path = f"./{out}" if str(out).startswith("-") else str(out)
    words = ["wakeful", "analyze", path, "--rate", f"{rate:.10g}"]
    for option, value in sample.options.items():
        words += [flag(option), str(value)]
    print(shlex.join([*words, *map(flag, options)]))


def _pairs(texts: list[str] | None, option: str, example: str) -> list[tuple[float, float]] | None:
    try:
        return [(float(a), float(b)) for a, b in (text.split(":") for text in texts)] if texts else None
    except ValueError:
        raise InputError(f"{option} takes two numbers joined by a colon, such as {example}.") from None
