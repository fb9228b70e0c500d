"""The recordings of real sensors that the page keeps."""

import os
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from wakeful.errors import InputError
from wakeful.settings import load_settings


def _folder() -> Path:
    return load_settings().home.expanduser().absolute() / "recordings"


def recordings_folder() -> Path | None:
    """None if it cannot be made, which must not keep a drive from starting."""
    folder = _folder()
    with suppress(OSError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return folder if os.access(folder, os.W_OK) else None
    return None


def kept_recordings() -> list[Path]:
    """Only files that the monitor named, since the user may have put others beside them."""
    return sorted(_folder().glob("drive-*.csv"))


def delete_recordings(spare: Collection[Path] = ()) -> list[Path]:
    deleted = [path for path in kept_recordings() if path not in spare]
    for path in deleted:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(
                f"{path} could not be deleted: {error.strerror}. Check its permissions.", kind="cannot_write"
            ) from None
    return deleted
