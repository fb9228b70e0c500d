"""The page's Live tab.

`tab` builds it, with the `form` that starts a monitor, and `watches` keeps each visitor's monitor. The
screen is `live.html`, which `live.js` draws from the `frames` that it asks for.
"""

from wakeful.ui.live.tab import build_live_tab

__all__ = ["build_live_tab"]
