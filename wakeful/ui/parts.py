"""The old name of `components`."""

from wakeful.ui.components import Data, Updates, drop_zone, html, render

__all__ = ["Data", "Updates", "drop_zone", "html", "render"]
