"""Times `import_profiles` against one empty pass of `csv.DictReader`, and reports its peak memory.

    .venv/bin/python benchmarks/profiles.py 1500000 --order shuffled

It writes a file of that many quarter-hours, and imports it into an installation in a temporary folder.
"""

import argparse
import csv
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from stdnum import ean

ROOT = Path(__file__).parents[1]
# May 2026.
QUARTERS = 31 * 96
FIRST = datetime(2026, 4, 30, 22, tzinfo=UTC)
HEADER = "ppe,start,active_import,active_export,reactive_inductive,reactive_capacitive,direct_line\n"


def codes(count: int) -> list[str]:
    return [(digits := f"590999{number:011}") + ean.calc_check_digit(digits) for number in range(count)]


def write(path: Path, points: int, order: str) -> None:
    """Active and inductive energy for each point and quarter-hour."""
    import numpy as np

    warsaw, random, ppe = ZoneInfo("Europe/Warsaw"), np.random.default_rng(1), codes(points)
    starts = [(FIRST + timedelta(minutes=15 * n)).astimezone(warsaw).isoformat("T", "minutes") for n in range(QUARTERS)]
    numbers = [f"{n // 1000}.{n % 1000:03}" for n in range(100_000)]
    rows = np.arange(points * QUARTERS)
    if order == "time":
        rows = rows.reshape(points, QUARTERS).T.ravel()
    elif order == "shuffled":
        random.shuffle(rows)
    with path.open("w") as file:
        file.write(HEADER)
        for part in np.array_split(rows, points):
            values = random.integers(len(numbers), size=(len(part), 2)).tolist()
            file.writelines(
                f"{ppe[row // QUARTERS]},{starts[row % QUARTERS]},{numbers[active]},,{numbers[reactive]},,\n"
                for row, (active, reactive) in zip(part.tolist(), values, strict=True)
            )


def manage(*words: str) -> tuple[float, float, int]:
    """Seconds on the clock, seconds of processor time, and peak resident megabytes."""
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, ROOT / "manage.py", *words], stdout=subprocess.DEVNULL)
    _, status, used = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{words[0]} failed")
    return time.perf_counter() - started, used.ru_utime + used.ru_stime, used.ru_maxrss // 1024


def empty_pass(path: Path) -> tuple[float, float]:
    started, used = time.perf_counter(), time.process_time()
    with path.open(newline="") as file:
        for _ in csv.DictReader(file):
            pass
    return time.perf_counter() - started, time.process_time() - used


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("rows", type=int)
    parser.add_argument("--order", choices=("point", "time", "shuffled"), default="point")
    given = parser.parse_args()
    points = -(-given.rows // QUARTERS)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["DATA_DIR"], path = folder, Path(folder) / "profiles.csv"
        os.environ.pop("DATABASE_URL", None)
        # In a process of its own, since a child's peak memory starts from its parent's.
        writer = multiprocessing.Process(target=write, args=(path, points, given.order))
        writer.start()
        writer.join()
        manage("setup")
        listed = Path(folder) / "points.txt"
        listed.write_text(" ".join(codes(points)))
        add = (
            f"DeliveryPoint.objects.bulk_create(DeliveryPoint(ppe=ppe) for ppe in open({str(listed)!r}).read().split())"
        )
        manage("shell", "-c", f"from customers.models import DeliveryPoint; {add}")
        start_up, *_ = manage("import_profiles", "--help")
        plain, plain_cpu = empty_pass(path)
        seconds, cpu, megabytes = manage("import_profiles", str(path))
        print(f"{points * QUARTERS} rows, {path.stat().st_size // 10**6} MB, order: {given.order}")
        print(f"csv.DictReader   {plain:.2f} s ({plain_cpu:.2f} s of CPU)")
        print(f"import_profiles  {seconds:.2f} s ({cpu:.2f} s of CPU), of which {start_up:.2f} s starts Django")
        print(f"ratio            {seconds / plain:.2f}, or {(seconds - start_up) / plain:.2f} without the start")
        print(f"peak memory      {megabytes} MB")


if __name__ == "__main__":
    main()
