"""The reader's examples, and the longer and untidier messages that are made from them.

Each line of the files in `messages/` is a message:

- `[label]` opens each part. `[~label]` is a whole message whose parts are not marked.
- `{role}` follows a figure, or a word that tells something ("two pints{alcohol}"). A role alone is a fact,
  `?` is supposed, `!` is denied, and `-` is of another time or person.

- `<this|that>` and `$NAME` make a template, which is filled in several times.

Each line of `kin.txt` lists words that can stand for each other.
"""

import random
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from training.language.slips import mistyped
from wakeful.agent.language.pieces import WORD, words_of
from wakeful.agent.rules.intents import rules
from wakeful.agent.rules.mentions import find_figures
from wakeful.agent.rules.message import TELLING, Message
from wakeful.agent.rules.vocabulary import read_table
from wakeful.agent.rules.words import normalise
from wakeful.evals.questions.wordings import load

LABELS = (
    *read_table("choices.toml"), *TELLING, "remark", "unclear", "unknowable", "unplaced", "thanks", "help",
    "feels_fine", "grip", "follow_up", "sleepy", "emergency",
)  # fmt: skip
ROLES = (
    "none", "slept", "awake", "driven", "more", "trip", "break", "nap", "now", "woke", "bed", "began",
    "depart", "until", "kss", "temp", "humid", "usual", "hr", "sdnn", "again", "less", "plus",
)  # fmt: skip
IN_WORDS = (
    "alcohol", "sedative", "night_shift", "pause", "no_sleep", "poor_sleep", "just_woke", "not_yet",
    "still_going", "distance", "day_part", "cooler", "hotter", "scoring",
)  # fmt: skip
MOODS = {"": "fact", "?": "supposed", "!": "denied", "-": "other"}

_FOLDER = Path(__file__).with_name("messages")
_MARKUP = re.compile(r"\[(~?)([a-z_-]+)\] ?|\{([a-z_]+)([?!-]?)\}")
_LABEL_OF_KIND = {
    "metric": "value", "outside": "value", "cause": "diagnose", "why_slow": "diagnose", "length": "recording",
    "no_baseline": "baseline", "off_topic": "unclear",
}  # fmt: skip
_FILLERS = {
    "$SHORT": [
        "<2|3|4|5|6|7|4.5|three|five|six>< hours|h| hrs| hours| h>",
        "<4h10|2h45|90 mins|80 minutes|150 min>",
    ],
    "$LONG": ["<13|16|18|20|22|seventeen>< hours|h| hrs>"],
    "$TIME": [
        "<2|4|6|8|11|5:30|10:15><am|pm| am| pm>",
        "<04:30|14:20|23:00|noon|midnight|half three|twenty to six>",
    ],
    "$BED": ["<10|11|1|2|11pm|1am|midnight|half ten|eleven|23:30|9pm>"],
    "$WAKE": ["<5|6|7|6am|4:30|half five|quarter to six|05:15|seven|7am>"],
}
_FILLINGS = 14
_SWAPPED, _JOINED_A_LINE, _FEWEST_A_LABEL = 0.35, 0.1, 90


@dataclass(frozen=True)
class Word:
    text: str
    label: str
    opens: bool
    is_loose: bool
    role: str = ""
    """Empty for a word that is no part of a figure."""
    mood: str = "other"
    tells: str = ""


@dataclass(frozen=True)
class Example:
    text: str
    words: list[Word]

    @property
    def labels(self) -> list[str]:
        return [word.label for word in self.words if word.opens]


def parsed(line: str) -> Example:
    """Raises `LookupError` for a label or a mark that is not known, or a role that follows no figure."""
    text = _MARKUP.sub("", line)
    starts = [word.start() for word in WORD.finditer(text)]
    words = [Word(word, "", False, False) for word in words_of(text)]
    figures = find_figures(Message(text))
    for at in (at for figure in figures for at in figure.places):
        words[at] = replace(words[at], role="none")
    for mark in _MARKUP.finditer(line):
        place = sum(start < len(_MARKUP.sub("", line[: mark.start()])) for start in starts)
        near = [one for one in figures if one.places.start < place <= one.places.stop + 6]
        if mark[2] in LABELS:
            words[place:] = [
                replace(word, label=mark[2], opens=not at, is_loose=bool(mark[1]))
                for at, word in enumerate(words[place:])
            ]
        elif mark[3] in IN_WORDS:
            words[place - 1] = replace(words[place - 1], tells=f"{mark[3]}:{MOODS[mark[4]]}")
        elif mark[3] in ROLES and near:
            for at in near[-1].places:
                words[at] = replace(words[at], role=mark[3], mood=MOODS[mark[4]].replace("denied", "other"))
        else:
            raise LookupError(f"{mark[0]} has no meaning in {line!r}, read as {normalise(text)!r}")
    return Example(text, words)


def _filled(template: str, rng: random.Random) -> str:
    text = re.sub(r"\$[A-Z]+", lambda name: rng.choice(_FILLERS[name[0]]), template)
    return " ".join(re.sub(r"<(.*?)>", lambda choices: rng.choice(choices[1].split("|")), text).split())


