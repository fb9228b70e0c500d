"""Keeps text from users, files and services from turning into markup or formulas."""

import re

_MARKUP = re.compile(
    r"""
      [\\`*\[\]<>|~$]                # markup wherever it stands
    | &(?=\#?\w+;)                   # an entity
    | (?<![^\W_])_ | _(?![^\W_])     # an underscore at the edge of a word
    | ^[\#>+=-]                      # a heading, quote or list
    | :(?=//) | (?<=www)\. | @       # what some renderers turn into a link
    """,
    re.VERBOSE,
)
# Where lists are written with semicolons, Excel starts a new cell at each one, even inside a CSV's quotes.
_FORMULA_START = re.compile(r'(?:^|(?<=;))(?=[\s"]*[=+\-@＝＋－＠])')
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]+")


def one_line(text: object) -> str:
    """Text with no line breaks, terminal escapes or direction overrides."""
    return _CONTROL.sub(" ", str(text)).strip()


def as_text(text: object) -> str:
    """Text that markdown shows as written, on one line: no tags, links, emphasis or table breaks."""
    # Entities, because renderers disagree on what a backslash escapes, and "\(" starts maths in some.
    return _MARKUP.sub(lambda match: f"&#{ord(match[0])};", one_line(text))


def as_cell(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return _FORMULA_START.sub("'", one_line(text))
