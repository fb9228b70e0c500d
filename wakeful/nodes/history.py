"""Keeps a driver's history in step with the analysis."""

import os
from functools import reduce
from pathlib import PurePath

from langgraph.runtime import Runtime

from wakeful.errors import InputError
from wakeful.nodes.state import RunContext, State, is_first_run
from wakeful.notices import Notice
from wakeful.report.content import Content
from wakeful.risk.assess import assess
from wakeful.risk.score import score_risk
from wakeful.schemas.analysis import Analysis, with_warning
from wakeful.schemas.history import StoredDrive
from wakeful.schemas.provenance import Provenance
from wakeful.schemas.risk import Circumstances
from wakeful.schemas.thresholds import Thresholds


def remember(state: State, runtime: Runtime[RunContext]) -> State:
    """Add this drive to its driver's history. A later change of the facts updates its entry."""
    driver, analysis = state["options"].driver, state["analysis"]
    # A check-in with no recording is no drive.
    if driver is None or not runtime.context.remember or not analysis.recording.duration_s:
        return State()
    try:
        warnings = _store(driver, state)
    except InputError as error:
        warnings = [
            Notice("cannot_write", "This result was not added to the driver's history.", error.notice)
        ]
    return State(analysis=reduce(with_warning, warnings, analysis)) if warnings else State()


def _store(driver: str, state: State) -> list[Notice]:
    from wakeful.store.drives import find_drive, save_drive, update_drive
    from wakeful.store.fingerprints import Origin

    analysis, warnings = state["analysis"], []
    origin = None
    if is_first_run(state):
        # Intervals are known by their beats as they were read, so that a correction makes no second drive.
        read = state["recording"]
        origin = Origin.of(read.samples if len(read.samples) else read.beat_times_s, _file_name(state))
    stored = find_drive(driver, analysis, origin)
    known = stored.circumstances if stored else None
    if known and known.clock_hours is not None and analysis.circumstances.clock_hours is None:
        # Opening the bare file again corrects no fact, and must not make a night shift read as Low.
        analysis = _under_stored_facts(state, known)
        warning = Notice(
            "missing_value",
            "The driver's history has this drive's time and other facts, which were not given now. "
            "With them it ends at {level}, and the history keeps them.",
            level=analysis.risk.level,
            option="at",
            could_change_level=True,
        )
        warnings.append(warning)
    drive = summarise_drive(analysis, state["thresholds"])
    if origin:
        if former := save_drive(driver, analysis, drive, origin):
            moved = "This recording was in the history of {former}, and has moved to that of {driver}."
            warnings.append(Notice("other", moved, former=former, driver=driver))
    elif stored:
        update_drive(stored.id, drive)
    return warnings


def _file_name(state: State) -> str | None:
    source = state.get("source")
    first = source[0] if isinstance(source, list | tuple) and source else source
    # The stem, since any file of a WFDB record may stand for it.
    return PurePath(first).stem if isinstance(first, str | os.PathLike) else None


def _under_stored_facts(state: State, stored: Circumstances) -> Analysis:
    analysis = state["analysis"]
    given = analysis.circumstances.model_dump(exclude_defaults=True)
    now = Circumstances.model_validate(stored.model_dump() | given)
    scoring, baseline = state["options"].scoring, state["stored_baseline"]
    found = assess(state["beat_series"], now, scoring, baseline, state["thresholds"])
    read = analysis.provenance or Provenance()
    return analysis.model_copy(
        update={
            "provenance": read.model_copy(update={"settings": read.settings | {"facts": "as stored before"}}),
            "circumstances": now,
            "risk": found.risk,
            "timeline": found.timeline,
            "episodes": found.episodes,
        }
    )


def summarise_drive(analysis: Analysis, thresholds: Thresholds) -> StoredDrive:
    """The entry for a driver's history, with the reasons for its worst stretch."""
    drive = StoredDrive.of(analysis)
    worst = drive.worst
    within = (row for row in analysis.timeline if worst and worst.start_s < row.end_s <= worst.end_s)
    row = max(within, key=lambda row: row.score, default=None)
    if row is None or (drive.peak_level == drive.level and row.score <= drive.score):
        reasons = Content(analysis).reasons
    elif drive.peak_level == "Unknown":
        reasons = "Most of the recording could not be judged"
    else:
        then = analysis.circumstances.shifted(row.end_s - drive.duration_s)
        # A row keeps only its total, so the heart's share is what the circumstances leave over.
        context = score_risk(analysis.risk.context_scoring, [], True, then, thresholds)
        heart = f"Heart signs +{row.score - context.score}" if row.score > context.score else ""
        others = Content(analysis.model_copy(update={"risk": context})).reasons
        reasons = "; ".join(filter(None, (heart, others)))
    return drive.model_copy(update={"peak_reasons": reasons or None})
