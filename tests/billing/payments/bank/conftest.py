from types import SimpleNamespace

import pytest

from billing.invoices.models import Operator
from billing.payments import verifying as ledger
from billing.payments.bank import importing, verifying
from billing.payments.bank.models import Layout
from billing.payments.bank.readers import mapped
from config import installing
from customers.models import Customer
from tariffs import store
from tests.billing.payments.bank.support import COLUMNS, HEADER, OWN, mt940
from tests.billing.payments.support import invoice
from tests.helpers import ADDRESS


@pytest.fixture
def saved(tmp_path):
    def save(content, encoding="utf-8"):
        path = tmp_path / "wyciag"
        path.write_bytes(content.encode(encoding))
        return path

    return save


@pytest.fixture
def load(db, saved):
    """Imports a file's text. Whatever a test does, the transfers and the ledger must agree after it."""
    store.install_figures()
    installing.add_example_operator()
    Operator.objects.update(account=OWN)
    yield lambda content: importing.import_file(saved(content))
    assert [*verifying.faults(), *ledger.faults()] == []


@pytest.fixture
def arrive(load):
    """Imports a statement, and returns its last transfer."""
    return lambda *moves, **options: load(mt940(*moves, **options)).added[-1]


@pytest.fixture
def layout(db):
    return Layout.objects.create(name="Bank", header=HEADER, signature=mapped.signature(HEADER), columns=COLUMNS)


@pytest.fixture
def park(load):
    """The bakery owes 123 zł and 246 zł on invoices 1 and 2, and the forge 369 zł on invoice 3."""
    bakery, forge = (
        Customer.objects.create(code=code, name=name, **ADDRESS)
        for code, name in (("K1", "Piekarnia Zmyślona"), ("K2", "Kuźnia Umowna"))
    )
    issued = [invoice(to, net, f"2026-06-0{net // 100}") for to, net in ((bakery, 100), (bakery, 200), (forge, 300))]
    assert [each.number for each in issued] == ["FV/2026/000001", "FV/2026/000002", "FV/2026/000003"]
    return SimpleNamespace(bakery=bakery, forge=forge, both=(bakery, forge), invoices=issued)
