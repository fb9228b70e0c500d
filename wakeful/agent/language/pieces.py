"""Cuts text into words, and words into the pieces that a transformer knows."""

import re
import unicodedata
from collections.abc import Mapping

HAN = "\u4e00-\u9fff"
WORD = re.compile(rf"\d{{1,12}}|[{HAN}]{{1,60}}|[^\W\d_{HAN}]{{1,30}}|([^\w\s])\1*")
WORD_START = "▁"
_LONGEST_PIECE = 18
_UNKNOWN_LETTER_NATS = 30
_PUNCTUATION = str.maketrans("’‘`´。、", "''''.,")


def fold(text: str) -> str:
    """Lower case without accents, which people leave out on a phone."""
    letters = unicodedata.normalize("NFKD", text.translate(_PUNCTUATION).casefold())
    return "".join(letter for letter in letters if unicodedata.category(letter) not in ("Mn", "Cf"))


def words_of(text: str) -> list[str]:
    return [word[0] for word in WORD.finditer(text)]


def pieces_of(word: str, log_frequency: Mapping[str, float]) -> list[str]:
    """The likeliest way to spell a word in known pieces. An unknown letter is a piece of its own."""
    word = WORD_START + re.sub(r"(\w)\1{2,}(?<!\d)|(\W)\2+", r"\1\1\2", fold(word))  # "sooooo!!!"
    best: list[tuple[float, list[str]]] = [(0.0, [])]
    for end in range(1, len(word) + 1):
        ways = [(best[end - 1][0] - _UNKNOWN_LETTER_NATS, [*best[end - 1][1], word[end - 1]])]
        for start in range(max(0, end - _LONGEST_PIECE), end):
            if (piece := word[start:end]) in log_frequency:
                ways.append((best[start][0] + log_frequency[piece], [*best[start][1], piece]))
        best.append(max(ways))
    return best[-1][1]
