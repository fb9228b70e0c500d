"""Numbers, lengths of time and clock times, each brought to one form: `2.5`, `90 min`, `@15:30`."""

import re

from wakeful.agent.rules.patterns import Rewrites, rewritten

_UNITS = "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen"
_TEENS = "sixteen seventeen eighteen nineteen"
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
NUMBER_WORDS = {word: value for value, word in enumerate(f"{_UNITS} {_TEENS}".split())} | {
    word: 10 * value for value, word in enumerate(_TENS.split(), 2)
}

NUMBER = r"(?<![\w:.@])(\d+(?:\.\d+)?)(?![\w:])"
UNIT = r"(sec|min|hour)\b"
LENGTH = rf"{NUMBER} {UNIT}"
SECONDS = {"sec": 1.0, "min": 60.0, "hour": 3600.0}

_WORD = "|".join(NUMBER_WORDS)
_SPELT = re.compile(
    rf"\b(?:(?:(a|{_WORD}) )?(hundred)(?: and(?= (?:{_WORD})\b))? ?)?"
    rf"(?:({_TENS.replace(' ', '|')})\b ?)?(?:({_UNITS.replace(' ', '|')}|{_TEENS.replace(' ', '|')})\b)?"
)
_HOUR_AND_MINUTE = r"(?<![\d:.@])(\d{1,2})(?:[:. ](\d\d))?"
_DAY_PARTS = r"(?:in the|in|at|this|of the|of|yesterday|tomorrow) (morning|afternoon|evening|night)|(tonight)"

_NUMBERS_AND_LENGTHS: Rewrites = (
    # "One" is a number only beside a unit or a clock.
    (
        r"\b(last|first|this|that|which|previous|other|the|each|no|second|any|earlier) 1\b"
        r"(?![:.]\d| (sec|min|hour|am|pm|and|to)\b)",
        r"\1 one",
    ),
    (r"\b((?:it|time) is (?:now )?|(?<!are )(?<!is )at )(\d\d?) h ([0-5]\d)\b(?! min| in)", r"\1\2:\3"),
    (r"(\d) point (\d)\b", r"\1.\2"),
    (r"(\d) (?:ish|odd|or so|and a bit) (?=sec|min|h)", r"\1 "),
    (r"(\d) (?:second|s)\b(?! half)", r"\1 sec"),
    (r"\bsecond (?=\d)", "sec "),
    (r"(\d) m\b", r"\1 min"),
    (r"(\d|\bhalf|\ban|\banother|\bmore) (?:h|hr)\b", r"\1 hour"),
    (r"\b(?:a )?couple(?: of)?(?= (more |extra )?(sec|min|hour))", "2"),
    (r"(?<=last |irst |inal |past )(?:few|several)(?= min)", "3"),
    (r"(?<=last |irst |inal |past )(?:few|several)(?= sec)", "10"),
    (r"\b(?:an|1) hour and (a|3) quarters?", lambda m: "75 min" if m[1] == "a" else "105 min"),
    (r"(\d+)( hour)? and (a|3) quarters?(?: hours?)?", lambda m: f"{m[1]}.{25 if m[3] == 'a' else 75} hour"),
    (r"\b3 quarters? of an? hour", "45 min"),
    (r"\b(?:a )?quarter (?:of )?(?:an? )?hour", "15 min"),
    (r"\b(?:an?|1) (min|hour) and (?:a )?half", r"1.5 \1"),
    (r"(\d+) (?:and|n) (?:a )?half", r"\1.5"),
    (r"(\d+) (min|hour) and (?:a )?half", r"\1.5 \2"),
    (r"\b(min|hour) and (?:a )?half", r"1.5 \1"),
    (r"\b(?:a )?half (?:of )?(?:an? )?(min|hour)\b", r"0.5 \1"),
    (r"(\d) (more|extra|further|additional) (sec|min|hour)\b", r"\1 \3 \2"),
    (r"(\d) (?:straight|solid|full|whole|long|continuous|consecutive|plus) (sec|min|hour)\b", r"\1 \2"),
    (r"\b(another|extra|further|next) (min|hour)\b", r"\1 1 \2"),
    (r"\b(beats?|times?|breaths?) (?:a|in a|in 1) min\b", r"\1 per min"),
    (r"\ban? (min|hour)\b", r"1 \1"),
)
_TIMES_OF_DAY: Rewrites = (
    (r"\b(?:the )?(?:middle|dead) of (?:the )?night|\b(?:small|early|wee) hour\b", "night"),
    (r"\b(?:12 )?midnight\b", "12 am"),
    (r"\b(?:12 )?(?:noon|midday)\b", "12 pm"),
    (r"\bhalf (?:past )?(\d{1,2})\b(?! (sec|min|hour)|\.)", r"\1:30"),
    (r"\b(?:a )?quarter past (\d{1,2})\b", r"\1:15"),
    (r"\b(\d\d) (?:min )?past (\d{1,2})\b", r"\2:\1"),
    (r"\b5 (?:min )?past (\d{1,2})\b", r"\1:05"),
    (r"\b((?:it|its|time) (?:is )?(?:now )?)([01]?\d|2[0-3])\.([0-5]\d)(?= now| [,.?]|$)", r"\1\2:\3"),
    (r"\b(0\d)([0-5]\d)\b(?: hour)?", r"@\1:\2"),
    (r"\b(1\d|2[0-3])([0-5]\d) hour\b", r"@\1:\2"),
    (r"\b(at|is) (1\d|2[0-3])([0-5]\d)\b(?: hour)?(?! (ms|sec|min))", r"\1 @\2:\3"),
    (
        r"(?<=is )(5|10|20|25) (?:min )?to 12 (am|pm)",
        lambda m: f"11:{60 - int(m[1])} {'pm' if m[2] == 'am' else 'am'}",
    ),
    (
        r"(?:(?<=is )|(?<=since )|^(?=\d+ to \d+ in the))"
        r"(5|10|20|25) (?:min )?to ([1-9]|1[01])\b(?= [ap]m| in| at n| [ty])",
        lambda m: f"{(int(m[2]) - 1) or 12}:{60 - int(m[1])}",
    ),
    (
        r"(?<=it is )(5|10|20|25) to (1[0-2]|[1-9])\b(?! hour| min| deg)",
        lambda m: f"{(int(m[2]) - 1) or 12}:{60 - int(m[1])}",
    ),
    (r"\b(?:a )?quarter to 12 am", "23:45"),
    (r"\b(?:a )?quarter to (\d{1,2})\b", lambda m: f"{(int(m[1]) - 1) or 12}:45"),
    (r"\b(1[3-9]|2[0-3]) oclock", r"\1:00 pm"),
)
# "3:30 pm", "3 in the morning"; but not the "am" of "at 3 am I drowsy".
_CLOCK_WITH_DAY_PART = re.compile(
    rf"{_HOUR_AND_MINUTE}(?: oclock)? "
    rf"(?:(am|pm)\b(?! i\b(?! (?:am|have|slept|was)))(?: (?:in the \w+|at night))?|{_DAY_PARTS})"
)
# "1 hour 30", "2 min and 10 sec"
_TWO_UNITS = re.compile(
    r"(?<![\d.])(\d+) (hour|min) (?:and (?=\d+ (?:min|sec)|[1-5]\d(?: [,.?]|$)))?"
    r"(?!1\b(?! sec| min))"  # "A 40 minute one".
    r"([0-5]?\d)\b(?![.:]\d| (?:night|day|time|c|f)s?\b)(?: (sec|min|hour|deg\w*|percent)\b)?"
)


