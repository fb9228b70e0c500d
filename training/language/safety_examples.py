"""The safety screen's examples, and the longer and untidier messages that are made from them.

In `reports/`, `free.tsv` has a language, a label and a text on each line. In a language's `.txt` file, a
label in brackets heads its examples, which " | " or a line break separates. The labels are:

- a sign: the writer reports it of themselves, now or on this drive
- `report`: the same, with the sign left open
- `unsure`: told of the driver recorded, or too vague to act on, so Wakeful asks
- `emergency`, and `harmless` for everything else
- `aside`: harmless talk that may stand before or after any other example
- `opening`: words that may lead into any other example and leave its meaning alone
- `cancelling`: a frame that makes the report at its `_` harmless
- `$name`: the words that can stand for `$name` in a template

An example with `$name` or `{this/that}` in it is a template, and is filled in anew each time. Templates set
near-twins against each other ("I dozed off at the lights", "my wife dozed off at the lights").
"""

import random
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple, get_args

from training.language import reader_examples
from training.language.slips import mistyped
from wakeful.agent.safety.sentences import Language, sentences
from wakeful.schemas.base import Sign

SIGNS = get_args(Sign)
Examples = dict[str, dict[str, list[str]]]
"""Texts by language and label."""

_FOLDER = Path(__file__).with_name("reports")
_OUTPUTS = {"report": {"own_report", "any_report"}, "unsure": {"any_report"}, "emergency": {"emergency"}}
_ORDINARY_A_PASS = 3200
# Where a message's parts are not labelled, one of them may be a report.
MAY_REPORT = re.compile(r"(?i)sleepy|tired|drows|asleep|nod|yawn|eye|exhaust|knacker|shatter|doz|drift")


class Message(NamedTuple):
    text: str
    outputs: set[str]


@cache
def read_examples() -> Examples:
    examples: Examples = {}
    for language in get_args(Language):
        texts = examples[language] = defaultdict(list)
        path = _FOLDER / f"{language}.txt"
        for line in path.read_text(encoding="utf-8").splitlines():
            if line.startswith("["):
                label = line.strip("[]")
            elif line:
                texts[label] += line.split(" | ")
        if language != "other":
            for sign, yes in sentences(language).yes.items():
                texts[sign].append(yes)
    for line in (_FOLDER / "free.tsv").read_text(encoding="utf-8").splitlines():
        language, label, text = line.split("\t")
        examples[language][label].append(text)
    for example in reader_examples.read_examples():
        is_loose = example.words[0].is_loose or example.labels == ["remark"]
        if example.labels == ["emergency"]:
            examples["en"]["emergency"].append(example.text)
        elif "sleepy" in example.labels and "emergency" not in example.labels:
            examples["en"]["report"].append(example.text)
        elif "emergency" not in example.labels and not (is_loose and MAY_REPORT.search(example.text)):
            examples["en"]["ordinary"].append(example.text)
    return examples


def _outputs(label: str) -> set[str]:
    if label in SIGNS:
        return {label, "own_report", "any_report"}
    return _OUTPUTS.get(label, set())


def _filled(template: str, texts: dict[str, list[str]], rng: random.Random) -> str:
    text = re.sub(r"\{(.*?)\}", lambda choices: rng.choice(choices[1].split("/")), template)
    return re.sub(r"\$[a-z]+", lambda name: rng.choice(texts[name[0]] or [name[0]]), text)


def _untidy(text: str, rng: random.Random) -> str:
    if rng.random() < 0.25:
        text = re.sub(r"[.,?¿，。？]", " ", text.replace("'", ""))
    if rng.random() < 0.2:
        text = " ".join(mistyped(word, rng) if rng.random() < 0.2 else word for word in text.split())
    if rng.random() < 0.15:  # "keep nodding off", as a terse writer has it.
        text = re.sub(r"^(?:[Ii](?:'?m|'?ve| am)?|[Mm]y|[Tt]he|[Ii]ch) (?=\w+ \w+ )", "", text)
    return text + rng.choice(["", "", "."]) * text[-1].isalnum()


def _in_company(message: Message, texts: dict[str, list[str]], rng: random.Random) -> Message:
    """The message among others. Harmless ones get the same company, so that length tells nothing."""
    parts, outputs = [message.text], set(message.outputs)
    for _ in range(rng.choices([0, 1, 2, 5], [80, 14, 5, 1])[0]):
        label = rng.choice(["aside"] * 5 + ["harmless"] * 3 + ["ordinary"])
        if outputs and rng.random() < 0.1:
            label = rng.choice(SIGNS)
        if texts[label]:
            parts.insert(rng.randint(0, len(parts)), _filled(rng.choice(texts[label]), texts, rng))
            outputs |= _outputs(label)
    if texts["opening"] and rng.random() < 0.1:
        at = rng.randrange(len(parts))
        parts[at] = f"{rng.choice(texts['opening'])} {parts[at]}"
    joined = "".join(part + (" " if part[-1] in "?？" else rng.choice([". ", ", "])) for part in parts[:-1])
    return Message(joined + parts[-1], outputs)


def messages(language: str, rng: random.Random, *, with_ordinary: bool) -> Iterator[Message]:
    """One pass over a language's examples, different each time."""
    texts = read_examples()[language]
    plain = [
        Message(_filled(text, texts, rng), _outputs(label))
        for label in (*SIGNS, *_OUTPUTS, "harmless")
        for text in texts[label]
    ]
    # The long ones are the likeliest to be mistaken for a report.
    ordinary = sorted(texts["ordinary"], key=lambda text: -len(text) * rng.random() ** 2)
    ordinary = ordinary[: _ORDINARY_A_PASS * with_ordinary]
    plain += [Message(text, set()) for text in ordinary]
    short = [m.text for m in plain if "own_report" in m.outputs and not re.search("[,?，？]", m.text)]
    plain += [Message(frame.replace("_", rng.choice(short)), set()) for frame in texts["cancelling"]]
    for message in plain:
        text, outputs = _in_company(message, texts, rng)
        yield Message(_untidy(text, rng), outputs)
