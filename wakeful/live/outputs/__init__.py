"""What a user sees, hears and asks of a running monitor.

`terminal` is the command's loop: it draws a `screen` or prints rows, reads `keys` for the `controls`, and
plays a `sound`. `chat` answers questions and `summary` ends a drive, for the Live tab too.
"""
