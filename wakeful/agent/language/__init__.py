"""Two small transformers that label text, run in NumPy. `training.language` fits them.

`safety` reads seven languages, for the safety screen. `reader` reads English, for the rules.
"""
