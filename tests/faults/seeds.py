"""FAULT_SEEDS=7 or FAULT_SEEDS=1-20 asks for the long form."""

import os

_FIRST, _, _LAST = os.environ.get("FAULT_SEEDS", "").partition("-")
IS_LONG = bool(_FIRST)
SEEDS = range(int(_FIRST or 0), int(_LAST or _FIRST or 0) + 1)
