"""Reads the bench readings of a reference force sensor."""

import re
from pathlib import Path

import numpy as np

from wakeful.dsp.grip import fit_power_law
from wakeful.errors import InputError
from wakeful.live.sources.lines import cells as text
from wakeful.models.grip import PowerLaw
from wakeful.readers.small_tables import read_cells

_RESISTANCE = re.compile(r"resist|ohm|ω|^r\b|^r_", re.IGNORECASE)


def fit_readings(path: Path) -> PowerLaw:
    """Fit a table of load and resistance, in that order unless its header says otherwise."""
    cells = [row for row in read_cells(path) if not row[0].startswith("#")]
    lines = [";".join(row) for row in cells]
    rows = text.table(lines, 2)
    whole = np.all(np.isfinite(rows), axis=1)
    if not whole.any():
        raise InputError(f"{path} holds no readings. Write one a line: the load, a comma, the resistance.")
    first = int(whole.argmax())
    if not whole[first:].all():
        line = lines[first + int(whole[first:].argmin())]
        raise InputError(f"The line {line[:40]!r} is not a load and a resistance. Correct it or remove it.")
    swapped = first > 0 and _RESISTANCE.search(cells[first - 1][0])
    loads, resistances = rows[whole].T[::-1] if swapped else rows[whole].T
    return fit_power_law(loads, resistances)
