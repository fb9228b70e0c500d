"""Names all that an analysis's numbers rest on."""

from wakeful.nodes.state import State
from wakeful.risk.provenance import scoring_settings
from wakeful.schemas.provenance import Provenance
from wakeful.schemas.risk import Circumstances


def provenance_of(state: State, now: Circumstances) -> Provenance:
    options, info = state["options"], state["info"]
    settings = scoring_settings(options, state["thresholds"])
    if "channel" in settings:
        settings["channel"] = info.channel or "given"  # as the report has it, since a title may be a name
    if now.sleeps:
        settings["sleep_log"] = f"{len(now.sleeps)} periods"
    if now.weather_source == "Open-Meteo":
        settings["weather"] = f"{now.temperature_c} °C and {now.humidity_pct} % from Open-Meteo"
    if baseline := state["stored_baseline"]:
        settings["baseline"] = f"calibrated, {baseline.mean_hr_bpm:g} bpm over {baseline.usable_s:.0f} s"
    read = state.get("read") or Provenance()
    return read.model_copy(update={"settings": settings})
