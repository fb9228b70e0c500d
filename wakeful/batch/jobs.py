"""From paths, globs and a manifest to the list of jobs."""

import glob
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from wakeful.batch.manifest import Names, read_manifest
from wakeful.batch.rows import Job
from wakeful.batch.table import is_table_of_rows
from wakeful.errors import InputError
from wakeful.readers.folders import find_recordings
from wakeful.settings import load_options


def plan_jobs(
    patterns: Sequence[str],
    manifest: Path | None,
    given: dict[str, Any],
    out: Path,
    tell: Callable[[str], None],
) -> list[Job]:
    """One job for each recording found and each line of the manifest, whose cells override `given`."""
    shared = load_options(**given).model_dump(mode="json", exclude_defaults=True)
    if "at" in given:
        # As typed, so that "now" is the same job when a run resumes.
        shared["at"] = given["at"]
    if "thresholds" in shared:
        shared["thresholds"] = _identity(Path(shared["thresholds"]))

    own_files = {_identity(path) for path in (out, manifest) if path}
    found = {_identity(path): path for pattern in patterns for path in _expand(pattern)}
    if _identity(out) in found and not is_table_of_rows(out):
        raise InputError(f"--out {out} is one of the files to analyse. Choose another name.")
    found = {identity: path for identity, path in found.items() if identity not in own_files}

    jobs, listed, names = [], set(), Names(found.values())
    for name, options in read_manifest(manifest, tell) if manifest else []:
        assert manifest
        path = _locate(name, manifest.parent, names)
        listed.add(_identity(path))
        jobs.append(_job(found.get(_identity(path), path), shared | options))
    unlisted = [path for identity, path in found.items() if identity not in listed]
    if manifest and unlisted:
        tell(f"Not in the manifest, so analysed without its context: {len(unlisted)} of the files found.")
    jobs += [_job(path, shared) for path in unlisted]
    if not jobs:
        raise InputError("No recordings were found. Name files, a folder that holds some, or a --manifest.")
    return jobs


def _expand(pattern: str) -> list[Path]:
    path = Path(pattern).expanduser()
    if os.path.exists(path):  # noqa: PTH110  (Path.exists raises on a name that is too long)
        return find_recordings([path])
    matches = [Path(match) for match in sorted(glob.glob(str(path), recursive=True))]  # noqa: PTH207
    # What matches nothing stays, and becomes a row that says so.
    return find_recordings(matches) if matches else [path]


def _locate(name: str, folder: Path, found: Names) -> Path:
    """A manifest's file: beside the manifest, else from here, else the only one found by that name."""
    path = Path(name.replace("\\", "/")).expanduser()
    for candidate in (folder / path, path):
        if os.path.exists(_identity(candidate)):  # noqa: PTH110
            return candidate
    namesakes = found.find(name)
    return namesakes[0] if len(namesakes) == 1 else folder / path


def _identity(path: Path) -> str:
    """The same for every way to name a recording, a WFDB record's several files included."""
    header = path.with_suffix(".hea") if path.suffix == ".dat" else Path(f"{path}.hea")
    return os.path.realpath(header if os.path.isfile(header) else path)  # noqa: PTH113


def _job(path: Path, options: dict[str, Any]) -> Job:
    return Job(file=str(path).encode(errors="replace").decode(), path=path.absolute(), options=options)
