"""Importing a file of statements: all of it, or nothing."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path

from django.db import transaction

from billing.invoices import numbering
from billing.payments.bank import collective, matching, readers, repeats, suggesting
from billing.payments.bank.models import INTERIM, Statement, Transfer
from billing.payments.bank.readers.lines import HOME_CURRENCY, Line, Page, account_number, tidy
from common import dating
from common.text import Refusal, Text, joined, text

State = Transfer.State


@dataclass
class Result:
    statements: list[Statement] = field(default_factory=list)
    added: list[Transfer] = field(default_factory=list)
    known: int = 0
    warnings: list[Text] = field(default_factory=list)

    def count(self, *states: str) -> int:
        return sum(each.state in states for each in self.added)

    def summary(self) -> Text:
        return text(
            "Transfers booked: {booked}; waiting: {waiting}; set aside: {aside}; imported before: {known}.",
            booked=self.count(State.MATCHED),
            waiting=self.count(State.WAITING),
            aside=self.count(State.ASIDE, State.CANCELLED),
            known=self.known,
        )


@dataclass(frozen=True)
class Incoming:
    """A file that is read and checked, and not yet stored."""

    pages: list[Page]
    warnings: list[Text]
    listed: collective.Listed


def import_file(path: Path, name: str = "", user: str = "") -> Result:
    return store(read(path), name or path.name, user)


def read(path: Path, *, ask_ksef: bool = True) -> Incoming:
    """Inside a transaction, `ask_ksef` must be off."""
    noted = Result()
    every = readers.read(path)
    if names := [name for page in every for name in page.passed_over]:
        warning = text(
            "PDFs, signatures and empty files in the ZIP are left out: {count}, such as {names}.",
            count=len(names),
            names=joined(names[:5]),
        )
        noted.warnings.append(warning)
    pages = _in_zloty(every, noted)
    for page in pages:
        try:
            page.check_balances()
        except Refusal as refusal:
            raise Refusal(joined(filter(None, (page.member, *refusal.reasons)), ": ")) from None
    if unbooked := sum(page.unbooked for page in pages):
        warning = text(
            "Card holds and other entries that the bank has not booked are left out: {count}.", count=unbooked
        )
        noted.warnings.append(warning)
    titles = (line.title for page in pages for line in page.lines if ask_ksef and line.amount > 0)
    return Incoming(pages, noted.warnings, collective.look_up(titles))


def store(incoming: Incoming, name: str, user: str = "") -> Result:
    result = Result(warnings=list(incoming.warnings))
    with transaction.atomic():
        operator = numbering.lock()
        own = account_number(operator.account) if operator else ""
        for account in dict.fromkeys(page.account for page in incoming.pages):
            if account != own and not repeats.is_named(account):
                warning = text("Account {account} is not the one in the operator's details.", account=account)
                result.warnings.append(warning)
        for page in incoming.pages:
            file_name = tidy(": ".join(filter(None, (name, page.member))), 250)
            _store(page, Statement(file_name=file_name, imported_by=user), result, own)
        result.warnings += filter(None, (check(each) for each in result.statements for check in (_gap, _unconfirmed)))
        matching.match([each for each in result.added if not each.by_hand], result.warnings.append, incoming.listed)
        suggesting.remember(each for each in result.added if each.by_hand)
        # A reversal changes the state of its original.
        states = dict(Transfer.objects.filter(statements__in=result.statements).values_list("pk", "state"))
        for each in result.added:
            each.state = states[each.pk]
    return result


def _in_zloty(pages: list[Page], result: Result) -> list[Page]:
    """Banks export all of a client's accounts in one file, so other currencies are passed over."""
    result.warnings += [
        text(
            "Statement {number} of account {account} is in {currency} and is not read: only złoty are booked.",
            number=page.number,
            account=page.account,
            currency=tidy(page.currency, 3),
        )
        for page in pages
        if page.currency != HOME_CURRENCY
    ]
    if home := [page for page in pages if page.currency == HOME_CURRENCY]:
        return home
    raise Refusal(*result.warnings)


