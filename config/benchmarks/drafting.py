"""Drafting 100,000 delivery points beside 10,000, on PostgreSQL.

One fresh process opens the month and rates it batch by batch, as a worker does. The time is by the clock, with
the database's. The small network is drafted before the large one and again after it, and the mean counts.
"""

from collections.abc import Iterator
from statistics import mean
from time import perf_counter

from django.core.management.base import CommandError
from django.db import connection

from billing.invoices import drafting
from billing.invoices.models import Draft
from config.benchmarks import network, scratch
from config.benchmarks.pairs import Options, Pair

POINTS, TIMES, MOST_MEGABYTES = 10_000, 10, 500


def measure(options: Options) -> Iterator[Pair]:
    if not options.postgres:
        raise CommandError("The benchmark `drafting` needs --postgres URL.")
    few = options.sized(POINTS, network.PROFILED_EVERY)
    many = few * TIMES
    with (
        scratch.installation(options.postgres) as first,
        scratch.installation(options.postgres) as large,
        scratch.installation(options.postgres) as last,
    ):
        sides = ((first, few), (large, many), (last, few))
        for installation, points in sides:
            installation.call(prepare, points)
        before, (seconds, megabytes), after = (installation.call(draft, points) for installation, points in sides)
    work = f"Drafting {many:,} points beside {few:,}"
    note = f"{many / seconds:.0f} points a second. The small one took {before[0]:.3g} and {after[0]:.3g} s."
    yield Pair(f"{work}, time", seconds, mean([before[0], after[0]]), "s", 11, note)
    yield Pair(f"{work}, memory", megabytes, mean([before[1], after[1]]), "MB", 1.5)
    yield Pair(f"Drafting {many:,} points, memory beside the limit", megabytes, MOST_MEGABYTES, "MB", 1)


def prepare(points: int) -> None:
    network.seed(points)
    # As autovacuum leaves a database whose data came in some time ago.
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")


def draft(points: int) -> tuple[float, float]:
    """Seconds, and the peak of the process's memory in megabytes."""
    started = perf_counter()
    run = drafting.start(network.MONTH)
    drafting.QUEUE.drain()
    seconds = perf_counter() - started
    if (ready := run.drafts.filter(state=Draft.State.READY).count()) != points:
        raise CommandError(f"Only {ready} of {points} drafts are ready.")
    return seconds, scratch.peak_megabytes()
