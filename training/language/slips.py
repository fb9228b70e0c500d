"""Slips of the finger."""

import random
import string


def mistyped(word: str, rng: random.Random) -> str:
    if len(word) < 4 or not (word.isascii() and word.isalpha()):
        return word
    at = rng.randrange(1, len(word) - 1)
    first, second, stray = word[at], word[at + 1], rng.choice(string.ascii_lowercase)
    slip = rng.choice([first, second, second + first, second + first, stray + second, first + stray + second])
    return word[:at] + slip + word[at + 2 :]
