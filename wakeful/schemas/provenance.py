"""What it takes to get the same numbers again: the version, the input and the settings."""

import hashlib
from pathlib import PurePath

from wakeful import __version__
from wakeful.schemas.base import Model

# These say who words the answers, or where a person is or who they are. The rest can change a number.
_NOT_RECORDED = frozenset({"model", "base_url", "rules_only", "offline", "driver", "location"})
_OF_THE_BEATS = ("rate", "channel", "kind", "cleaning", "edit")
_LONGEST_CELL = 400
COLUMNS: dict[str, type] = {"wakeful_version": str, "input_sha256": str, "settings": str}


class Provenance(Model):
    version: str = __version__
    input_sha256: str | None = None
    """See `readers.hashing`."""
    settings: dict[str, str] = {}
    """Each option that is not at its default, as it would be typed."""
    methods: str | None = None
    """A paragraph for a paper's methods section."""

    @property
    def settings_text(self) -> str:
        return "; ".join(f"{name}={value}" for name, value in self.settings.items()) or "defaults"

    @property
    def line(self) -> str:
        """For the foot of a page."""
        version, sha256, settings = self.cells().values()
        return f"Wakeful {version}. {f'Input SHA-256: {sha256}. ' if sha256 else ''}Settings: {settings}."

    def of_beats(self) -> "Provenance":
        """With only the settings that decide the beats."""
        kept = {name: value for name, value in self.settings.items() if name in _OF_THE_BEATS}
        return self.model_copy(update={"settings": kept})

    def cells(self) -> dict[str, str | None]:
        """For the `COLUMNS` of a table. Every row repeats them, so a long list of edits is only counted."""
        brief = self
        if len(edits := self.settings.get("edit", "")) > _LONGEST_CELL:
            counted = f"{edits.count(',') + 1} edits, {hashlib.sha256(edits.encode()).hexdigest()[:12]}"
            brief = self.model_copy(update={"settings": self.settings | {"edit": counted}})
        return dict(zip(COLUMNS, (self.version, self.input_sha256, brief.settings_text), strict=True))


def settings_of(options: Model) -> dict[str, str]:
    """A file is given by its name alone, since its folder may name a person."""
    return {
        name: PurePath(str(value)).name if name == "segments" else as_typed(value)
        for name, value in options
        if name not in _NOT_RECORDED and value != type(options).model_fields[name].default
    }


def as_typed(value: object) -> str:
    if isinstance(value, tuple):
        is_range = isinstance(value[0], int | float)
        return ("-" if is_range else ", ").join(map(as_typed, value))
    if isinstance(value, PurePath):
        return value.name
    return f"{value:.10g}" if isinstance(value, float) else str(value)
