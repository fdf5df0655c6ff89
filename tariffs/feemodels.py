"""A tariff's bonuses and one-off fees as the admin keeps them. The columns are the keys of `tariffs.feespec`."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from common.display import choices
from tariffs import wording
from tariffs.fields import figure, words

ENERGY_PRICES = [("reference", _("the reference price")), ("energy_rate", _("the group's price in the tariff"))]
CONNECTION_GROUPS = [(group, group) for group in ("III", "IV", "V", "VI")]


class Chapter(models.Model):
    tariff = models.OneToOneField("tariffs.Tariff", models.CASCADE, primary_key=True, related_name="+")

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return str(self.tariff)


class Row(models.Model):
    printed = words(_("as printed"))
    note = models.TextField(_("note"), blank=True)

    class Meta:
        abstract = True
        ordering = ["pk"]


class Item(Row):
    item = models.CharField(_("no."), max_length=40)
    name = models.CharField(_("name"), max_length=200)
    amount = figure(_("amount, zł"))
    fitting = figure(_("removing and refitting, zł"))

    class Meta(Row.Meta):
        abstract = True

    def __str__(self) -> str:
        return self.item


class Bonuses(Chapter):
    wage = figure(_("average wage, zł"))
    price = models.CharField(_("energy is priced at"), max_length=20, choices=ENERGY_PRICES, default="reference")
    voltage_limit_pct = figure(_("threshold of the voltage deviation, %"), 10)
    voltage_per_hour = figure(_("voltage bonus per hour, zł"))
    outage_times_low = figure(_("undelivered energy: multiple up to 1 kV"), 10)
    outage_times_high = figure(_("undelivered energy: multiple above 1 kV"), 5)
    without_request = models.BooleanField(
        _("service bonuses, and those for interruptions above 1 kV, need no request"), default=True
    )
    grant_days = models.PositiveSmallIntegerField(_("days to grant a bonus"), default=30)
    answer_days = models.PositiveSmallIntegerField(_("days to answer a complaint"), default=14)
    notice_days = models.PositiveSmallIntegerField(_("days of notice of a planned break"), default=5)
    planned_break_hours = figure(_("one planned break, h"), 16)
    unplanned_break_hours = figure(_("one unplanned break, h"), 24)
    planned_year_hours = figure(_("planned breaks in a year, h"), 35)
    unplanned_year_hours = figure(_("unplanned breaks in a year, h"), 48)
    voltage_clause = words(_("voltage deviations"))
    outage_clause = words(_("undelivered energy"))
    service_clause = words(_("service standards"))

    class Meta:
        verbose_name = verbose_name_plural = _("bonuses")


class Standard(Row):
    chapter = models.ForeignKey(Bonuses, models.CASCADE, related_name="standards")
    number = models.PositiveSmallIntegerField(_("no."))
    name = models.CharField(_("name"), max_length=200)
    divisor = figure(_("divisor of the wage"))
    amount = figure(_("amount, zł"))
    per_day = models.BooleanField(_("for each day"), default=False)
    voltages = words(_("only at"), 40)
    clause = words(_("clause"))

    class Meta(Row.Meta):
        verbose_name, verbose_name_plural = _("service standard"), _("service standards")

    def __str__(self) -> str:
        return str(self.number)


class Services(Chapter):
    clause = words(_("table of services"))
    travel_discount = figure(_("discount on each further service of a visit, zł"))
    travel_clause = words(_("travel"))
    included_km = figure(_("distance included, km"), 0)
    per_km = figure(_("each further km, zł"))
    restoring_nn = figure(_("restoring supply at nN, zł"))
    restoring_sn = figure(_("restoring supply at SN, zł"))
    restoring_clause = words(_("restoring supply"))

    class Meta:
        verbose_name = verbose_name_plural = _("ordered services")


class Service(Item):
    chapter = models.ForeignKey(Services, models.CASCADE, related_name="items")
    further = figure(_("each further one, zł"))
    hourly = models.BooleanField(_("per hour"), default=False)
    invoiced = models.BooleanField(_("by outside invoice"), default=False)
    exemption = words(_("free when"), 20, choices=choices(wording.EXEMPTIONS))

    class Meta(Item.Meta):
        verbose_name, verbose_name_plural = _("ordered service"), _("ordered services")


class Connections(Chapter):
    included_m = figure(_("length included in the rate, m"), 200)
    group_v_max_kw = figure(_("group V: power up to, kW"), 40)
    subjects = words(_("the tariff has a rule for"), default=", ".join(wording.SUBJECTS))
    high_voltage_share = figure(_("customers above 1 kV"), "0.25")
    source_share = figure(_("sources and other distributors"), 1)
    renewable_share = figure(_("small renewables and cogeneration"), "0.5")
    charging_share = figure(_("charging stations above 1 kV"), "0.0625")
    storage_share = figure(_("energy storage facilities"), "0.5")
    renewable_max_kw = figure(_("small renewables: power up to, kW"), 5000)
    cogeneration_max_kw = figure(_("small cogeneration: power limit, kW"), 1000)
    cogeneration_max_included = models.BooleanField(_("cogeneration at exactly the limit is small"), default=False)
    micro_max_kw = figure(_("micro-installations: power up to, kW"), 50)
    advance_groups = words(_("groups that may pay an advance"), 40, default="III, IV, VI")
    advance_per_kw = figure(_("statutory advance of sources and storage, zł/kW"))
    advance_max = figure(_("highest statutory advance, zł"))
    outlay_clause = words(_("customers above 1 kV"))
    source_clause = words(_("sources and other distributors"))
    charging_clause = words(_("charging stations above 1 kV"))
    storage_clause = words(_("energy storage facilities"))
    length_clause = words(_("long connections"))
    increase_clause = words(_("increase of power"))
    rebuild_clause = words(_("rebuilding"))
    reserve_clause = words(_("reserve supply"))
    advance_clause = words(_("advances"))

    class Meta:
        verbose_name = verbose_name_plural = _("connection fees")


class ConnectionRate(Row):
    chapter = models.ForeignKey(Connections, models.CASCADE, related_name="rates")
    group = models.CharField(_("connection group"), max_length=3, choices=CONNECTION_GROUPS)
    line = models.CharField(_("kind of connection"), max_length=10, choices=choices(wording.LINE_KINDS))
    charging = models.BooleanField(_("for charging stations"), default=False)
    per_kw = figure(_("rate, zł/kW"), null=False, blank=False)
    per_metre = figure(_("each further metre, zł"))
    clause = words(_("clause"))

    class Meta(Row.Meta):
        verbose_name, verbose_name_plural = _("connection rate"), _("connection rates")

    def __str__(self) -> str:
        return self.group


class Illegal(Chapter):
    price = models.CharField(_("energy is priced at"), max_length=20, choices=ENERGY_PRICES, default="reference")
    no_contract_times = figure(_("multiple without a contract"), 5)
    contract_times = figure(_("multiple for a bypass or tampering"), 2)
    lump_single_zone = models.BooleanField(_("a customer's lump is priced in the single-zone group"), default=False)
    fuse_kwh_per_a = figure(_("for each ampere of the fuse and each phase, kWh"), 125)
    least_fuse_a = figure(_("without a fuse, at least, A"), 25)
    one_phase_kwh = figure(_("single-phase meter, kWh"), 3000)
    three_phase_kwh = figure(_("small three-phase meter, kWh"), 6000)
    three_phase_max_a = figure(_("a three-phase meter is small up to, A"), 20)
    meter_kwh_per_a = figure(_("other meters, for each ampere, kWh"), 300)
    indirect_factor = figure(_("constant of indirect metering, 1/kV"), "2.5")
    no_contract_clause = words(_("consumption without a contract"))
    proven_clause = words(_("proven period"))
    bypass_clause = words(_("bypassing the meter"))
    tampering_clause = words(_("tampering with the meter"))
    fees_clause = words(_("fees for seals and meters"))
    note = models.TextField(_("note"), blank=True)

    class Meta:
        verbose_name = verbose_name_plural = _("illegal consumption")


class IllegalFee(Item):
    chapter = models.ForeignKey(Illegal, models.CASCADE, related_name="fees")
    plus_device = models.BooleanField(_("plus the new device"), default=False)
    power_pct = figure(_("% of a month's fixed charge"))

    class Meta(Item.Meta):
        verbose_name, verbose_name_plural = _("fee for a seal or meter"), _("fees for seals and meters")
