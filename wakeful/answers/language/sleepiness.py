"""Notices a user who says that they are sleepy. That outweighs any score, whatever else they ask."""

from wakeful.answers.language.pieces import Piece
from wakeful.answers.language.tagging import tag

_FILLER = (
    r"(?:and|but|so|i|my|is|have|feel|get|CONTINUE|keep|really|very|quite|a bit|just"
    r"|NOW|start|to|PLAN|almost|\w+ly)"
)
_OWN_WORDS = rf"^(?:{_FILLER} )+DROWSY"
_NOT_NOW = r"earlier|yesterday|(?:around|at|in) (?:the )?(?:min|first|start|\d+:\d+|\d+ min)|tired of"
# These are reports wherever they stand, also in the middle of a question.
_SIGNS = "|".join(
    (
        r"(?<!if )i (?:can not|can (?:barely|hardly)|is struggle to) (?:keep my eye\w* open|stay awake)",
        r"(?<!if )(?<!is )(?<!do )my eye\w* (?:\S+ ){0,2}(?:heavy|close|closing|shut|droop)",
        r"(?:^|help |help i )i is (?:fall asleep|(?:nod|doze|drift) off)",
        r"(?<!if )(?<!do )i (?:just |have |keep |is |nearly |almost )+(?:have )?(?:an? )?micro ?sleep",
        r"(?<!if )(?<!do )(?<!is )i (?:just |have |keep |is )*"
        r"(?:hit (?:the|a) rumble strip|(?:drift|swerve|weave) (?:out of|across|between) (?:my |the )?lane)",
    )
)


def says_sleepy(piece: Piece) -> bool:
    clause = tag(piece.words)
    if clause.has("WHEN or") or clause.says(_NOT_NOW):
        return False
    return bool(clause.says(_SIGNS) or (not piece.asking and clause.like(_OWN_WORDS)))
