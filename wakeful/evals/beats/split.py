"""Which data the detector's weights are fitted on. All else is held out."""

from wakeful.evals.datasets import AnnotatedSet

NOISE_FITTED_S = 1200.0
"""Each noise record is held out from here on."""

# Two records in three, less 118 and 119, from which nstdb was made.
_MITDB = (
    "100 102 103 105 106 108 109 112 113 115 116 122 123 200 201 "
    "203 205 208 209 212 213 215 217 220 221 223 228 231 232 234"
)
# Two in three of the odd-numbered records.
_LUDB = [str(number) for number in range(1, 200, 2) if number % 6 != 3]

FITTED: dict[AnnotatedSet, list[str]] = {"mitdb": _MITDB.split(), "nstdb": [], "ludb": _LUDB, "tele": []}
"""By name, so that a folder with more records or fewer does not change what counts as held out."""