def _store(page: Page, statement: Statement, result: Result, own: str) -> None:
    days = [line.day for line in page.lines] or ([page.day] if page.day else [])
    statement.digest = sha256(repr(page).encode()).hexdigest()
    if not days or Statement.objects.filter(digest=statement.digest).exists():
        result.known += len(page.lines)
        return
    if page.lines:
        dating.not_in_future(text("The day of the statement's last transfer"), max(days))
        dating.happened(text("The day of the statement's first transfer"), min(days))
    statement.format, statement.account, statement.number = page.format, page.account, page.number
    statement.opening, statement.closing = page.opening, page.closing
    statement.first, statement.last = min(days), max(days)
    lines = [_transfer(page, line) for line in page.lines]
    if stored := repeats.read_otherwise(statement, lines):
        result.known += len(stored)
        result.warnings += _wrongly_aside(page, stored)
        return
    known = repeats.find(statement, lines, {own, *page.ours})
    result.warnings += _wrongly_aside(page, known.values())
    fresh = Transfer.objects.bulk_create([each for place, each in enumerate(lines) if place not in known], 500)
    statement.added, statement.known = len(fresh), len(known)
    statement.save()
    listing = Transfer.statements.through
    listing.objects.bulk_create(
        (listing(statement_id=statement.pk, transfer_id=each.pk) for each in (*fresh, *known.values())), 500
    )
    result.statements.append(statement)
    result.added += fresh
    result.known += len(known)


def _transfer(page: Page, line: Line) -> Transfer:
    told = {name: value for name, value in vars(line).items() if name != "doubt"}
    transfer = Transfer(format=page.format, account=page.account, reading=page.reading, **told)
    if transfer.collection == page.account:
        transfer.collection = ""
    if line.doubt:
        transfer.by_hand, transfer.reason = True, line.doubt.dump()
    return transfer


def _wrongly_aside(page: Page, stored: Iterable[Transfer]) -> list[Text]:
    """Release 0.1.0 believed a counterparty that was the statement's own account."""
    return [
        text(
            "The payment of {amount} zł of {day} was once set aside as one between the operator's own accounts, "
            "which it is not. Open it, press Undo, and book it.",
            amount=each.amount,
            day=each.day,
        )
        for each in stored
        if each.state == State.ASIDE and each.amount > 0 and not (each.reading or each.decided_by)
        if page.account and each.other_account == page.account
    ]


def _gap(statement: Statement) -> Text | None:
    """A statement that was left out would put paying customers in arrears."""
    if statement.opening is None:
        return None
    others = Statement.objects.filter(account=statement.account).exclude(opening=None).exclude(pk=statement.pk)
    before = others.filter(first__lte=statement.first).first()
    if before is None or before.last >= statement.first or others.filter(closing=statement.opening).exists():
        return None
    return text(
        "Statement {number} opens with {opening} zł, and the one of {day} closed with {closing} zł. Is one missing?",
        number=statement.number or statement.file_name,
        opening=statement.opening,
        day=before.last,
        closing=before.closing or 0,
    )


def _unconfirmed(statement: Statement) -> Text | None:
    """An interim report is booked at once, and the bank may still have withdrawn some of it."""
    if statement.opening is None or statement.format in INTERIM:
        return None
    interim = Transfer.objects.filter(
        format__in=INTERIM, account=statement.account, day__range=(statement.first, statement.last)
    )
    final = Statement.objects.filter(last__gte=statement.first).exclude(opening=None).exclude(format__in=INTERIM)
    if missing := interim.filter(state=State.MATCHED).exclude(statements__in=final).first():
        return text(
            "The transfer of {amount} zł of {day} was booked from an interim report, and statement {number} lacks it.",
            amount=missing.amount,
            day=missing.day,
            number=statement.number,
        )
    return None
