"""A journal's records as the monitor's CSV holds them.

Each is JSON with ' for a quote, | for a comma and ~ for a space, so that it stays one plain cell, also
through a spreadsheet.
"""

import json
import re
from collections.abc import Iterator, Mapping
from typing import TypeVar

from pydantic import ValidationError

from wakeful.errors import InputError
from wakeful.notices import Notice
from wakeful.readers.text.source import TextSource
from wakeful.schemas.base import Model
from wakeful.schemas.drowsiness import Baseline
from wakeful.schemas.journal import Journal, Spell
from wakeful.schemas.options import check_options
from wakeful.schemas.risk import Circumstances
from wakeful.schemas.thresholds import Thresholds

_Record = TypeVar("_Record", bound=Model)
_SPELL = re.compile(rb'@([^@\s,;"]*)')
_IN_JSON, _IN_CELL = '", ', "'|~"
_SPECIAL = re.compile("['|~;@]")
"""Within a text, these are written as JSON's escapes."""
_LONGEST_S = 1e7
_DAMAGED = Notice(
    "damaged",
    "Some of the facts that were entered while recording are damaged, and were left out.",
    "Give them again as options.",
    could_change_level=True,
)
_OWN_THRESHOLDS = Notice(
    "assumed",
    "The drive was monitored with changed thresholds, which the recording holds and which are used here.",
    "To use others, give {--thresholds}.",
    could_change_level=True,
)


class WithoutSpells(TextSource):
    """The text as the table's reader needs it, which would take a row with words in it for a title."""

    def blocks(self, joined: int = 1) -> Iterator[bytes]:
        return (_SPELL.sub(b"", block) if b"@" in block else block for block in super().blocks(joined))


def spell_cell(spell: Spell) -> str:
    return f"@{_packed(spell)}"


def header_settings(journal: Journal) -> str:
    """The journal less its spells, as name=value pairs."""
    baseline = journal.baseline and journal.baseline.model_copy(update={"windows": []})
    records = {"thresholds": journal.thresholds, "baseline": baseline}
    pairs = [f"{name}={_packed(record)}" for name, record in records.items() if record]
    return " ".join([f"scoring={journal.scoring}", *pairs])


def read_journal(source: TextSource, settings: Mapping[str, str]) -> tuple[Journal, list[Notice]]:
    """The journal, and warnings. A damaged record is left out."""
    cells = [cell for block in source.blocks() if b"@" in block for cell in _SPELL.findall(block)]
    found = [_unpacked(Spell, cell.decode(errors="replace")) for cell in cells]
    spells = sorted((spell for spell in found if spell and _is_sound(spell)), key=lambda spell: spell.from_s)
    thresholds = _unpacked(Thresholds, settings.get("thresholds", ""))
    baseline = _unpacked(Baseline, settings.get("baseline", ""))
    lost = len(spells) < max(len(cells), 1)
    lost |= ("thresholds" in settings and not thresholds) or ("baseline" in settings and not baseline)
    if spells and spells[0].from_s > 0:
        spells.insert(0, Spell(from_s=0, at_s=0, circumstances=Circumstances()))
    journal = Journal(
        spells=spells,
        scoring="classic" if settings.get("scoring") == "classic" else "adaptive",
        thresholds=thresholds,
        baseline=baseline,
    )
    return journal, [*([_DAMAGED] if lost else []), *([_OWN_THRESHOLDS] if thresholds else [])]


def _packed(record: Model) -> str:
    text = json.dumps(record.model_dump(mode="json", exclude_defaults=True), separators=(",", ":"))
    text = _SPECIAL.sub(lambda found: f"\\u{ord(found[0]):04x}", text)
    return text.translate(str.maketrans(_IN_JSON, _IN_CELL))


def _unpacked(kind: type[_Record], cell: str) -> _Record | None:
    try:
        return kind.model_validate_json(cell.translate(str.maketrans(_IN_CELL, _IN_JSON)))
    except ValidationError:
        return None


def _is_sound(spell: Spell) -> bool:
    """Whether its values are ones that could have been entered."""
    now = spell.circumstances
    typed = now.model_dump(include={"at", "slept_hours"}) | {"baseline_hr": now.baseline_hr_bpm}
    try:
        check_options(typed | {"temperature": now.temperature_c, "humidity": now.humidity_pct})
    except InputError:
        return False
    ratings = [kss for kss in (now.kss, *(kss for _, kss in now.kss_ratings)) if kss is not None]
    spans = (spell.from_s, spell.at_s, now.driving_minutes or 0, now.awake_hours or 0)
    return (
        all(1 <= kss <= 9 for kss in ratings)
        and all(0 <= span < _LONGEST_S for span in spans)
        and 0 <= (now.clock_hours or 0) < 24
        and not now.earlier
    )
