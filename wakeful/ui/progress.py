"""Runs slow work in a thread, so that its steps can be shown as they happen."""

import logging
import queue
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

from wakeful.errors import InputError

T = TypeVar("T")
Tell = Callable[[str], None]
"""What work calls at each step, with the step in plain words."""


@dataclass(frozen=True)
class Done(Generic[T]):
    value: T


def run_with_progress(
    work: Callable[[Tell], T], wanted: Callable[[], bool]
) -> Iterator[str | Done[T] | InputError]:
    """Yields the latest step of `work`, and at last its value or its refusal.

    Once `wanted` is false, nothing more is yielded and the work is stopped at its next step.
    """
    events: queue.SimpleQueue[str | Done[T] | InputError] = queue.SimpleQueue()

    def tell(step: str) -> None:
        if not wanted():
            raise InputError("This is no longer wanted.")
        events.put(step)

    def run() -> None:
        try:
            events.put(Done(work(tell)))
        except InputError as error:
            # A copy, because the traceback would keep the recording in memory.
            events.put(InputError(str(error), needs=error.needs, choices=error.choices))
        except Exception as error:
            # Whatever went wrong, the page must stop waiting.
            logging.getLogger("wakeful").exception("The page's work failed")
            cause = "ran out of memory" if isinstance(error, MemoryError) else "met a fault of its own"
            events.put(InputError(f"Wakeful {cause}. The details are in the terminal where it was started."))

    threading.Thread(target=run, name="wakeful-page", daemon=True).start()
    while isinstance(event := events.get(), str) and wanted():
        if events.empty():
            yield event
    if wanted():
        yield event
