"""The live monitor: a sensor in, an alert out.

    sources/  --events-->  monitor/  --views-->  outputs/

- `sources` turns a port, a socket, a pipe, a strap or a file into the events of `events.py`.
- `monitor` runs the steps of `analyze` on them, a piece at a time, and raises the alarm.
- `outputs` shows a running monitor on a terminal, sounds it, and answers questions about it.
- `grip` follows the hands on the wheel, and calibrates them.

The page's Live tab, in `wakeful.ui.live`, is one more output.
"""
