"""Tells the ECG and the grip sensors apart among a stream's columns."""

from dataclasses import dataclass

import numpy as np

from wakeful.dsp.grip import MIN_RATE_HZ, hum_rms
from wakeful.errors import InputError
from wakeful.models.base import FloatArray
from wakeful.readers import shape
from wakeful.readers.names import Role, role_of

_LOOK_S = 4.0
_LONGEST_LOOK_S = 8.0
_GIVE_UP_S = 60.0
_HUM_SHARE = 0.7
_HANDS = 2
_ECG_SCORE = 0.4


@dataclass(frozen=True)
class Columns:
    ecg: int
    minus: int | None = None
    """The opposite half-wave, which is taken from `ecg`."""
    grip: tuple[int, ...] = ()


def column_name(names: list[str], index: int) -> str:
    return names[index] or f"column {index + 1}"


def named_column(wanted: str, names: list[str], option: str) -> int:
    """A column by its name, or by its number from 1."""
    wanted, lowered = wanted.strip(), [name.lower() for name in names]
    if wanted and wanted.lower() in lowered:
        return lowered.index(wanted.lower())
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    # A stream that was joined after its header has no names, but ch0 still follows the clock.
    if not any(names) and wanted.lower() in (usual := [f"ch{n}" for n in range(len(names) - 1)]):
        return usual.index(wanted.lower()) + 1
    choices = tuple(name or str(index + 1) for index, name in enumerate(names))
    raise InputError(
        f"The stream has no column {wanted!r}. For --{option}, choose from: {', '.join(choices)}.",
        needs=option,
        choices=choices,
    )


def find_columns(
    rows: FloatArray,
    names: list[str],
    signals: list[int],
    rate_hz: float,
    channel: str | None,
    grip: str | None,
    last: bool,
) -> Columns | None:
    """By the user's word, else by name, else by what the last seconds show. None if more rows are needed."""
    hands = _told_grip(grip, names, signals, rate_hz)
    others = [index for index in signals if index not in (hands or ())]
    named = [index for index in others if role_of(names[index]) is Role.ECG]
    told = [named_column(channel, names, "channel")] if channel else named or others
    if len(told) == 1 and (hands is not None or others == told):
        return Columns(told[0], grip=hands or ())
    if len(rows) < _LOOK_S * rate_hz and not last:
        return None

    recent = rows[-round(_LONGEST_LOOK_S * rate_hz) :]
    if len(told) == 2 and shape.are_half_waves(*recent[:, told].T):
        columns = Columns(told[0], minus=told[1])
    elif len(told) == 1:
        columns = Columns(told[0])
    elif max((scores := [shape.find_beats(recent[:, i]).score for i in told]), default=0) >= _ECG_SCORE:
        # Of a raw and a filtered ECG the first is kept, so a later one must be clearly better.
        columns = Columns(
            next(i for i, score in zip(told, scores, strict=True) if score >= 0.8 * max(scores))
        )
    elif len(rows) < _GIVE_UP_S * rate_hz and not (last and len(rows) >= _LOOK_S * rate_hz):
        return None
    else:
        choices = tuple(names[index] or str(index + 1) for index in told)
        raise InputError(
            "None of the stream's columns looks like an ECG. Check the electrodes, "
            f"or name it with --channel: {', '.join(choices)}.",
            needs="channel",
            choices=choices,
        )
    if hands is None:
        hands = _humming(recent, [i for i in others if i not in (columns.ecg, columns.minus)], rate_hz)
    return Columns(columns.ecg, columns.minus, hands)


def _told_grip(
    grip: str | None, names: list[str], signals: list[int], rate_hz: float
) -> tuple[int, ...] | None:
    if grip is None:
        named = tuple(index for index in signals if role_of(names[index]) is Role.GRIP)[:_HANDS]
        return named if named and rate_hz >= MIN_RATE_HZ else None
    if grip.strip().lower() == "none":
        return ()
    hands = tuple(named_column(each, names, "grip") for each in grip.split(","))
    if len(hands) > _HANDS:
        raise InputError("--grip takes one or two columns, such as ch0,ch1.", needs="grip")
    if rate_hz < MIN_RATE_HZ:
        raise InputError(f"Grip needs {MIN_RATE_HZ:g} Hz or more, not {rate_hz:g} Hz. Leave out --grip.")
    return hands


def _humming(rows: FloatArray, columns: list[int], rate_hz: float) -> tuple[int, ...]:
    """The two columns with the most hum, of those that hold little else."""
    columns = [index for index in columns if np.isfinite(rows[:, index]).mean() > 0.5]
    if rate_hz < MIN_RATE_HZ or not columns or len(rows) < rate_hz:
        return ()
    hum = np.median(np.nan_to_num(hum_rms(rows[:, columns], rate_hz)), axis=0)
    spread = np.nanstd(rows[:, columns], axis=0)
    humming = [
        i for i in np.argsort(-hum) if hum[i] > _HUM_SHARE * spread[i] > 0 and hum[i] > 0.1 * hum.max()
    ]
    return tuple(sorted(columns[i] for i in humming[:_HANDS]))
