"""The report for a period, as HTML and as Excel."""

from datetime import datetime
from pathlib import Path

from wakeful import __version__
from wakeful.errors import InputError
from wakeful.notices import Notice, command_line_terms
from wakeful.report.html import render_template
from wakeful.report.period import Period
from wakeful.report.tables import Columns, Rows, workbook
from wakeful.report.wording import DISCLAIMER
from wakeful.schemas.history import MINUTES_COLUMNS, URGENCY, Minutes, StoredDrive
from wakeful.schemas.provenance import COLUMNS

_MINUTES: Columns = dict.fromkeys(MINUTES_COLUMNS.values(), float)
_WORST: Columns = {"peak_level": str, "worst_from": datetime, "worst_to": datetime, "peak_reasons": str}
_OF_A_DRIVE: Columns = {
    "level": str,
    "score": int,
    "alerts": int,
    "duration_s": float,
    "mean_hr_bpm": float,
    "sdnn_ms": float,
    "rmssd_ms": float,
    "calibrated": bool,
    "rate_assumed": bool,
}
_FACTS: Columns = {"driving_minutes": float, "kss": int, "slept_hours": float, "awake_hours": float}


def check_report_name(out: Path) -> None:
    if out.suffix.lower() not in (".html", ".htm", ".xlsx"):
        template = "{--out} must name a file that ends in .html or .xlsx; it was {out}."
        raise InputError(Notice("invalid_value", template, out=out))


def export_period(period: Period, suffix: str) -> bytes:
    if suffix.lower() == ".xlsx":
        return workbook(_sheets(period))
    values = {"period": period, "levels": URGENCY, "disclaimer": DISCLAIMER}
    return render_template("period_report", command_line_terms, **values).encode()


def _sheets(period: Period) -> dict[str, tuple[Columns, Rows]]:
    counts = dict.fromkeys(("drives", "drives_at_risk", "alerts"), int)
    drivers = [
        {
            "driver": driver.name,
            "drives": len(driver.drives),
            "drives_at_risk": len(driver.drives_at_risk),
            "alerts": sum(drive.alerts for drive in driver.drives),
            "calibrated": driver.calibrated,
            "undated_drives": driver.undated_drives,
        }
        | (_worst(driver.worst) | _minutes(driver.minutes) if driver.worst else {})
        for driver in period.drivers
    ]
    drives = [
        dict(drive.circumstances or {})
        | dict(drive)
        | _worst(drive)
        | _minutes(drive.minutes)
        | {"driver": name}
        | (drive.provenance.cells() if drive.provenance else {})
        for name, drive in period.drives
    ]
    hours = [{"hour": hour} | _minutes(minutes) for hour, minutes in enumerate(period.minutes_by_hour)]
    uncalibrated = [row for row in drivers if not row["calibrated"]]
    about = {
        "from": period.first.isoformat(),
        "to": period.last.isoformat(),
        "drives": "Those that ended on these days, on the driver's own clock. The worst come first.",
        "peak_level": "The highest level on the way. level and score are those at the end.",
        "worst_from, worst_to": "The longest unbroken stretch at the peak level.",
        "drives_at_risk": "Drives that reached Medium or above.",
        "undated_drives": "Drives with no date. They lie in no period, and are not counted here.",
        "wakeful_version, input_sha256, settings": "Those of each analysis. Release 0.1.0 stored none.",
        "written by": f"Wakeful {__version__}",
        "limits": DISCLAIMER,
    }
    return {
        "Drivers": (
            {"driver": str, **_WORST, **counts, **_MINUTES, "calibrated": bool, "undated_drives": int},
            drivers,
        ),
        "Drives": (
            {"driver": str, "ended_at": datetime, **_WORST, **_MINUTES, **_OF_A_DRIVE, **_FACTS, **COLUMNS},
            drives,
        ),
        "Hours of day": ({"hour": int, **_MINUTES}, hours),
        "No calibration": ({"driver": str, "drives": int}, uncalibrated),
        "About": ({"item": str, "meaning": str}, [{"item": k, "meaning": v} for k, v in about.items()]),
    }


def _worst(drive: StoredDrive) -> dict[str, object]:
    start, end = (
        (at.replace(microsecond=0) for at in drive.worst_times) if drive.worst_times else (None, None)
    )
    return {
        "peak_level": drive.peak_level,
        "worst_from": start,
        "worst_to": end,
        "peak_reasons": drive.peak_reasons,
    }


def _minutes(minutes: Minutes | None) -> dict[str, object]:
    return {MINUTES_COLUMNS[level]: value for level, value in (minutes or {}).items()}
