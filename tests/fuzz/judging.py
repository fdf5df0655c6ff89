"""What holds for every input: a result, or a refusal that can be shown and that stored nothing."""

import json
import re

from django.core.management import CommandError
from django.db import connection, transaction
from django.utils import translation

from common.display import say
from common.text import Refusal

_WRITE = re.compile(r'(?:INSERT INTO|UPDATE|DELETE FROM) ("\w+")')
# A refused request still counts as a use of its token.
_EXEMPT = {'"api_token"'}


def refusal_of(read, *arguments):
    """None if the input was accepted. Either way the database is left as it was."""
    written, refusal = set(), None

    def watch(execute, sql, *more):
        written.update(_WRITE.findall(sql[:200]))
        return execute(sql, *more)

    with transaction.atomic():
        try:
            with connection.execute_wrapper(watch):
                printed = read(*arguments)
            if isinstance(printed, str):
                printed.encode()
        except Refusal as error:
            refusal = error
        except CommandError as error:
            if not isinstance(error.__cause__, Refusal):
                raise error.__cause__ or error from None
            refusal = error.__cause__
        left = refusal and _rows(written - _EXEMPT)
        transaction.set_rollback(True)
    if refusal:
        assert left == _rows(written - _EXEMPT), "a refusal stored something"
        check_reasons(refusal)
    return refusal


def check_reasons(refusal):
    assert refusal.reasons, "a refusal without a reason"
    for language in ("pl", "en"):
        with translation.override(language):
            for reason in refusal.reasons:
                said = say(json.loads(json.dumps(reason.dump())))
                # PostgreSQL could not keep it with the upload, nor a page show it.
                assert said.encode() and "\0" not in said, f"a reason that cannot be kept: {reason.wording}"
                assert len(said) < 20_000, f"a reason too long to read: {said[:80]}"


def _rows(tables):
    found = {}
    with connection.cursor() as cursor:
        for table in tables:
            cursor.execute(f"SELECT * FROM {table} ORDER BY 1")
            found[table] = cursor.fetchall()
    return found
