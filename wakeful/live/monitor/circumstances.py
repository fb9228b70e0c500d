"""The circumstances of a drive as it goes on."""

import threading
from bisect import bisect_right
from collections.abc import Callable
from datetime import datetime, time, timedelta
from typing import Any

from wakeful.live.events import Opened
from wakeful.models.options import Options
from wakeful.models.recording import RecordingInfo
from wakeful.models.risk import Circumstances
from wakeful.nodes import context
from wakeful.nodes.state import State
from wakeful.risk.circumstances import clock_hours
from wakeful.risk.thresholds import load_thresholds

_WEATHER_EVERY_S = 1800.0
_WEATHER = ("temperature_c", "humidity_pct", "weather_source")


def resolve(
    options: Options, info: RecordingInfo, kss_ratings: tuple[tuple[float, int], ...] = ()
) -> tuple[Circumstances, list[str]]:
    """The circumstances at `info.duration_s` and any warnings, by the steps that `analyze` takes."""
    state = State(
        options=options,
        info=info,
        thresholds=load_thresholds(options.thresholds),
        kss_ratings=list(kss_ratings),
    )
    warnings: list[str] = []
    for step in (context.locate, context.time_of_day, context.driving_duration, context.weather):
        update = step(state)
        warnings += [warning for some in update.get("warnings", {}).values() for warning in some]
        state.update(update)
    return context.circumstances_of(state), warnings


class Course:
    """The circumstances at any moment: time moves them on, and the driver changes them from a moment on."""

    def __init__(self, opened: Opened, options: Options) -> None:
        self._options = options.changed(
            **{k: v for k, v in opened.defaults.items() if getattr(options, k) is None}
        )
        self._anchor_s = opened.info.duration_s
        # An alert must not wait for the network, so a sensor's weather is fetched on the side.
        self.weather_on_the_side = bool(options.location) and not self._anchor_s
        first = self._options.changed(location=None) if self.weather_on_the_side else self._options
        self._first, self.warnings = resolve(first, opened.info, opened.kss_ratings)
        self._changes: list[tuple[float, Circumstances]] = []
        if opened.real_time:
            self.follow_computer(0.0)

    def at(self, at_s: float) -> Circumstances:
        made = bisect_right(self._changes, at_s, key=lambda change: change[0])
        from_s, then = self._changes[made - 1] if made else (self._anchor_s, self._first)
        return then.shifted(at_s - from_s)

    def change(self, at_s: float, **values: Any) -> None:
        if "kss" in values:
            values["kss_ratings"] = []
        self._changes.append((at_s, self.at(at_s).model_copy(update=values)))

    def follow_computer(self, at_s: float) -> None:
        """The drive is happening now: what was not given comes from this computer's clock."""
        given, start = self._options.at, datetime.now().astimezone().replace(microsecond=0)
        start -= timedelta(seconds=round(at_s))
        if isinstance(given, time):
            start = datetime.combine(start.date(), given, start.tzinfo)
        values: dict[str, Any] = {}
        if not isinstance(given, datetime):
            values = {"at": start, "clock_hours": clock_hours(start.time())}
        if self._options.driving_minutes is None:
            values["driving_minutes"] = 0.0
        self._first = self._first.model_copy(update=values)
        if self._changes:
            now, moved = self.at(at_s), self._first.shifted(at_s)
            self.change(at_s, **{name: getattr(moved, name) for name in values if getattr(now, name) is None})


def watch_weather(
    options: Options,
    now: Callable[[], Circumstances],
    found: Callable[[dict[str, Any], list[str]], None],
    stop: threading.Event,
) -> None:
    """Look the weather up now and every half hour. A failed look-up leaves the last one standing."""
    while True:
        weather, warnings = resolve(options.changed(at=now().at), RecordingInfo(kind="rr", duration_s=0))
        found({name: getattr(weather, name) for name in _WEATHER if weather.weather_source}, warnings)
        if stop.wait(_WEATHER_EVERY_S):
            return
