"""Runs eval suites."""

import importlib
import json
import os
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib.metadata import distribution
from pathlib import Path

from wakeful.errors import InputError, MissingExtraError
from wakeful.evals.datasets import SETS, is_at_hand
from wakeful.evals.result import EvalSettings, SuiteResult
from wakeful.readers.hashing import files_sha256
from wakeful.risk.provenance import scoring_settings
from wakeful.risk.thresholds import load_thresholds
from wakeful.schemas.base import Model
from wakeful.schemas.options import Options

# Each suite, with the data sets that it cannot run without.
SUITES: dict[str, tuple[str, ...]] = {
    "scenarios": (),
    "beats": ("mitdb", "nstdb", "ludb", "tele"),
    "hrv": ("mitdb", "ludb"),
    "quality": ("nstdb", "drivedb"),
    "files": ("exports",),
    "questions": (),
    "conversations": (),
    "grounding": (),
    "drowsiness": ("slpdb", "drivedb"),
    "sleepiness": ("sleepiness", "gudb", "drivedb"),
    "live": (),
    "speed": ("mitdb",),
    "tables": ("exports", "drivedb"),
}
_BENCHMARKS = ("live", "speed", "tables")

_CHECKOUT = Path(__file__).resolve().parents[2]


class EvalRun(Model):
    schema_version: int = 1
    version: str
    commit: str
    model: str | None
    quick: bool
    passed: bool
    suites: dict[str, SuiteResult]
    not_run: dict[str, str]
    inputs: dict[str, str] = {}
    """The SHA-256 of each file of the user's that was named."""
    settings: dict[str, str] = {}

    @property
    def has_targets(self) -> bool:
        return any(figure.target is not None for suite in self.suites.values() for figure in suite.figures)


def find_data(given: Path | None) -> Path | None:
    if given and not given.is_dir():
        raise InputError(f"The data folder {given} does not exist. Correct --data or WAKEFUL_DATA.")
    usual = (Path("../shared/data"), _CHECKOUT.parent / "shared" / "data")
    return given or next((folder.resolve() for folder in usual if folder.is_dir()), None)


def run_suites(names: Sequence[str], settings: EvalSettings, tell: Callable[[str], None]) -> EvalRun:
    """Run the named suites, or with no names all that can run here. A user's file names its own suite."""
    own = {"drowsiness": settings.labels, "conversations": settings.questions}
    names = [*names, *(name for name, path in own.items() if path)]
    for name in names:
        if name not in SUITES:
            raise InputError(f"There is no suite named {name!r}. Choose from: {', '.join(SUITES)}.")
        if reason := _missing_data(name, settings):
            raise InputError(f"The {name} suite cannot run. {reason}")
    results, not_run = {}, {}
    for name in dict.fromkeys(names or SUITES):
        if reason := _missing_data(name, settings):
            not_run[name] = reason
        elif not names and name in _BENCHMARKS:
            not_run[name] = f"It is a benchmark: run `wakeful eval {name}` on a quiet machine."
        else:
            tell(f"Running {name}...")
            try:
                with _own_settings():
                    results[name] = importlib.import_module(f"wakeful.evals.{name}").run(settings)
            except MissingExtraError as error:
                if names:
                    raise
                not_run[name] = str(error)
    options, given = settings.options, filter(None, [settings.labels, settings.questions, settings.recording])
    return EvalRun(
        version=distribution("wakeful").version,
        commit=_commit(),
        model=settings.model,
        quick=settings.quick,
        passed=all(figure.met for result in results.values() for figure in result.figures),
        suites=results,
        not_run=not_run,
        inputs={path.name: sha256 for path in given if (sha256 := files_sha256([path]))},
        settings=scoring_settings(options, load_thresholds(options.thresholds, options.heart_model))
        | ({"drowsy_from": str(settings.drowsy_from)} if settings.labels else {}),
    )


def _missing_data(suite: str, settings: EvalSettings) -> str | None:
    missing = [name for name in SUITES[suite] if not is_at_hand(settings.data, name)]
    if not missing or (suite == "drowsiness" and settings.labels):
        return None
    where = "; ".join(f"`DIR/{name}/` from {SETS[name].home}" for name in missing)
    return f"Put each set's files straight into its folder, and give `--data DIR`: {where}"


@contextmanager
def _own_settings() -> Iterator[None]:
    """Keep the user's default options and stored drivers out of the measurement, and unharmed by it."""
    before = dict(os.environ)
    with tempfile.TemporaryDirectory() as home:
        for name in Options.model_fields:
            os.environ.pop(f"WAKEFUL_{name.upper()}", None)
        os.environ["WAKEFUL_HOME"] = home
        try:
            yield
        finally:
            os.environ.clear()
            os.environ.update(before)


def _commit() -> str:
    if (_CHECKOUT / ".git").exists():
        try:
            command = ["git", "-C", str(_CHECKOUT), "describe", "--always", "--dirty", "--exclude=*"]
            return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
        except (OSError, subprocess.CalledProcessError):
            return "unknown"
    origin = json.loads(distribution("wakeful").read_text("direct_url.json") or "{}")
    return str(origin.get("vcs_info", {}).get("commit_id", "unknown"))
