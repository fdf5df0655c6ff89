"""A made-up operator's tariff that uses only the basic keys of the tariff file."""

from tests.billing.rating.support import tariff

OWN = "own"
_GROUPS = """
[groups]
A23 = { voltage = "WN", schedule = "three" }
B21 = { voltage = "SN" }
C21 = { voltage = "nN" }
C11 = { voltage = "nN" }
C11em = { voltage = "nN" }
C11s = { voltage = "nN" }
C12a = { voltage = "nN", schedule = "two" }
G11 = { voltage = "nN", household = true }
G12w = { voltage = "nN", household = true, schedule = "weekend" }
R = { voltage = "nN" }

[schedules.two]
clock = "winter"
otherwise = "night"
zones = [{ zone = "day", hours = ["06-22"] }]

[schedules.weekend]
clock = "local"
otherwise = "dear"
zones = [
  { zone = "cheap", hours = ["22-06"], days = ["working"] },
  { zone = "cheap", hours = ["00-24"], days = ["saturday", "sunday", "holiday"] },
]

[schedules.three]
clock = "local"
otherwise = "z3"
zones = [{ zone = "z1", hours = ["07-13"], days = ["working"] }, { zone = "z2", hours = ["16-21"], days = ["working"] }]
"""
_RATES = """
  { charge = "network_fixed", groups = ["A23", "B21"], rate = 15, per = "kW/month" },
  { charge = "network_fixed", groups = ["C21"], rate = 12, per = "kW/month" },
  { charge = "network_fixed", groups = ["C11", "C12a"], rate = 6, per = "kW/month" },
  { charge = "network_fixed", groups = ["C11em"], utilisation = "low", rate = 1.50, per = "kW/month" },
  { charge = "network_fixed", groups = ["C11em"], utilisation = "high", rate = 6, per = "kW/month" },
  { charge = "network_fixed", groups = ["G11", "G12w"], phases = 1, rate = 7, per = "month" },
  { charge = "network_fixed", groups = ["G11", "G12w"], phases = 3, rate = 11, per = "month" },
  { charge = "network_variable", groups = ["A23", "B21"], rate = 90, per = "MWh" },
  { charge = "network_variable", groups = ["C21"], rate = 0.2011, per = "kWh" },
  { charge = "network_variable", groups = ["C11", "C11em", "G11"], rate = 0.2503, per = "kWh" },
  { charge = "network_variable", groups = ["C12a"], zone = "day", rate = 0.31, per = "kWh" },
  { charge = "network_variable", groups = ["C12a"], zone = "night", rate = 0.11, per = "kWh" },
  { charge = "network_variable", groups = ["G12w"], zone = "dear", rate = 0.33, per = "kWh" },
  { charge = "network_variable", groups = ["G12w"], zone = "cheap", rate = 0.05, per = "kWh" },
  { charge = "subscription", billing_months = 1, rate = 4.50, per = "month" },
  { charge = "subscription", billing_months = 2, rate = 2.25, per = "month" },
"""
ONE_QUALITY = '{ charge = "quality", rate = 0.03, per = "kWh" },'
ZONED_QUALITY = """
  { charge = "quality", flat_capacity = true, rate = 0.03, per = "kWh" },
  { charge = "quality", flat_capacity = false, schedule = "quality", zone = "high", rate = 0.06, per = "kWh" },
  { charge = "quality", flat_capacity = false, schedule = "quality", zone = "low", rate = 0.02, per = "kWh" },
"""
QUALITY_SCHEDULE = """
[schedules.quality]
clock = "local"
otherwise = "low"
zones = [{ zone = "high", hours = ["17-20"], days = ["working"] }]
"""


def other(rates=ONE_QUALITY, tail="", head="", **validity):
    return tariff(f"{head}\nrates = [{_RATES}{rates}]\n{_GROUPS}{tail}", **validity)


PLAIN = other()
ZONED = other(ZONED_QUALITY, QUALITY_SCHEDULE)
