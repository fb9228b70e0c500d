"""Many recordings, one row each.

`jobs` and `manifest` say what to analyse. `run` hands that to `local` or `cluster` workers, notes each
finished row in the `journal`, and writes the `table`. The page's Fleet tab shares `rows`.
"""
