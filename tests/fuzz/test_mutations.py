"""Spoilt copies of valid files. The inputs follow from the seed, so a failure can be repeated."""

import os
import traceback
from pathlib import Path
from random import Random

import pytest

from tests.fuzz.judging import refusal_of
from tests.fuzz.mutations import mutate
from tests.fuzz.readers import READERS

ROOT = Path(__file__).parents[2]
TIMES, SEED = int(os.environ.get("FUZZ", "1")), os.environ.get("FUZZ_SEED", "0")


def _place(error):
    frames = traceback.extract_tb(error.__traceback__)
    ours = [each for each in frames if each.filename.startswith(str(ROOT)) and "site-packages" not in each.filename]
    last = [each for each in ours if each.name != "watch"][-1]
    return f"{type(error).__name__} at {Path(last.filename).relative_to(ROOT)}:{last.lineno}"


@pytest.mark.parametrize("name", READERS)
def test_any_input_gives_a_result_or_a_refusal_that_stores_nothing(name, installed, tmp_path):
    reader, path, faults, accepted = READERS[name], tmp_path / "input", {}, 0
    prepared = reader.prepare()
    for sample in reader.samples:
        path.write_bytes(sample)
        assert refusal_of(reader.read, path, prepared) is None

    for number in range(reader.inputs * TIMES):
        chance = Random(f"{SEED} {name} {number}")
        path.write_bytes(mutate(chance, chance.choice(reader.samples)))
        try:
            accepted += refusal_of(reader.read, path, prepared) is None
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A native library's panic is no `Exception`.
            kept = path.rename(tmp_path / f"input-{number}")
            faults.setdefault(f"{_place(error)} {str(error)[:30]!a}", f"{str(error)[:300]!a}, from {kept}")

    print(f"{name}: {reader.inputs * TIMES} inputs, {accepted} accepted, {len(faults)} faults")
    if faults:
        pytest.fail("\n".join(f"{place}: {fault}" for place, fault in faults.items()), pytrace=False)
