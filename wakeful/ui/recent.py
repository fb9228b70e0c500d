"""The list of saved work, with what is kept and where."""

from datetime import datetime

from wakeful.store.recordings import kept_recordings
from wakeful.ui.components import render
from wakeful.ui.site import PageSettings
from wakeful.ui.visits import IDLE_S, Visit, Visits


def saved_list(site: PageSettings, visits: Visits, visit: Visit, now: datetime) -> str:
    """`now` is in the visitor's own time zone."""
    keeper = visits.keeper
    return render(
        "recent",
        items=keeper.items(visit.visitor),
        current_id=visit.selection and visit.selection.id,
        has_work=bool(visit.opened or visit.fleet.entries),
        recordings=kept_recordings() if site.local else [],
        now=now,
        local=site.local,
        retention=site.retention,
        keeper=keeper,
        idle_hours=IDLE_S / 3600,
    )