def _spelt_number(match: re.Match[str]) -> str:
    if not match[0]:
        return ""
    hundreds, hundred, tens, units = match.groups()
    value = (NUMBER_WORDS.get(hundreds, 1) * 100 if hundred else 0) + sum(
        NUMBER_WORDS[word] for word in (tens, units) if word
    )
    return f"{value}{' ' * match[0].endswith(' ')}"


def _clock(match: re.Match[str]) -> str:
    hour, minute, part = int(match[1]), int(match[2] or 0), match[3] or match[4] or match[5]
    if hour > 23 or minute > 59:
        return match[0]
    if hour <= 12:
        late = part in ("pm", "afternoon", "evening") or (part.endswith("night") and 6 <= hour < 12)
        hour = hour % 12 + 12 * late
    return f"@{hour:02d}:{minute:02d}"


def _in_the_smaller_unit(match: re.Match[str]) -> str:
    smaller = {"hour": "min", "min": "sec"}[match[2]]
    if match[4] not in (None, smaller):
        return match[0]
    return f"{float(match[1]) * 60 + float(match[3]):g} {smaller}"


def read_quantities(text: str) -> str:
    """Rewrite the quantities in `text`, which is lower-case words with single spaces between."""
    text = rewritten(_SPELT.sub(_spelt_number, text), _NUMBERS_AND_LENGTHS, _TIMES_OF_DAY)
    return _TWO_UNITS.sub(_in_the_smaller_unit, _CLOCK_WITH_DAY_PART.sub(_clock, text))


def seconds(amount: str, unit: str) -> float:
    return float(amount) * SECONDS[unit]
