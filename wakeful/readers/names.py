"""What a column's title says about it, in the languages that exports come in."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache


class Role(Enum):
    ECG = auto()
    RR = auto()
    PPG = auto()
    BEAT_TIMES = auto()
    HEART_RATE = auto()
    TIME = auto()
    COUNTER = auto()
    RATE = auto()
    LEAD_OFF = auto()
    """A flag that is set where the row cannot be trusted."""
    CONTACT = auto()
    """A flag that is set where it can."""
    GRIP = auto()
    KSS = auto()
    PERSON = auto()
    MUSCLE = auto()
    """Amplifiers that record either one often title an ECG as EMG."""
    OTHER = auto()
    UNKNOWN = auto()


_LEAD = r"(lead |ableitung |derivation |ml |d )?(i|ii|iii)|(lead )?(a ?v[rlf]|v [1-6]|mcl \d|cm 5)|mlii?i?"
_INTERVALS = (
    r"r r|rr[is]?|rr(ms|data|intervals?|intervalle?)|ibis?|nni?|nn ?intervals?|ppi|pp|p p|r ?to ?r|bbi"
    r"|inter ?beat|beat to beat|heart period|(beat|pulse) intervals?|heart rate variability"
)
_STATISTIC = "mean|median|avg|average|max|sd|std|cv"
# The first match wins, so that "ECG_RESP" is breathing and "ECG timestamp" is a time.
_ROLES = [
    (
        Role.LEAD_OFF,
        r"leads? ?off|^lo( (plus|minus|p|n|m))?$|off ?(wrist|body|arm|skin)|(no|lost) contact|contact lost",
    ),
    (Role.LEAD_OFF, r"^(is |has )?(blocker|blocked|error|invalid|arte?i?fact|not worn)( (flag|bit))?$"),
    (
        Role.CONTACT,
        r"^(is |has )?((skin|sensor|electrode) )?(contact|valid|worn|on (wrist|body))"
        r"( (flag|bit|ok|status|detected))?$",
    ),
    (Role.KSS, r"kss"),
    (Role.OTHER, r"(gait|stride|reaction|response) (times?|intervals?|durations?)"),
    (
        Role.PERSON,
        r"^(subject|subj|participant|patient|driver|user|person|proband)( (id|no|nr|number|name))?$",
    ),
    (Role.GRIP, r"grip|osc ch"),
    (Role.RATE, r"^(fs|sfreq|srate|sr|sps|hz)( hz)?$|sampl\w* ?(rate|freq\w*|hz)|^freq(uency)?( hz)?$"),
    (
        Role.OTHER,
        r"status|quality|error|flags?|marker|events?|annotations?|labels?|outliers?|arte?i?facts?|mask"
        r"|contact|blocker|confidence|valid|resp\w*|breath\w*|sdnn|rmssd|sdrr|pnn|lf|hf|phase|onsets?|gain"
        rf"|e[ck]g noise|({_STATISTIC}|min) ?(rri?|nni?|ibi)|(rri?|nni?|ibi) ?({_STATISTIC})|avnn",
    ),
    (
        Role.BEAT_TIMES,
        r"(r|qrs|beats?|peaks?) (times?|locs?|locations?|idx|index|samples?)|r ?peaks?|^peaks$",
    ),
    (Role.TIME, r"time ?stamps?"),
    (Role.RR, _INTERVALS),
    (
        Role.HEART_RATE,
        r"hr|bpm|heart ?rate|pulse ?rate|^pulse?$|ecg rate|herzfrequenz|fc|пульс|чсс|心拍数|心率",
    ),
    (
        Role.TIME,
        r"times?|date ?time|date|datum|elapsed|since start|millis|micros|epoch|unix|utc|clock|zeit\w*|uhrzeit"
        r"|temps|tempo|tiempo|tijd|tid|aika|czas|cas|zaman|waktu|hora|heure|время|時間|時刻|时间|시간"
        r"|^(t|ts)( [mun]?s(ec)?)?$|^(s|secs?|seconds?|milli ?sec(onds?)?|min|minutes)$",
    ),
    (
        Role.PPG,
        r"ppg\w*|(photo ?)?pleth\w*|bvp|pulse ?(wave\w*|sensor|signal)"
        r"|^(raw )?(ir|infrared)( raw| value| led)?$",
    ),
    (
        Role.OTHER,
        r"acc\w*|gyro?\w*|mag\w*|eda|gsr|temp|temperature|spo|sao|eeg|eog|abp|bp|art|pressure"
        r"|battery|batt|rssi|steps?|speed|cadence|altitude|lat|lon|latitude|longitude|distance|power|digital"
        r"|trigger|flow|airflow|ambient|age|id|weight|height|price|qrs|beats?|drowsiness|score"
        r"|rpm|engine|ppm|co 2|[hk]pa|mbar|lux|kwh?|watts?|calories|gait|stride|audio|drum|metronome",
    ),
    (
        Role.ECG,
        rf"e[ck]g\w*|\w+e[ck]g|ele[ck]tro[ck]ardio\w*|экг|экг\w*|\w*心[電电]\w*|심전도|^({_LEAD})$|lead",
    ),
    (Role.MUSCLE, r"emg"),
    (
        Role.COUNTER,
        r"index|idx|n ?seq|seq|sequence|counter|row|unnamed|sample (no|nr|num|number)|^(n|no|nr)$",
    ),
    (Role.RR, r"^(intervals?|intervall[eo]?|intervalos?|hrv)( m?s)?$"),
]
_PATTERNS = [(role, re.compile(rf"(?<!\w)(?:{pattern})(?!\w)")) for role, pattern in _ROLES]

_UNITS = {
    "s": "s sec secs second seconds sek sekunden segundos secondes",
    "ms": "ms msec millis millisec millisecond milliseconds",
    "µs": "us μs usec micros microsec microsecond microseconds",
    "ns": "ns nanos nanosecond nanoseconds",
    "min": "min minutes",
    "V": "v volt volts",
    "mV": "mv millivolt millivolts мв",
    "µV": "uv μv microvolt microvolts мкв",
    "bpm": "bpm",
    "samples": "samples",
}
_UNIT_OF = {word: unit for unit, spellings in _UNITS.items() for word in spellings.split()}
SECONDS_IN = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9, "min": 60.0}
VOLTAGES = ("V", "mV", "µV")

_EVERYDAY = re.compile(
    r"(raw|filtered|filt|clean|signal|value|val|sample|channel|chan|column|col|data|voltage|amplitude|adc"
    r"|analog|sensor|measurement|waveform|wave|left|right|chest|wrist|arm|leg|wheel|seat|pos|neg|positive"
    r"|negative|plus|minus|cal|bit|esp|exg|phone|device|average|mean|heart|rate|off|count|corrected|input"
    r"|output|wert|valor|valeur|spannung|kanal|canal|unit|ers|since|start|estimate|peak|reading|cardiac)s?"
)
_DATE = re.compile(r"(19|20)\d\d(?! ?Hz)|\d[-./]\d+[-./]\d")


@lru_cache(maxsize=4096)
def words(title: str) -> str:
    """Lower-case words with single spaces: "RR_Interval" and "rrInterval" both give "rr interval"."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", title[:200]))
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", spaced.casefold()))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", unicodedata.normalize("NFC", plain)))


