"""BIDS physiology: a table with no titles, and beside it a JSON file that gives its rate and its columns."""

import json
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from wakeful.errors import InputError
from wakeful.readers.table import Description

_TABLE_SUFFIXES = (".tsv.gz", ".tsv")
_LARGEST_SIDECAR_BYTES = 1_000_000
_LEVELS = 4  # the data type, the session, the subject and the data set


class Pair(NamedTuple):
    table: Path
    sidecar: Path


def pair_of(path: Path) -> Pair | None:
    """Both files, given either."""
    suffix = next((each for each in (*_TABLE_SUFFIXES, ".json") if path.name.endswith(each)), None)
    if suffix is None:
        return None
    stem = path.name.removesuffix(suffix)
    tables = [path.with_name(stem + each) for each in _TABLE_SUFFIXES] if suffix == ".json" else [path]
    if table := next(filter(Path.is_file, tables), None):
        with suppress(OSError):
            sidecars = chain([path.with_name(f"{stem}.json")], _inherited(table, stem))
            return next((Pair(table, sidecar) for sidecar in sidecars if _gives_rate(sidecar)), None)
    return None


def _inherited(table: Path, stem: str) -> Iterator[Path]:
    """One JSON file higher up serves all tables whose names have all of its parts."""
    if stem.startswith("sub-") and stem.endswith("_physio"):
        for folder in table.absolute().parents[:_LEVELS]:
            fitting = (p for p in folder.glob("*physio.json") if {*p.stem.split("_")} <= {*stem.split("_")})
            yield from sorted(fitting, key=lambda sidecar: -len(sidecar.name))


def _gives_rate(sidecar: Path) -> bool:
    is_small = sidecar.is_file() and sidecar.stat().st_size <= _LARGEST_SIDECAR_BYTES
    return is_small and b'"SamplingFrequency"' in sidecar.read_bytes()


def describe(sidecar: Path) -> Description:
    try:
        fields = json.loads(sidecar.read_text(encoding="utf-8-sig"))
        return Description(
            "BIDS", float(fields["SamplingFrequency"]), tuple(map(str, fields.get("Columns", ())))
        )
    except (ValueError, TypeError, KeyError):
        raise InputError(
            "The JSON file beside the table is damaged: it must give SamplingFrequency and Columns.",
            kind="damaged",
        ) from None
