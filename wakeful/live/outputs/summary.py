"""What is said when a drive ends."""

from collections import Counter

import numpy as np

from wakeful.live.monitor import Monitor
from wakeful.report.wording import length_text, position_text
from wakeful.risk.score import RISING_LEVELS
from wakeful.risk.windows import STEP_S


def summarise(monitor: Monitor) -> list[str]:
    """Plain sentences."""
    if (so_far := monitor.so_far()) is None:
        return ["The monitor has ended. No samples arrived, so there is nothing to sum up."]
    drive, view = so_far[0], monitor.view()
    heart, rr_ms = drive.heart, drive.heart.rr_ms[np.isfinite(drive.heart.rr_ms)]
    rate = f", mean heart rate {60_000 / rr_ms.mean():.0f} bpm" if len(rr_ms) else ""
    lines = [
        f"Summary: {length_text(heart.duration_s)} monitored, {heart.usable_fraction:.0%} usable, "
        f"{len(heart.times_s)} beats{rate}."
    ]
    if counts := Counter(row.level for row in drive.timeline):
        levels = [level for level in (*RISING_LEVELS[::-1], "Unknown") if level in counts]
        times = ", ".join(f"{level} for {length_text(counts[level] * STEP_S)}" for level in levels)
        lines.append(f"Last level: {view.level}. In all: {times}.")
    else:
        lines.append("It was too short for a level.")
    if starts := [position_text(episode.start_s) for episode in drive.episodes]:
        lines.append(
            f"Alerts: {len(starts)}, at {', '.join(starts[:10])}{', …' if len(starts) > 10 else '.'}"
        )
    else:
        lines.append("No alert was raised. That is not an all-clear.")
    if drive.grip:
        lines.append(drive.grip.summary)
    lines.append(f"{view.losses}.")
    if recorder := monitor.recorder:
        stopped = f" Recording stopped early: {recorder.failure}." if recorder.failure else ""
        lines.append(f"Recorded to {recorder.path}.{stopped}")
    return lines
