"""`wakeful saved`."""

import json
from typing import Annotated, Any

import typer

from wakeful.cli.options import AsJson, with_options
from wakeful.errors import InputError

commands = typer.Typer()
saved = typer.Typer(no_args_is_help=True, help="List or delete the work that the page has saved.")
commands.add_typer(saved, name="saved")

Shared = Annotated[bool, typer.Option("--shared", help="The work of a shared page's visitors.")]


@saved.command("list")
@with_options("rules_only", "offline")
def list_all(options: dict[str, Any], as_json: AsJson = False, shared: Shared = False) -> None:
    """Show what is saved, the latest first."""
    from wakeful.store.saved import SavedStore, saved_folder

    store = SavedStore(saved_folder(shared=shared))
    items = store.items()
    if as_json:
        listed = [item.model_dump(mode="json", exclude={"owner"}) for item in items]
        print(json.dumps(listed, ensure_ascii=False))
        return
    if not items:
        print(f"Nothing is saved in {store.folder}. The page saves its analyses there.")
        return
    print(f"{'ID':12}  {'Saved':16}  {'Level':9}  Messages  {'MB':>6}  Name")
    for item in items:
        name = "".join(letter if letter.isprintable() else " " for letter in item.name)
        print(
            f"{item.id}  {item.saved_at.astimezone():%Y-%m-%d %H:%M}  {item.level or '':9}  "
            f"{item.messages:8}  {item.size_bytes / 1e6:6.1f}  {name}"
        )
    print(f"\nIn {store.folder}." + ("" if shared else " Go on with one: wakeful chat --resume ID"))


@saved.command()
@with_options("rules_only", "offline")
def delete(
    options: dict[str, Any],
    ids: Annotated[list[str] | None, typer.Argument(metavar="ID...", help="From `saved list`.")] = None,
    everything: Annotated[bool, typer.Option("--all", help="Delete every item and live recording.")] = False,
    shared: Shared = False,
) -> None:
    """Delete saved work, with its uploads."""
    from wakeful.store.recordings import delete_recordings
    from wakeful.store.saved import SavedStore, saved_folder

    if bool(ids) == everything:
        raise InputError("Give either the IDs to delete or --all. `wakeful saved list` shows the IDs.")
    store = SavedStore(saved_folder(shared=shared))
    for item_id in dict.fromkeys(ids or [item.id for item in store.items()]):
        store.delete(item_id)
        print(f"Deleted {item_id}.")
    for path in delete_recordings() if everything and not shared else []:
        print(f"Deleted {path}.")
