"""Small copies of the invoice's typeface. Cutting down a full font for each PDF would cost more than its layout."""

import os
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from importlib.resources import files
from io import BytesIO
from pathlib import Path
from tempfile import NamedTemporaryFile

from django.conf import settings

FACES = ("Regular", "Semibold")

_LATIN = [*range(0x20, 0x7F), *range(0xA0, 0x180), *range(0x218, 0x21C)]
_CYRILLIC = [*range(0x400, 0x460), 0x490, 0x491]
LETTERS = frozenset(map(chr, _LATIN + _CYRILLIC)) | frozenset("φΔ√−₀„”“‚‘’–—…•€№≤≥")


@cache
def small(face: str) -> bytes:
    """Kept on disk, since making it takes longer than several invoices."""
    recipe = sha256(f"{version('font-source-sans-pro')} {sorted(LETTERS)}".encode()).hexdigest()[:12]
    path = Path(settings.DATA_DIR) / "cache" / f"invoice-{face}-{recipe}.ttf"
    if not path.exists():
        made = _cut(face)
        path.parent.mkdir(exist_ok=True)
        # Workers start together, and none may read half a font.
        with NamedTemporaryFile(dir=path.parent, delete=False) as partial:
            partial.write(made)
            partial.flush()
            os.fsync(partial.fileno())
        os.replace(partial.name, path)
    return path.read_bytes()


def _cut(face: str) -> bytes:
    from fontTools import subset
    from fontTools.ttLib import TTFont

    options = subset.Options(layout_features=[], hinting=False, notdef_outline=True)
    options.drop_tables += ["GSUB", "GPOS", "GDEF", "BASE", "kern"]
    source = files("font_source_sans_pro") / "files" / f"SourceSansPro-{face}.ttf"
    font = TTFont(BytesIO(source.read_bytes()), recalcTimestamp=False)
    cutter = subset.Subsetter(options)
    cutter.populate(unicodes=map(ord, LETTERS))
    cutter.subset(font)
    cut = BytesIO()
    font.save(cut)
    return cut.getvalue()
