import ast
import gettext
import re
from string import Formatter

import polib
from django.conf import settings
from django.utils.translation import templatize

ROOT = settings.BASE_DIR
CATALOGUE = ROOT / "locale/pl/LC_MESSAGES/django.po"
MARKERS = {"text", "_", "gettext", "gettext_lazy"}


def marked():
    for package in ("billing", "common", "config", "customers", "tariffs"):
        for path in (ROOT / package).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                if isinstance(node, ast.Call) and getattr(node.func, "id", "") in MARKERS and node.args:
                    yield getattr(node.args[0], "value", None)
    for path in (ROOT / "templates").rglob("*.html"):
        for literal in re.findall(
            r"""\b(?:gettext|_)\((u?'(?:[^'\\]|\\.)*'|u?"(?:[^"\\]|\\.)*")\)""", templatize(path.read_text("utf-8"))
        ):
            yield ast.literal_eval(literal)


def placeholders(wording):
    return {name for _, name, _, _ in Formatter().parse(wording) if name} | set(re.findall(r"%\(\w+\)s", wording))


def test_every_text_has_a_polish_translation_with_the_same_placeholders():
    polish = {entry.msgid: entry.msgstr for entry in polib.pofile(CATALOGUE).translated_entries()}
    wordings = {each for each in marked() if isinstance(each, str) and each}
    assert len(wordings) > 500 and sorted(wordings - polish.keys()) == []
    assert [each for each in wordings if placeholders(each) != placeholders(polish[each])] == []


def test_the_compiled_catalogue_is_up_to_date():
    with CATALOGUE.with_suffix(".mo").open("rb") as file:
        compiled = gettext.GNUTranslations(file)
    entries = [entry for entry in polib.pofile(CATALOGUE).translated_entries() if not entry.msgid_plural]
    assert [
        entry.msgid for entry in entries if not entry.msgctxt and compiled.gettext(entry.msgid) != entry.msgstr
    ] == []


def test_the_guides_name_the_same_buttons_as_the_screens_in_each_language():
    def named(guide):
        bold = re.findall(r"\*\*(.+?)\*\*", (ROOT / "docs" / guide).read_text("utf-8"), re.S)
        return [name for each in bold for name in " ".join(each.split()).split(" → ")]

    polish = {entry.msgid: entry.msgstr for entry in polib.pofile(CATALOGUE).translated_entries() if not entry.msgctxt}
    assert [polish[name] for name in named("guide.md")] == named("przewodnik.md")
