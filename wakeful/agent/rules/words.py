"""Brings any wording to plain, known words."""

import re
from functools import lru_cache

from wakeful.agent.language.pieces import fold
from wakeful.agent.rules import people
from wakeful.agent.rules.patterns import Rewrites, rewritten
from wakeful.agent.rules.quantities import SECONDS, read_quantities
from wakeful.agent.rules.spelling import mend
from wakeful.agent.rules.vocabulary import base_form

_ABBREVIATIONS: Rewrites = (
    (r"[’‘`´]", "'"),
    (r"\b([ap])\.m\b\.?", r"\1m"),
    (r"\b(vs|approx|avg|e\.g|i\.e|mr|mrs|dr)\.|\b(min|sec|max|hr|hrs|mins)\.(?= [a-z\d])", r"\1\2"),
    (r"\bo'? ?clock", " oclock"),
    (r"\b(sd|nn|pnn|spo|alpha|vo)[ -](?=[12]\b|50\b)", r"\1"),
    (r"α ?(?=\d)", "alpha"),
    (r"\blf ?[:/÷] ?hf", "lf hf"),
    (
        r"\b(hf|sd[12]|sdnn|rmssd) ?[/÷] ?(lf|sd[12]|sdnn|rmssd)(?= ratio)|\b(hf|sd[12]) ?[/÷] ?(lf|sd[12])",
        r"\1\3 divided by \2\4",
    ),
    (r"\btl;dr\b", "tldr"),
    (r"\b(e [ck] g|h r v|s d n n|r m s s d|k s s)\b", lambda letters: letters[0].replace(" ", "")),
    # What dictation leaves in.
    (r"^(?:ok|okay|hey),? (?:google|siri|alexa)\b|^alexa\b", ""),
    (r" question mark\b", "?"),
    (r" full stop\b", "."),
    (r" comma\b", ","),
    (r"(?<=\d)'(?=\d\d)", ":"),
    (r"\bw/o\b", "without"),
    (r"\ba/c\b", "aircon"),
    (r"\bn/a\b", "unavailable"),
    (r"\br u\b", "are you"),
)
_CONTRACTIONS: Rewrites = (
    (r"\bcan't", "can not"),
    (r"\bwon't", "will not"),
    (r"n't\b", " not"),
    (r"\blet's", "let us"),
    (r"\b(what|it|that|how|he|she|there|where|who|when|why|here)'s", r"\1 is"),
    (r"'m\b|'re\b", " is"),
    (r"'ve\b", " have"),
    (r"\b(what|how|why|when|where)'d\b", r"\1 did"),
    (r"(?:'|(?<=\bi))d\b(?= (?:only |just )?(?:had|been|slept|driven|taken|got)\b)", " had"),
    (r"'d\b", " would"),
    (r"'ll\b", " will"),
    (r"'s\b", ""),
)
_SYMBOLS: Rewrites = (
    (r"[\[(] ?(\d+) ?, ?(\d+) ?[\])]", r"\1 to \2"),
    (r"(?<=\d),(?=\d{3}\b)", ""),
    (r"(?<=\d),(?=\d\d?\b)", "."),
    (r"\b(\d+) ?1[/⁄]2\b", r"\1.5"),
    (r"\b1[/⁄]2\b", " half "),
    (r"\b1[/⁄]3\b", " third "),
    (r"\b1[/⁄]4\b", " quarter "),
    (r" ?= ?\?", " meaning ?"),
    (r"\bas well as\b|\balong with\b|\btogether with\b", "and"),
    (r"(?<=\d)/(?=\d)", " out of "),
    (r"(?:(?<=[\dsm])|(?<=min)|(?<=sec)|(?<=minute)) ?(?:[-–—]|\.\.|->|→) ?(?=\d)", " to "),
    (r"(?<![\w])[-−](?=\d)", " minus "),
    (r"(?<!\w)\+(?= ?\d)", " another "),
    (r"\b(sleep|slept|awake|time|temp|temperature|humidity|driving|driven|kss) ?: ?(?=\d)", r"\1 "),
    (r"°", " degree "),
    (r"%", " percent "),
    (r"[&+]", " and "),
    (r"@", " at "),
    (r"#", " number "),
    (r"<", " under "),
    (r"(?<!-)>", " above "),
    (r"\n| [-–]+ |—|\.{2,}|(?<!\d):|:(?!\d)|[()]", " , "),
    (r"\bt ?= ?(\d+)(?![\d.:]| ?[sm])", r"\1 sec"),
    (r"\bt ?= ?(?=\d)", ""),
    (r"\bm8\b|\bgr8\b", ""),
    # The number of a road or a participant is no figure.
    (r"\b(?:[amp]|i-)\d{1,3}\b", people.UNKNOWN_PLACE),
    (r"\b[a-z](?:[-.][a-z]){2,}\b\.?", lambda letters: re.sub("[-.]", "", letters[0])),
    (r"\b1st\b", "first"),
    (r"\b2nd\b", "second"),
    (r"\b3rd\b", "third"),
)
# What only the tense tells, and base forms would lose.
_IMPLIED: Rewrites = (
    (r"\b((?:what|how \w+) was [a-z ]+ at \d+:\d\d)(?= *(?:[?.]|$))", r"\1 mark"),
    (r"\b((?:did|was|were) (?:i|he|she|they|the driver)) (?=(?:fall )?asleep|(?:nod|doze) off)", r"\1 ever "),
    (r"\bstop (?=(?:drink|eat|worry|tak|smok|vap|us|wear|text|snor|play|pay|buy)ing\b)", "cease "),
)
_TOKEN = re.compile(
    r"sd[12]|p?nn50|(?:sp|v)?o2\b|alpha[12]|eli5|b4|\d+th\b|\d+(?::\d\d)+|\d+(?:\.\d+)?|[^\W\d_]+|[,.;?!]"
)
# Turns of phrase, and slips that are themselves real words.
_IDIOMS: Rewrites = (
    (r"\bi is after\b", "i want"),
    (r"\bin term of\b", "for"),
    (r"\bthe rest of (?:the|my|our) (?:fleet|team|crew|depot|company|group|sample)\b", "people"),
    (r"\bdo you (?:think|reckon) i is\b", "is i"),
    (r"(?<![:@\d.])\b(\d) (?:, )?(?:or )?(?:maybe|perhaps) (?=\d )", r"\1 or "),
    (r"\bwhat dose\b", "what do"),
    (r"\b(is|so|too|very) hi\b", r"\1 high"),
    (r"\bhea[rt] (rate|beat)", r"heart \1"),
    (r"\b(is|i) to (high|low|slow|fast|tired|sleepy|drowsy)\b", r"\1 too \2"),
    (r"\bit is (?=(value|level|score|meaning|cause)\b)", "the "),
)


@lru_cache(maxsize=64)
def normalise(text: str) -> str:
    """Lower-case base forms with single spaces between, slips mended, and quantities in one form."""
    text = people.without_names(text.replace("’", "'"))
    text = fold(text.replace("½", " 1/2").replace("º", "°").replace("´", "'"))
    text = rewritten(text, _ABBREVIATIONS, people.BEFORE_BASE_FORMS, _CONTRACTIONS, _SYMBOLS, _IMPLIED)
    words = " ".join(mend(word) for word in _TOKEN.findall(text)).split()
    # Quantities are read while "am" is still a time of day, so at first only units get their base form.
    words = [base if (base := base_form(word)) in SECONDS else word for word in words]
    words = read_quantities(" ".join(words)).split()
    text = " ".join(base_form(word) or word for word in words)
    return rewritten(text, people.AFTER_BASE_FORMS, _IDIOMS)
