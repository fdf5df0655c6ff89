"""At a tiny scale, so that they keep working. Nothing is asserted of their times."""

import pytest
from django.core.management import CommandError
from django.db import connection

from tests.helpers import command, database_url


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "told"), [("drafting", "Drafting"), ("workers", "invoices a second"), ("pages", "The same on each page")]
)
def test_a_benchmark_runs_to_its_end(db, name, told):
    if connection.vendor != "postgresql":
        pytest.skip("it needs PostgreSQL")
    assert told in command("benchmark", name, "--scale", "0.003", "--postgres", database_url())


@pytest.mark.parametrize("name", ["drafting", "workers", "pages"])
def test_a_benchmark_asks_for_its_server(name):
    with pytest.raises(CommandError, match="--postgres"):
        command("benchmark", name)
