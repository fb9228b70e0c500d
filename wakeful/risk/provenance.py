"""Names the settings that a score rests on."""

import hashlib
import json
from collections.abc import Iterator
from typing import Any

from wakeful.risk.thresholds import load_thresholds
from wakeful.schemas.options import Options
from wakeful.schemas.planning import PlanOptions
from wakeful.schemas.provenance import Provenance, settings_of
from wakeful.schemas.thresholds import Thresholds

_FILES = ("thresholds", "heart_model", "sleep_log", "segments")
_OF_THE_DRIVER = ("slept_hours", "awake_hours", "kss", "sign", "taken", "night_shift")
_SHORT_HASH = 12


def scoring_settings(options: Options, thresholds: Thresholds) -> dict[str, str]:
    """The options, with what each file holds in place of its name, which may be a person's."""
    settings = {name: value for name, value in settings_of(options).items() if name not in _FILES}
    own, built_in = (
        rules.model_dump(mode="json", exclude={"heart_model"}) for rules in (thresholds, load_thresholds())
    )
    settings |= dict(_differences(own, built_in, "thresholds"))
    if model := thresholds.heart_model:
        weights = model.model_dump_json(include={"window_s", "intercept", "weights"})
        settings["heart_model"] = f"refitted {hashlib.sha256(weights.encode()).hexdigest()[:_SHORT_HASH]}"
    return settings


def _differences(own: Any, usual: Any, name: str) -> Iterator[tuple[str, str]]:
    if isinstance(own, dict):
        for key, value in own.items():
            yield from _differences(value, usual.get(key), f"{name}.{key}")
    elif own != usual:
        yield name, json.dumps(own)


def plan_provenance(
    trip: PlanOptions, options: Options, thresholds: Thresholds, sha256: str | None
) -> Provenance:
    """A plan's input is its roster or its sleep log. No setting of the heart's bears on it."""
    of_driver = Options().model_copy(update={name: getattr(options, name) for name in _OF_THE_DRIVER})
    return Provenance(
        input_sha256=sha256, settings=settings_of(trip) | scoring_settings(of_driver, thresholds)
    )
