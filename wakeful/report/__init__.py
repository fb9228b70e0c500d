"""An analysis as something to read or keep.

`markdown` and `html` fill the templates in `prompts/`. `content` holds what both say, and `wording` how
numbers and names are written everywhere. `plots` draws the charts. `export` writes any of these, JSON or
CSV to a file, through `files`. `escape` keeps text from users and services inert.
"""
