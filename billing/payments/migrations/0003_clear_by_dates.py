"""Release 0.1.0 did not store what a payment named, and cleared payments in the order of booking.

The rule of clearing is repeated here as it stood then, so that a later change to the ledger cannot break an upgrade.
"""

from collections import defaultdict
from decimal import Decimal

from django.db import migrations
from django.db.models import Exists, Min, OuterRef

# What a credit met when it was booked is the best record of what it was meant for.
PURPOSES = """
INSERT INTO payments_purpose (entry_id, target_id, revived)
SELECT c.credit_id, c.debit_id, 0 FROM payments_clearing c JOIN payments_entry e ON e.id = c.credit_id
WHERE c.credit_id > c.debit_id AND e.kind IN ('payment', 'document', 'write_off')
GROUP BY c.credit_id, c.debit_id ORDER BY MIN(c.id)
"""


def counts_from(entry):
    return min(entry.day, entry.due_date) if entry.kind in ("payment", "refund") else entry.day


def stays(debit, credit, hold):
    if {debit.kind, credit.kind} & {"refund", "write_off", "reversal"}:
        return True
    if debit.kind == "document" and credit.pk < debit.pk and credit.day <= debit.day:
        return True
    return hold and (credit.kind != "payment" or counts_from(credit) < debit.day)


def clear_anew(apps, customer, since):
    Account, Clearing, OpenItem, Purpose = (
        apps.get_model("payments", name) for name in ("Account", "Clearing", "OpenItem", "Purpose")
    )
    hold = Account.objects.filter(pk=customer, refund_asked=True).exists()
    items = OpenItem.objects.filter(customer=customer)
    left = defaultdict(Decimal, {item.entry: item.left for item in items.select_related("entry")})
    for each in list(Clearing.objects.filter(debit__customer=customer, day__gte=since).select_related("debit", "credit")):
        if not stays(each.debit, each.credit, hold):
            left[each.debit] += each.amount
            left[each.credit] -= each.amount
            each.delete()
    names = defaultdict(list)
    for entry, target in Purpose.objects.filter(entry__customer=customer).order_by("pk").values_list("entry", "target"):
        names[entry].append(target)
    entries = sorted(left, key=lambda entry: (entry.due_date, entry.pk))
    debts = {entry.pk: entry for entry in entries if left[entry] > 0}
    by_day = [] if hold else sorted(debts.values(), key=lambda debt: debt.day)
    credits = [entry for entry in entries if left[entry] < 0 and (not hold or entry.kind == "payment")]
    for credit in sorted(credits, key=lambda each: (counts_from(each), not names[each.pk], names[each.pk])):
        named = [debts[pk] for pk in names[credit.pk] if pk in debts]
        for debit in (*named, *(debt for debt in debts.values() if debt.day <= counts_from(credit)), *by_day):
            if amount := min(left[debit], -left[credit]):
                left[debit] -= amount
                left[credit] += amount
                Clearing.objects.create(debit=debit, credit=credit, amount=amount, day=max(debit.day, credit.day))
    items.delete()
    OpenItem.objects.bulk_create(
        OpenItem(entry=entry, customer_id=customer, due_date=entry.due_date, left=rest) for entry, rest in left.items() if rest
    )


def clear_by_dates(apps, _editor):
    Entry = apps.get_model("payments", "Entry")
    credits = Entry.objects.filter(kind__in=["payment", "document"], amount__lt=0, reversal=None)
    ahead = credits.filter(customer=OuterRef("customer"), pk__lt=OuterRef("pk"), day__gt=OuterRef("day"))
    late = credits.filter(Exists(ahead), kind="payment").order_by().values_list("customer").annotate(since=Min("day"))
    for customer, since in list(late):
        clear_anew(apps, customer, since)


class Migration(migrations.Migration):
    dependencies = [("payments", "0002_purposes")]

    operations = [
        migrations.RunSQL(PURPOSES, migrations.RunSQL.noop),
        migrations.RunPython(clear_by_dates, migrations.RunPython.noop),
    ]
