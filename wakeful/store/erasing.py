"""Erases a driver from the database and from the page's saved work."""

from contextlib import closing

from wakeful.errors import InputError
from wakeful.store.drivers import delete_driver
from wakeful.store.drives import owners
from wakeful.store.names import name_key
from wakeful.store.saved import SavedStore, saved_folder


def erase_driver(driver: str, *other_stores: SavedStore) -> int:
    """Returns how many saved analyses went with them."""
    key, owner_of = name_key(driver), owners()
    stores = [SavedStore(saved_folder(shared=shared)) for shared in (False, True)]
    theirs = [
        (store, item.id)
        for store in {store.folder: store for store in (*stores, *other_stores)}.values()
        for item in store.items()
        if item.kind == "analysis" and _driver_key(store, item.id, owner_of) == key
    ]
    delete_driver(driver)
    for store, item_id in theirs:
        store.delete(item_id)
    return len(theirs)


def _driver_key(store: SavedStore, item_id: str, owner_of: dict[int, str]) -> str | None:
    """Its drive tells whose it is, since the name in it may be from before a renaming or a merge."""
    try:
        content, db = store.read(item_id)
    except InputError:
        return None
    with closing(db):
        name = owner_of.get(content.get("drive_id", 0)) or content.get("options", {}).get("driver")
    return name_key(name) if name else None
