"""Load profiles from files.

A layout's reader turns a file into intervals, `staging` sorts them on disk, `assembly` makes months of them, and
`plan` compares those with the stored months and stores them.
"""

from pathlib import Path

from common.text import Refusal
from customers.importing import File, Options
from customers.metering.profile_files import layouts
from customers.metering.profile_files.reading import read
from customers.metering.profile_files.standard import COLUMNS
from customers.metering.profile_files.undoing import undo

__all__ = ["COLUMNS", "read", "recognises", "undo"]


def recognises(path: Path) -> bool:
    """Whether the file is a profile in a known layout, or in one that a saved mapping describes."""
    try:
        layouts.identify(File(path.name, path), Options())
    except Refusal as refusal:
        return isinstance(refusal, layouts.Ambiguous)
    return True
