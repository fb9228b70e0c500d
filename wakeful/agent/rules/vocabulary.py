"""The words and phrases that the rules know, read from the files in `data/`."""

import re
import tomllib
from collections.abc import Iterator
from functools import cache
from importlib.resources import files


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# These look like inflections but mean something else than their stems.
_WHOLE_WORDS = word_set(
    "recording reading rating evening morning during missing resting parking sampling services tired raised "
    "reduced beginning opening closing trucking steering rested worrying concerning alarming warning thing "
    "timing meaning finding less ms fs rs as its us sats news bring being shed feed need speed speeding"
)
_ENDINGS = (
    ("ies", "y"),
    ("ied", "y"),
    ("s", ""),
    ("es", ""),
    ("ed", "e"),
    ("ed", ""),
    ("ing", "e"),
    ("ing", ""),
)
_CHOICE = re.compile(r"\(([^()]*)\)")


def read_data(name: str) -> str:
    return files(__package__).joinpath("data").joinpath(name).read_text(encoding="utf-8")


@cache
def read_table(name: str) -> dict[str, str]:
    return tomllib.loads(read_data(name))


@cache
def word_list(name: str) -> frozenset[str]:
    return word_set(re.sub(r"(?m)^#.*", "", read_data(name)))


def _expand(pattern: str) -> Iterator[str]:
    """Each phrase that a pattern with choices, such as "heart (rate|speed)", stands for."""
    if choice := _CHOICE.search(pattern):
        for option in choice[1].split("|"):
            yield from _expand(pattern[: choice.start()] + option + pattern[choice.end() :])
    else:
        yield pattern


@cache
def _written_phrases() -> dict[tuple[str, ...], str]:
    return {
        tuple(phrase.split()): concept
        for concept, patterns in read_table("lexicon.toml").items()
        for pattern in patterns.split(",")
        for phrase in _expand(pattern)
    }


@cache
def replacements() -> dict[str, str]:
    table = read_table("misspellings.toml")
    return {word: meant for meant, words in table.items() for word in words.split()}


@cache
def concept_words() -> frozenset[str]:
    return frozenset(word for phrase in _written_phrases() for word in phrase)


@cache
def plain_words() -> frozenset[str]:
    return frozenset(base for word in word_list("plain_words.txt") if (base := base_form(word)))


@cache
def known_words() -> frozenset[str]:
    return concept_words() | word_list("plain_words.txt")


@cache
def other_words() -> frozenset[str]:
    """Real words that would otherwise pass for slips of known ones."""
    return word_list("other_words.txt")


def base_form(word: str) -> str | None:
    """The known word that `word` is a form of, if any."""
    if word in replacements():
        return replacements()[word]
    if word not in _WHOLE_WORDS:
        for ending, restored in _ENDINGS:
            stem = word.removesuffix(ending)
            if stem == word or len(stem) < 2 or (ending == "s" and stem.endswith("s")):
                continue
            undoubled = stem[:-1] if ending in ("ed", "ing") and stem[-1] == stem[-2] else ""
            for base in (stem + restored, undoubled):
                if base in known_words() and (len(base) > 2 or base in ("go", "hr", "rr", "pt")):
                    return base
    return word if word in known_words() else None


@cache
def phrases() -> dict[tuple[str, ...], str]:
    """Each phrase, in base forms, with its concept."""
    bases = {word: base_form(word) or word for word in concept_words()}
    return {
        tuple(" ".join(bases[word] for word in phrase).split()): concept
        for phrase, concept in _written_phrases().items()
    }


@cache
def phrase_starts() -> frozenset[tuple[str, ...]]:
    return frozenset(phrase[:length] for phrase in phrases() for length in range(1, len(phrase) + 1))
