"""From a model's markdown to the words that a reader would see."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.token import Token

_REFUSED_BLOCKS = ("html_block", "fence", "code_block", "heading_open")
_JOINERS = "\n\r\t\u200c\u200d"
_ADDRESS_OR_TAG = re.compile(
    r"\w://|\bwww\.|\w@\w+\.|\b[a-z][\w-]+\.(?:com|org|net|io|ly|app|info|example)\b|<[a-z/!?]|\]\(|\$\$|\\[(\[a-z]",
    re.IGNORECASE,
)
_MIXED_ALPHABETS = re.compile(r"[a-z][\u0400-\u04ffοι]|[\u0400-\u04ffοι][a-z]", re.IGNORECASE)
_MOST_ITEMS = 12


class MarkupError(ValueError):
    """Text that could show something other than what was checked. The message names what it holds."""


def without_headings(markdown: str) -> str:
    """Headings as bold lines, so that none can pose as one of the report's own."""
    return re.sub(r"(?m)^ {0,3}#{1,6} +\**(.+?)[*# ]*$", r"\n**\1**\n", markdown).strip()


def visible_text(markdown: str, sources: Collection[str] = ()) -> str:
    """The words alone, a block or a table's cell a line. A link must be one of those in `sources`."""
    found: dict[str, Any] = {}
    tokens = MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(markdown, found)
    if any(token.type in _REFUSED_BLOCKS for token in tokens):
        raise MarkupError("code, HTML or an underlined heading")
    if any(token.type == "list_item_open" and int(token.info or 0) > _MOST_ITEMS for token in tokens):
        raise MarkupError("a number that poses as list numbering")
    text = "\n".join(_lines(tokens, sources))
    if any(unicodedata.category(c) in ("Cc", "Cf", "Co") for c in set(markdown + text) - set(_JOINERS)):
        raise MarkupError("invisible characters")
    if _MIXED_ALPHABETS.search(text):
        raise MarkupError("a word in two alphabets")
    if found.get("references") or _ADDRESS_OR_TAG.search(text):
        raise MarkupError("a link, HTML or a formula")
    if not re.search(r"\w", text):
        raise MarkupError("no words")
    return text


def _lines(tokens: list[Token], sources: Collection[str]) -> Iterator[str]:
    rows: list[list[str]] = []
    for token in tokens:
        if token.type == "tr_open":
            rows.append([])
        elif token.type == "table_close":
            # Each cell is read under the names of its row and its column.
            head, *body = rows
            yield from (" ".join(head), *(f"{head[0]}: {row[0]}" for row in body))
            yield from (f"{row[0]} {head[at]}: {row[at]}" for row in body for at in range(1, len(head)))
            rows = []
        elif token.type == "inline":
            words = "".join(_inline(child, sources) for child in token.children or ())
            # A line that runs on is one sentence, or a break could part a figure from its name.
            words = re.sub(r"(?<=[\w,:]) ?\n(?=[a-z\d])", " ", words)
            if rows:
                rows[-1].append(words)
            else:
                yield words


def _inline(token: Token, sources: Collection[str]) -> str:
    if token.type in ("text", "code_inline"):
        return token.content
    if token.type.endswith("break"):
        return "\n"
    is_known = token.attrs.keys() == {"href"} and any(f"({token.attrs['href']})" in s for s in sources)
    if token.tag in ("em", "strong") or token.type == "link_close" or is_known:
        return ""
    raise MarkupError("an image, a link, HTML or struck-out text")
