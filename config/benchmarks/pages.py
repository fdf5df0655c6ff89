"""Lists, search and the dashboard with a million invoices beside 10,000, on PostgreSQL.

Both installations have the same 10,000 contracts, one with a month of invoices and the other with a hundred. A page is
fetched whole through every middleware by a signed-in clerk, in rounds that alternate between the two. Its time is the
median of its fetches.
"""

from collections import defaultdict
from collections.abc import Iterator
from statistics import median
from time import perf_counter

from django.contrib.auth.models import User
from django.core.management.base import CommandError
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from billing.invoices.models import Run
from config.benchmarks import archive, network, scratch
from config.benchmarks.pairs import Options, Pair
from customers.models import Customer

CONTRACTS, MONTHS = 10_000, 100
_ROUNDS, _FETCHES = 3, 3
PAGES = {
    "dashboard": "/",
    "search by name": "/search/?q=zolta+laka",
    "search by number": "/search/?q=fa+2026+17",
    "invoices": "/invoices/",
    "invoices, page 20": "/invoices/?page=20",
    "invoices by name": "/invoices/?q=zolta",
    "invoices by number": "/invoices/?q=FA/2026/000017",
    "invoices of the oldest month": "/invoices/?run={oldest}",
    "invoices in order of amount": "/invoices/?sort=-gross",
    "invoices in order of customer": "/invoices/?sort=customer",
    "corrections issued": "/invoices/?kind=correction",
    "letters": "/letters/",
    "runs": "/runs/",
    "a run": "/runs/{latest}/",
    "checks": "/checks/",
    "mail": "/mail/",
    "mail by name": "/mail/?q=zolta",
    "KSeF": "/ksef/",
    "ledger": "/ledger/",
    "ledger by name": "/ledger/?q=zolta",
    "balances": "/accounts/",
    "ageing": "/collection/",
    "customers": "/customers/",
    "a customer's timeline": "/customers/{busy}/",
    "contracts": "/contracts/",
}


def measure(options: Options) -> Iterator[Pair]:
    if not options.postgres:
        raise CommandError("The benchmark `pages` needs --postgres URL.")
    contracts = options.sized(CONTRACTS, 2 * archive.BUSY)
    with scratch.installation(options.postgres) as small, scratch.installation(options.postgres) as large:
        for installation, months in ((small, 1), (large, MONTHS)):
            installation.call(network.seed, contracts)
            installation.call(archive.fill, months)
        rounds = [(large.call(fetch_all), small.call(fetch_all)) for _ in range(_ROUNDS)]
    for name in PAGES:
        ours, beside = (median(time for each in rounds for time in each[side][name][0]) for side in (0, 1))
        yield Pair(f"Page: {name}", ours, beside, "ms", 2)
    queries = [{name: count for name, (_times, count) in side.items()} for side in rounds[0]]
    differing = [name for name in PAGES if queries[0][name] != queries[1][name]]
    note = f"They differ on: {', '.join(differing)}" if differing else "The same on each page."
    yield Pair("Queries of all these pages", sum(queries[0].values()), sum(queries[1].values()), "queries", 1, note)


def fetch_all() -> dict[str, tuple[list[float], int]]:
    """For each page, milliseconds of each fetch and the number of queries."""
    client = Client(headers={"Host": "localhost"})
    client.force_login(User.objects.get_or_create(username="benchmark", is_superuser=True, is_staff=True)[0])
    runs = list(Run.objects.values_list("pk", flat=True))
    named = {"latest": runs[0], "oldest": runs[-1], "busy": Customer.objects.get(name=archive.BUSY_NAME).pk}
    times, queries = defaultdict(list), {}
    for name, pattern in PAGES.items():
        address = pattern.format(**named)
        # The first fetch also loads templates.
        client.get(address)
        with CaptureQueriesContext(connection) as captured:
            if (status := client.get(address).status_code) >= 400:
                raise CommandError(f"{address} answered {status}.")
        queries[name] = len(captured)
        for _ in range(_FETCHES):
            started = perf_counter()
            client.get(address)
            times[name].append(1000 * (perf_counter() - started))
    return {name: (times[name], queries[name]) for name in PAGES}
