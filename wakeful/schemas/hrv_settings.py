"""How variability is measured. No score rests on any of these settings."""

from typing import Any, Literal

from wakeful.schemas.base import Model

Tool = Literal["kubios", "neurokit2"]
LARGEST_BOX = 128


class HrvSettings(Model):
    detrend: float | None = None
    """The λ of the smoothness-priors trend to take out first."""
    vlf_band: tuple[float, float] = (0.0033, 0.04)
    """In Hz, like the next two."""
    lf_band: tuple[float, float] = (0.04, 0.15)
    hf_band: tuple[float, float] = (0.15, 0.4)
    welch_window: float | None = 256.0
    """In seconds. None is half of the stretch."""
    welch_overlap: float = 75.0
    """In per cent. Hann windows that overlap by only half weigh some beats twice as much as others."""
    ar_order: int = 16
    dfa_short: tuple[int, int] = (4, 16)
    """The smallest and the largest box for α1, in beats."""
    dfa_long: tuple[int, int | None] = (16, 64)
    """The same for α2. None is a tenth of the beats."""
    like: Tool | None = None
    """The program whose way of placing windows and summing bins is followed."""

    @property
    def bands_hz(self) -> dict[str, tuple[float, float]]:
        return {"vlf": self.vlf_band, "lf": self.lf_band, "hf": self.hf_band}


STANDARD = HrvSettings()
PRESETS: dict[Tool, dict[str, Any]] = {
    "kubios": {
        "vlf_band": (0.0, 0.04),
        "welch_window": 300.0,
        "welch_overlap": 50.0,
        "dfa_short": (4, 12),
        "dfa_long": (13, 64),
    },
    "neurokit2": {"welch_window": None, "welch_overlap": 50.0, "dfa_short": (4, 11), "dfa_long": (12, None)},
}
