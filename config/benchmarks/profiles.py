"""`import_profiles` of 1.5 million rows, beside one empty pass of `csv.DictReader` over the same file.

The file has a month of quarter-hours for 505 points, with active and inductive energy, in the standard layout and in
order of point. Each import goes into a new copy of one SQLite installation. It reads, checks, stores and keeps its copy
of the file, and afterwards the stored values must equal the seeded ones.

The import is timed as the whole command, with Python's and Django's start from compiled bytecode, and inside a process
that has already imported a file, as a worker has. `csv.DictReader` is timed without any start. They take turns, and
each one's median time by the clock counts. The import reads with several threads, so its processor time is given too.
A last pair, without a target, has the same rows in random order.
"""

import csv
import resource
import shutil
import time
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from io import StringIO
from pathlib import Path
from random import Random
from statistics import median

import numpy as np
from django.core.management import CommandError, call_command
from stdnum import ean

from common.periods import Period
from config.benchmarks.pairs import Options, Pair
from config.benchmarks.scratch import Installation, installation, peak_megabytes
from customers.metering import series
from customers.metering.models import ProfileMonth
from customers.metering.series import Slots
from customers.models import DeliveryPoint

_MONTH = Period.month_of(date(2026, 5, 1))
_QUARTERS = _MONTH.days * 96
_CHANNELS = ("active_import", "reactive_inductive")
_HEADER = "ppe,start,active_import,active_export,reactive_inductive,reactive_capacitive,direct_line\n"

# Seconds by the clock, and of the processor.
Taken = tuple[float, float]


def measure(options: Options) -> Iterator[Pair]:
    points = options.sized(505)
    with installation() as made:
        made.call(_add_points, points + 1)
        file, shuffled, small = (made.folder / f"{name}.csv" for name in ("profiles", "shuffled", "small"))
        rows = list(_rows(range(points)))
        _write(file, rows)
        Random(9).shuffle(rows)
        _write(shuffled, rows)
        _write(small, _rows(range(points, points + 1)))
        about = f"{len(rows)} rows, {file.stat().st_size / 10**6:.0f} MB"
        del rows
        _copy(made).manage("import_profiles", str(small))
        plain, command, warm, mixed, peak = [], [], [], [], 0.0
        for _ in range(options.sized(5)):
            plain.append(_timed(lambda: _empty_pass(file)))
            command.append(_as_a_command(_copy(made), file, points))
            taken, peak = _copy(made).call(_in_a_worker, small, file, points)
            warm.append(taken)
            mixed.append(_copy(made).call(_in_a_worker, small, shuffled, points)[0])
    yield _pair("import_profiles with its start", command, plain, 1, about)
    yield _pair("import_profiles in a running process", warm, plain, 1, f"{peak:.0f} MB of memory")
    yield _pair("The same with shuffled rows", mixed, plain, None, about)


def _pair(work: str, ours: list[Taken], plain: list[Taken], most: float | None, about: str) -> Pair:
    (clock, used), (plain_clock, plain_used) = (map(median, zip(*side, strict=True)) for side in (ours, plain))
    note = f"{about}; processor time {used:.2f} beside {plain_used:.2f} s"
    return Pair(f"{work}, beside csv.DictReader", clock, plain_clock, "s", most, note)


def _timed(work: Callable[[], object]) -> Taken:
    def used() -> float:
        return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    started, before = time.perf_counter(), used()
    work()
    return time.perf_counter() - started, used() - before


def _copy(made: Installation) -> Installation:
    """In place of the previous copy."""
    folder = made.folder / "copy"
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(made.folder, folder, ignore=shutil.ignore_patterns("*.csv", "bytecode"))
    # An installed package has its bytecode, even where Python is told to write none.
    compiled = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(made.folder / "bytecode")}
    return Installation(folder, made.environment | compiled | {"DATA_DIR": str(folder)})


def _ppe(number: int) -> str:
    digits = f"590999{number:011}"
    return digits + str(ean.calc_check_digit(digits))


def _watt_hours(number: int) -> Slots:
    return np.random.default_rng(number).integers(100_000, size=(len(_CHANNELS), _QUARTERS))


def _add_points(count: int) -> None:
    DeliveryPoint.objects.bulk_create(DeliveryPoint(ppe=_ppe(number)) for number in range(count))


def _rows(numbers: range) -> Iterator[str]:
    starts = [series.slot_time(_MONTH, slot).isoformat("T", "minutes") for slot in range(_QUARTERS)]
    kwh = [f"{n // 1000}.{n % 1000:03}" for n in range(100_000)]
    for number in numbers:
        ppe, rows = _ppe(number), zip(starts, *_watt_hours(number).tolist(), strict=True)
        yield from (f"{ppe},{start},{kwh[active]},,{kwh[reactive]},,\n" for start, active, reactive in rows)


def _write(path: Path, rows: Iterable[str]) -> None:
    with path.open("w") as file:
        file.write(_HEADER)
        file.writelines(rows)


def _empty_pass(path: Path) -> None:
    with path.open(newline="") as file:
        for _ in csv.DictReader(file):
            pass


def _as_a_command(made: Installation, file: Path, points: int) -> Taken:
    taken = _timed(lambda: made.manage("import_profiles", str(file)))
    made.call(_check, points)
    return taken


def _in_a_worker(small: Path, file: Path, points: int) -> tuple[Taken, float]:
    call_command("import_profiles", str(small), stdout=StringIO())
    taken = _timed(lambda: call_command("import_profiles", str(file), stdout=StringIO()))
    peak = peak_megabytes()
    _check(points)
    return taken, peak


def _check(points: int) -> None:
    rows = ProfileMonth.objects.current().filter(month=_MONTH.start).values_list("point__ppe", "channel", "packed")
    stored = {(ppe, channel): packed for ppe, channel, packed in rows}
    for number in range(points):
        for channel, values in zip(_CHANNELS, _watt_hours(number), strict=True):
            if stored.get((_ppe(number), channel)) != series.pack(values * 1000):
                raise CommandError(f"The stored {channel} of {_ppe(number)} is not that of the file.")
