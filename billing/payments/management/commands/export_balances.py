import csv
from typing import Any

from common import commands
from common.tables.writing import never_a_formula
from customers.models import Customer


class Command(commands.Command):
    help = "Prints each customer's balance as CSV. Positive is owed to the operator."

    def handle(self, **_: Any) -> None:
        writer = csv.writer(self.stdout, lineterminator="\n")
        writer.writerow(["customer_id", "balance"])
        for code, balance in Customer.objects.values_list("code", "account__balance").iterator(2000):
            writer.writerow([never_a_formula(code), f"{balance or 0:.2f}"])