def lines() -> list[str]:
    paths = sorted(path for path in _FOLDER.glob("*.txt") if path.stem not in ("kin", "templates"))
    found = [line for path in paths for line in path.read_text(encoding="utf-8").splitlines() if line]
    rng, templates = random.Random(0), (_FOLDER / "templates.txt").read_text(encoding="utf-8").splitlines()
    found += dict.fromkeys(_filled(template, rng) for template in templates for _ in range(_FILLINGS))
    labelled = [(str(rule.ask), rule.example) for stage in rules().values() for rule in stage]
    for wording in load("tuning"):
        kind = "knowledge" if wording.term in ("kss", "microsleep") else wording.kind
        if not wording.before and not wording.set:
            labelled.append((_LABEL_OF_KIND.get(kind, kind), wording.q))
    written = {_MARKUP.sub("", line) for line in found}
    return found + [
        f"[~{label}] {text}" for label, text in labelled if label in LABELS and text not in written
    ]


@cache
def read_examples() -> list[Example]:
    return [parsed(line) for line in lines()]


@cache
def _kin() -> dict[tuple[str, ...], list[str]]:
    groups = [line.split(" | ") for line in (_FOLDER / "kin.txt").read_text(encoding="utf-8").splitlines()]
    return {tuple(words_of(name.lower())): group for group in groups for name in group}


def _varied(words: Sequence[Word], rng: random.Random) -> Iterator[Word]:
    """With some words swapped for their kin, and some digits for others."""
    at = 0
    while at < len(words):
        runs = (tuple(word.text.lower() for word in words[at : at + size]) for size in (3, 2, 1))
        run, word = next((run for run in runs if run in _kin()), None), words[at]
        if run and rng.random() < _SWAPPED:
            tells = max(one.tells for one in words[at : at + len(run)])
            for n, text in enumerate(words_of(rng.choice(_kin()[run]))):
                yield replace(word, text=text, opens=word.opens and not n, role="", tells=tells)
            at += len(run)
            continue
        if re.fullmatch("[2-9]", word.text) and rng.random() < _SWAPPED:
            word = replace(word, text=rng.choice("23456789"))
        yield word
        at += 1


def untidy(words: Sequence[Word], rng: random.Random) -> list[Word]:
    kept = list(_varied(words, rng))
    if rng.random() < 0.3:
        bare: list[Word] = []
        for before, word in zip([None, *kept], kept, strict=False):
            if before and before.text == "'" and len(bare) and word.text.isalpha() and not word.opens:
                bare[-1] = replace(bare[-1], text=bare[-1].text + word.text)
            elif word.text not in ".,?!'" or word.role or word.opens or word.tells:
                bare.append(word)
        kept = bare
    if rng.random() < 0.15:
        kept = [replace(one, text=mistyped(one.text, rng)) if rng.random() < 0.25 else one for one in kept]
    if kept[-1].text.isalnum() and rng.random() < 0.2:
        stop = "." if kept[-1].label in ("update", "remark") else "?"
        kept.append(Word(stop, kept[-1].label, False, kept[-1].is_loose))
    return kept


def _joined(first: Sequence[Word], second: Sequence[Word], rng: random.Random) -> list[Word]:
    last, joint = first[-1], rng.choice([",", ".", ".", "", "", "and", "and", "also"])
    if joint.isalpha():
        opening = Word(joint, second[0].label, True, second[0].is_loose)
        return [*first, opening, replace(second[0], opens=False), *second[1:]]
    return [
        *first,
        *[Word(joint, last.label, False, last.is_loose)] * (last.text.isalnum() and bool(joint)),
        *second,
    ]


def messages(examples: Sequence[Example], rng: random.Random) -> Iterator[list[Word]]:
    """One pass, different each time. People say several things at once, so some examples are run together."""
    alone: dict[str, list[list[Word]]] = {label: [] for label in LABELS}
    for example in examples:
        yield untidy(example.words, rng)
        # These lean on what came before them, or would colour what came after.
        leans = any(
            word.role in ("again", "less", "plus") or word.tells.endswith("denied") for word in example.words
        )
        if len(example.labels) == 1 and len(example.words) < 16 and not leans:
            alone[example.labels[0]].append(example.words)
    for few in alone.values():
        yield from (untidy(rng.choice(few), rng) for _ in range((_FEWEST_A_LABEL - len(few)) * bool(few)))
    asking = [
        label for label in LABELS if alone[label] and label not in ("follow_up", "take_back", "emergency")
    ]
    for _ in range(round(_JOINED_A_LINE * len(examples))):
        first = rng.choice(
            ["update"] * 5 + ["remark"] * 3 + [rng.choice(asking), rng.choice(asking), "value"]
        )
        second = rng.choice(["update"] * 12 + ["what_if", "trip", "value", "level", "safe"] * 3 + asking)
        if first not in ("what_if", "trip") or second not in TELLING:
            words = _joined(rng.choice(alone[first]), rng.choice(alone[second]), rng)
            is_list = first == "update" and rng.random() < 0.3
            yield untidy(_joined(rng.choice(alone[first]), words, rng) if is_list else words, rng)
