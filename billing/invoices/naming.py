"""How the logs name a draft or a document, so that a search for a run or a contract finds all its lines."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager

from billing.invoices.models import Document, Draft


def of_drafts(drafts: Sequence[Draft]) -> str:
    runs = dict.fromkeys(f"run {draft.run}" for draft in drafts)
    return ", ".join([*runs, *(f"contract {draft.contract.number}" for draft in drafts)])


def of_documents(ids: Collection[int]) -> dict[int, str]:
    """By id, in one query."""
    words: dict[int, dict[str, None]] = defaultdict(dict)
    rows = Document.objects.filter(pk__in=ids).order_by("pk", "parts__pk")
    for pk, number, month, contract in rows.values_list("pk", "number", "run__month", "parts__contract__number"):
        named = (f"run {month:%Y-%m}" if month else "", f"document {number}", contract and f"contract {contract}")
        words[pk] |= dict.fromkeys(filter(None, named))
    return {pk: ", ".join(each) for pk, each in words.items()}


@contextmanager
def on_failure(name: str) -> Iterator[None]:
    """Puts the name into the traceback, for an error that is logged further up."""
    try:
        yield
    except Exception as error:
        error.add_note(f"While working on {name}")
        raise
