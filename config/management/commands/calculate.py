import json
from typing import Any

from django.core.management.base import CommandParser

from billing.rating.fees import requests
from billing.rating.fees.base import total
from billing.rating.inputs import Law
from billing.rating.lines import Line
from common import commands, doubts
from common.display import say
from common.encodings import decode
from tariffs import store


class Command(commands.Command):
    help = "Works out the bonuses and one-off fees in a JSON list of requests. It stores nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=commands.file_argument)

    def handle(self, **options: Any) -> None:
        asked = requests.read(decode(options["file"].read_bytes()))
        law = Law(store.active(), store.national())
        answers = requests.answer_all(asked, law)
        for caution in requests.cautions(asked, law):
            doubts.ask(caution)
        results = [{"net": f"{total(lines):f}", "lines": list(map(_shown, lines))} for lines in answers]
        self.stdout.write(json.dumps(results, ensure_ascii=False, indent=1))


def _shown(line: Line) -> dict[str, Any]:
    shown = line.dump()
    del shown["origin"], shown["evidence"], shown["worked_quantity"], shown["worked_price"]
    return shown | {
        "detail": line.detail and say(line.detail),
        "formula": say(line.formula),
        "inputs": [say(each) for each in (*line.inputs, *line.price.origin)],
    }
