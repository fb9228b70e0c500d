"""What the form holds when the visitor turns from one recording to the next.

Nothing that was given for one recording counts for another, since it may be another driver's or another
day's. But a driver who reported nodding off is no safer for dropping a second file, so what was left behind
is named, and one tap brings it along.
"""

from wakeful.ui.fields import OF_ONE_RECORDING, OF_THE_DRIVER, SETTINGS, Typed
from wakeful.ui.selection import Selection


def fields_for_next(last: Selection | None, typed: Typed, edited: set[str], blank: Typed) -> Typed:
    """The fields filled in since the last result, and the settings. `last` is None if it is gone."""
    if last is None:
        stale = set(OF_ONE_RECORDING)
    else:
        spent = {name for name, text in last.own_fields.items() if last.typed.get(name, "") == text}
        spent = spent if last.is_recent_check_in else {*OF_ONE_RECORDING, *(spent & set(SETTINGS))}
        stale = {name for name in spent if typed.get(name, "") == last.typed.get(name, "")}
    return typed | {name: blank[name] for name in stale - edited if name in blank}


def left_behind(last: Selection | None, fields: Typed) -> Typed:
    """What the visitor gave about the driver, and the rate, that the next recording's `fields` lack."""
    if last is None:
        return {}
    given = {name: text for name, text in last.typed.items() if text != last.own_fields.get(name)}
    # A sign that was never claimed or disowned stays on offer, however many files come between.
    is_settled = last.has_result and not (last.sample or last.fleet_key or last.left_behind.get("sign"))
    earlier = {} if is_settled else last.left_behind
    behind = earlier | {name: given[name] for name in (*OF_THE_DRIVER, "rate") if given.get(name)}
    return {name: text for name, text in behind.items() if not fields.get(name)}
