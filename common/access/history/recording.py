"""The action in hand. Outside a request or a listed command there is none, so workers pay nothing for history."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any
from uuid import UUID, uuid4

from django.db import connection, transaction
from django.db.models import Model
from django.utils import translation
from django.utils.text import Truncator

from common.access.history import catalogue
from common.access.models import Action, Change
from common.folding import fold
from common.text import Text, Value, joined

# Past this many records an action is a bulk one, whatever the catalogue says.
MOST_CHANGES = 200

Row = tuple[Value, Value, Value]


@dataclass
class Recording:
    who: Callable[[], str] = str
    title: str = ""
    reason: str = ""
    restricted: bool = False
    in_files: bool = False
    # How many more changes may be noted one by one.
    room: int = 0
    token: UUID = field(default_factory=uuid4)
    committed: bool = False

    def action(self) -> Action:
        """Looked up each time, since a refusal may have rolled it back together with what it described."""
        who = self.who()
        given = {"user": who, "title": self.title, "reason": self.reason, "restricted": self.restricted}
        return Action.objects.get_or_create(token=self.token, defaults=given | {"search": fold(self.reason)})[0]

    def wrote(self) -> bool:
        """Whether any write stands. Django forgets the callbacks of whatever is rolled back."""
        return self.committed or any(each[1] == self._commit for each in connection.run_on_commit)

    def watch(self, execute: Callable[..., Any], sql: str, params: Any, many: bool, context: dict[str, Any]) -> Any:
        result = execute(sql, params, many, context)
        verb = sql[:6] if isinstance(sql, str) else ""
        if (verb == "INSERT" or (verb in ("UPDATE", "DELETE") and context["cursor"].rowcount)) and not self.wrote():
            transaction.on_commit(self._commit)
        return result

    def _commit(self) -> None:
        self.committed = True


_current: ContextVar[Recording | None] = ContextVar("recording", default=None)


@contextmanager
def started(recording: Recording) -> Iterator[Recording]:
    mark = _current.set(recording)
    try:
        with connection.execute_wrapper(recording.watch):
            yield recording
    finally:
        _current.reset(mark)


@contextmanager
def command(name: str, subject: str = "") -> Iterator[None]:
    """One entry for a command that the catalogue lists, even if it fails after storing a part of its work."""
    title = catalogue.catalogue().bulk.get(name)
    if title is None or _current.get():
        yield
        return
    recording = Recording(title=english(title))
    try:
        with started(recording):
            yield
    finally:
        if recording.wrote() and not connection.needs_rollback:
            Action.objects.filter(pk=recording.action().pk).update(name=subject[:200], search=fold(subject))


def describe(title: Any, subjects: Sequence[object]) -> None:
    """Names what the action in hand did and to whom, where its route cannot tell. Call it once the work stands."""
    if recording := _current.get():
        name = Truncator(", ".join(map(str, subjects))).chars(200)
        Action.objects.filter(pk=recording.action().pk).update(title=english(title), name=name)


def detailed() -> bool:
    recording = _current.get()
    return recording is not None and recording.room > 0


def add(record: Model, verb: Change.Verb, rows: Sequence[Row]) -> None:
    """Stores the change in the transaction that makes it, so that both stand or neither."""
    recording = _current.get()
    if recording is None or recording.room <= 0:
        return
    recording.room -= 1
    model = record._meta.label_lower
    path = catalogue.catalogue().kinds[model].owner
    owner = attrgetter(path)(record) if path else record
    own, owners = catalogue.name(record), catalogue.name(owner)
    name = (own if owners in own else " · ".join(filter(None, [own, owners])))[:200]
    action, values = recording.action(), [[joined([each]).dump() for each in row] for row in rows]
    search = fold(" ".join([name, *(str(each) for row in rows for each in row[1:])]))
    last = action.changes.last() if verb == Change.Verb.CHANGED and owner is record else None
    if last and (last.model, last.about) == (model, catalogue.key(record)):
        # A user's fields and roles, say, are one change to a reader.
        last.values, last.search = last.values + values, f"{last.search} {search}"
        last.save()
        return
    Change.objects.create(
        action=action,
        verb=verb,
        model=model,
        name=name,
        about=catalogue.key(owner),
        url="" if verb == Change.Verb.REMOVED and owner is record else catalogue.url(owner),
        values=values,
        search=search,
    )


def note(record: Model, label: Value, old: Value, new: Value) -> None:
    """For a change that is in none of the record's own fields."""
    add(record, Change.Verb.CHANGED, [(label, old, new)])


def english(label: Any) -> str:
    with translation.override(None):
        return str(label)


def wording(label: Any) -> Text:
    """A lazily translated label, as a message that each reader gets in their own language."""
    return Text(english(label).replace("{", "{{").replace("}", "}}"))
