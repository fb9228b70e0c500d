"""Notices a time or an event in a question that no stretch stands for."""

from wakeful.agent.rules.metrics import METRIC
from wakeful.agent.rules.tagging import Clause
from wakeful.schemas.reading import Intent

# An event that the recording does not mark: "after lunch", "when I overtook".
_EVENT = (
    r"(?:during|while|whilst|after|before|since|until|till|except|exclude|ignore|prior to|ago)"
    r"(?! (?:the )?(?:SPAN|WHOLE|all|REMOVED|QUALITY|NOT|RECORDING)(?!\S))"
    rf"|(?:{METRIC}|SIGNAL|PLOT|HEART) (?:\S+ )*?(?:WHEN|as|once) (?:i|we|it"
    r"|(?:the|that) (?!SPAN|RECORDING|HR|SDNN|RMSSD|HIGHEST|LOWEST)\S+) "
    r"(?!is (?:at \S+ |the )?(?:HIGH|LOW)|HIGHEST|LOWEST)\S+"
    r"|^WHEN i (?!is (?:at \S+ )?(?:HIGH|LOW))"
)
# Words of time that are left over after the stretches were placed.
_TIME = "|".join(
    (
        r"SPAN of the SPAN",
        r"(?:but|since|until|till|up to|last|first|before|after|NOT in|outside) (?:the )?SPAN",
        r"\d\S* (?:and|to) (?:the )?SPAN",
        r"(?:from|between) \d\S* (?:to|and) [a-z]+ (?:sec|min|hour)",
        r"at the time of|(?:at|from|around) (?:BEAT|BEATCOUNT|RECORDING|row|line|index) (?:number )?\d\S*",
        r"SPAN (?:, )?(?:but NOT|minus|less) (?:the )?SPAN",
        r"(?:at|in|on|over|this|through) (?:the |my |a |that )?"
        r"(?:DAYPART|BREAK|STOP|RESTAREA|NAP|CRASH|REMEDY|way|work|home)",
        r"\d\S* (?:sec|min|hour)|@\S+|\d+:\S+|\d\S* to \d\S*",
        r"(?:first|last|final) (?:(?!OVER|UNDER)\S+ )?(?:\d\S*|sec|min|hour|bit|part|BEAT|BEATCOUNT)",
        r"(?:every|each) (?:other )?(?:sec|min|hour)|per hour|half|quarter",
    )
)


def has_unread_condition(clause: Clause, intent: Intent = "value") -> bool:
    """Whether an event, or a time that no span stands for, narrows the question."""
    aside = clause.like(
        r"as (?:i|it|we|the \S+) (?:go (?:on|along)|DRIVE$|CONTINUE)|WHEN it is at home"
        r"|since (?:i|we) (?:start|begin)"
    ) or (intent in ("diagnose", "judge", "quality") and clause.like("WHEN i (?:feel|is)"))
    return bool(clause.like(_TIME) or (clause.like(_EVENT) and not aside))
