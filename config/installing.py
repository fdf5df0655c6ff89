"""Creating or upgrading an installation's database."""

from django.core.management import call_command
from django.db.models import QuerySet

from billing.invoices.models import Operator
from tariffs import store
from tariffs.models import Tariff

# The check digits are right, so that every screen and document works, but nobody holds these numbers.
EXAMPLE_OPERATOR = {
    "name": "Przykładowy Park Energetyczny sp. z o.o.",
    "nip": "9999999999",
    "street": "ul. Przykładowa 1",
    "postal_code": "00-001",
    "city": "Przykładowo",
    "email": "faktury@example.com",
    "account": "20999900000000000000000001",
    "bank": "Bank Przykładowy",
    "made_up": True,
}


def install(*, example: bool = False) -> None:
    call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
    store.install_shipped()
    if example:
        add_example_operator()


def own_tariffs() -> "QuerySet[Tariff]":
    """Those that did not come with the product."""
    return Tariff.objects.exclude(code__in=shipped_codes())


def shipped_codes() -> list[str]:
    return [path.stem for path in (store.SHIPPED / "tariffs").glob("*.toml")]


def add_example_operator() -> None:
    if not Operator.objects.exists():
        Operator.objects.create(**EXAMPLE_OPERATOR)
