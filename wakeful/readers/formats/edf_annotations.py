"""The named segments and the ratings that the annotations of an EDF+ file mark."""

import re
from collections.abc import Iterable

from wakeful.readers.interpret.labels import clean_name
from wakeful.schemas.segments import Segment, name_key

_EDGE = r"(?P<opens>starts?|begins?|onset)|(?P<closes>ends?|stops?|offset)"
_EDGE_FORMS = (rf"(?:{_EDGE})(?:[\W_]+(?:of )?(?P<name>.+))?", rf"(?P<name>.+?)[\W_]+(?:{_EDGE})")
_RATING = re.compile(r"\W*KSS(?: rating| score)?\W*([1-9])\W*", re.IGNORECASE)
_MOST = 5000


def ratings_of(annotations: Iterable[tuple[float, float | None, str]]) -> tuple[tuple[float, int], ...]:
    """The time and the value of each annotation such as "KSS 7"."""
    found = ((onset_s, _RATING.fullmatch(text)) for onset_s, _, text in annotations)
    return tuple((max(onset_s, 0.0), int(rating[1])) for onset_s, rating in found if rating)


def segments_of(annotations: Iterable[tuple[float, float | None, str]], end_s: float) -> tuple[Segment, ...]:
    """From (onset, duration, text), in order of time.

    One without a duration lasts until the next such, unless a pair such as "rest start" and "rest end"
    gives its end. The recorder's own "Recording starts" and "Recording ends" name nothing.
    """
    spans: list[tuple[str, float, float]] = []
    marks: list[tuple[float, str, bool]] = []
    for onset_s, duration_s, text in list(annotations)[:_MOST]:
        if _RATING.fullmatch(text):
            continue
        if duration_s:
            spans.append((clean_name(text), onset_s, onset_s + duration_s))
        else:
            marks.append((onset_s, *_name_and_whether_it_closes(clean_name(text))))
    closed_at_s: dict[str, float] = {}
    next_s = end_s
    for onset_s, name, closes in reversed(marks):
        if closes:
            closed_at_s[name_key(name)] = onset_s
        elif name_key(name) != "recording":
            spans.append((name, onset_s, closed_at_s.pop(name_key(name), next_s)))
        next_s = onset_s
    inside = [(name, max(start_s, 0.0), min(stop_s, end_s)) for name, start_s, stop_s in spans]
    return tuple(
        Segment(name=name, start_s=start_s, end_s=stop_s)
        for name, start_s, stop_s in sorted(inside, key=lambda span: span[1])
        if name and start_s < stop_s
    )


def _name_and_whether_it_closes(text: str) -> tuple[str, bool]:
    for form in _EDGE_FORMS:
        if edge := re.fullmatch(form, text, re.IGNORECASE):
            return edge["name"] or "", bool(edge["closes"])
    return text, False