@lru_cache(maxsize=4096)
def role_of(title: str) -> Role:
    if re.fullmatch(r"\W*(sample\s*)?#\W*", title, re.IGNORECASE):
        return Role.COUNTER
    if re.fullmatch(r"[IO][1-4]", title):  # BITalino's digital pins
        return Role.OTHER
    text = words(title)
    bare = re.sub(r" (mv|uv|μv|v)$", "", text)
    return next((role for role, pattern in _PATTERNS if pattern.search(bare)), Role.UNKNOWN)


def is_status(title: str) -> bool:
    """Whether a column tells how sound the heart signal is, in codes or words of the device's own."""
    return bool(re.fullmatch(r"((signal|sensor|lead|e[ck]g|ppg|rr|ibi|hr) )?(status|quality)", words(title)))


def is_about_birth(title: str) -> bool:
    return bool(re.search(r"birth|born|\bdob\b|geb|naiss|naci|nasc", words(title)))


def stem_of(title: str) -> str:
    """What the titles of numbered columns share: "rr" for "RR_1" and "rr2"."""
    return re.sub(r"[\d ]", "", words(title))


def ticks_a_second(title: str) -> int | None:
    """1024 for a title such as "RR (1/1024 s)"."""
    return int(ticks[1]) if (ticks := re.search(r"/ ?(256|512|1024)", title)) else None


def as_unit(text: str) -> str | None:
    """The unit, if the text is nothing else."""
    return _UNIT_OF.get(words(text))


def unit_in(title: str) -> str | None:
    """The unit that a title ends on or holds in brackets: "ecg [uV]", "tempo_ms", "Time (s) since start"."""
    bracketed = re.findall(r"[(\[]([^)\]]*)", title[:200])
    return next(filter(None, map(as_unit, [*bracketed, words(title).rpartition(" ")[2]])), None)


def _is_known_word(word: str) -> bool:
    return role_of(word) is not Role.UNKNOWN or word in _UNIT_OF or bool(_EVERYDAY.fullmatch(word))


def is_known_title(title: str) -> bool:
    return role_of(title) is not Role.UNKNOWN or any(map(_is_known_word, words(title).split()))


def public_title(title: str) -> str | None:
    """The title as it may be shown: people put names and birth dates in titles too.

    A title with a word from outside the vocabulary of signals is cut down to the words from inside it.
    """
    tokens = re.findall(r"[^\W_]+", title[:200])
    kept = [token for token in tokens if _is_harmless(token)]
    if (
        len(kept) == len(tokens)
        and re.fullmatch(r"[\w ()\[\]#+./-]{1,60}", title)
        and not _DATE.search(title)
    ):
        return title
    if not any(map(is_known_title, kept)):
        return None
    return " ".join(token for token in kept if not token.isdigit() or not _DATE.search(title))[:60]


def _is_harmless(token: str) -> bool:
    """A lead, a known word, a small number or two letters, none of which identifies a person."""
    return bool(re.fullmatch(_LEAD, token.lower())) or all(
        _is_known_word(word) or (word.isascii() and len(word) <= (4 if word.isdigit() else 2))
        for word in words(token).split()
    )
