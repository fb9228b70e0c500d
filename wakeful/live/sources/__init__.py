"""Where the monitor's events come from. `opening` picks the source that a user named.

- `wired`: a sensor that sends lines of text. It reads one of `links`, and `lines/` decodes the text.
- `strap`: a Bluetooth chest strap.
- `replay` and `demo`: a recording, and a simulated drive, played at a chosen speed.

The two kinds of sensor use `timekeeping` to count the time in which nothing comes.
"""
