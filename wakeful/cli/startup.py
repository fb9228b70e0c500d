"""What makes a command that runs once start sooner. The library leaves its host's process as it is."""

import os
import sys
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from wakeful.schemas.detection import Detection
    from wakeful.schemas.options import Options
    from wakeful.schemas.recording import Recording

_CATALOGUES = ("langsmith.types", "langgraph_sdk")
"""Packages of which LangGraph needs one small module, but whose `__init__` imports hundreds of classes."""
_LONG_FILE_BYTES = 10_000_000
_M_ARENA_MAX = -8
_SWITCH_S = 1e-4
"""NumPy waits this long for the interpreter after each call, while another thread imports. Usually 5 ms."""


def work_ahead(file: Path, options: "Options") -> "tuple[Recording, Detection] | None":
    """Read a long file and find its beats, while another core imports the graph."""
    if not os.path.isfile(file) or file.stat().st_size < _LONG_FILE_BYTES:  # noqa: PTH113 (Path's can raise)
        return None
    from concurrent.futures import ThreadPoolExecutor

    from wakeful.nodes.beats import find_beats, read_source

    _share_one_heap()
    usual_s = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_S)
    with ThreadPoolExecutor(1) as importer:
        importing = importer.submit(_prepare_graph)
        importing.add_done_callback(lambda _: sys.setswitchinterval(usual_s))
        recording = read_source(file, options)
        return recording, find_beats(recording)


def _prepare_graph() -> None:
    from wakeful.graph.run import graph_with
    from wakeful.templating import templates

    graph_with(None)
    for name in ("methods.txt.j2", "report.md.j2"):
        templates("report/templates").get_template(name)


def _share_one_heap() -> None:
    """Glibc gives each thread a heap, whose freed memory no other can use: 80 MB for a day of ECG."""
    import ctypes
    import platform

    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def defer_unused_imports() -> None:
    for name in _CATALOGUES:
        defer_package(name)


def defer_package(name: str) -> None:
    """Let a package's modules be imported, and run its `__init__` only once a name in it is asked for."""
    if name in sys.modules or not (spec := find_spec(name)) or not (loader := spec.loader):
        return
    package = module_from_spec(spec)

    def load(attribute: str) -> Any:
        del vars(package)["__getattr__"]
        loader.exec_module(package)
        return getattr(package, attribute)

    vars(package)["__getattr__"] = load
    sys.modules[name] = package
    parent, _, own_name = name.rpartition(".")
    if parent:
        setattr(sys.modules[parent], own_name, package)
