"""Refits one transformer, without any message of `wakeful eval conversations`."""

import argparse
from importlib import import_module
from pathlib import Path

from wakeful.agent import language

parser = argparse.ArgumentParser(prog="python -m training.language", description=__doc__)
parser.add_argument("name", choices=("reader", "safety"))
name = parser.parse_args().name
import_module(f"training.language.{name}").refit(Path(language.__file__).with_name(f"{name}.npz"))
