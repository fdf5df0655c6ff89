"""Between a tariff's database rows and the plain data of `tariffs.spec`."""

import re
from collections.abc import Iterable
from typing import Any

from django.db.models import Model

from tariffs import feemodels, feespec, fileformat, models, spec

_NUMBER_LISTS = {"months", "billing_months"}
_LISTS = {"groups", "area", "areas", "hours", "days", "voltages", "subjects", "advance_groups", *_NUMBER_LISTS}
_BAND = ("below", "start", "end", "above")
_K = {"nN": "k_nn", "SN": "k_sn", "WN": "k_wn"}
# The key of each chapter on fees: its table, its shape, and the key and shape of its rows.
CHAPTERS: dict[str, tuple[Any, type[spec.Part], str, type[spec.Part]]] = {
    "bonuses": (feemodels.Bonuses, feespec.Bonuses, "standards", feespec.Standard),
    "services": (feemodels.Services, feespec.Services, "items", feespec.Service),
    "connections": (feemodels.Connections, feespec.Connections, "rates", feespec.ConnectionRate),
    "illegal": (feemodels.Illegal, feespec.Illegal, "fees", feespec.IllegalFee),
}


def _read(row: Model, part: type[spec.Part], without: Iterable[str] = ()) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for name in part.model_fields.keys() - set(without):
        value = getattr(row, name)
        if name in _LISTS:
            items = [item.strip() for item in re.split(r"[,;\n]", value) if item.strip()]
            content[name] = [int(item) if name in _NUMBER_LISTS and item.isdecimal() else item for item in items]
        elif value is not None and value != "":
            content[name] = value
    return content


def _columns(part: spec.Part, model: type[Model], without: Iterable[str] = ()) -> dict[str, Any]:
    columns = {}
    nullable = {field.name for field in model._meta.fields if field.null}
    for name in type(part).model_fields.keys() - set(without):
        value = getattr(part, name)
        if name in _LISTS:
            value = ", ".join(map(str, value))
        columns[name] = "" if value is None and name not in nullable else value
    return columns


def rate_content(row: models.Rate) -> dict[str, Any]:
    content = _read(row, spec.Rate, ["annual_kwh", "row"])
    if band := {edge: value for edge in _BAND if (value := getattr(row, f"annual_{edge}")) is not None}:
        content["annual_kwh"] = band
    return content | {"row": row.pk}


def to_rate(row: models.Rate) -> spec.Rate:
    return spec.Rate.model_validate(rate_content(row))


def rate_columns(rate: spec.Rate) -> dict[str, Any]:
    band = {f"annual_{edge}": getattr(rate.annual_kwh, edge, None) for edge in _BAND}
    return _columns(rate, models.Rate, ["annual_kwh", "row"]) | band


def to_spec(tariff: models.Tariff) -> spec.Tariff:
    """Refuses rows that the tariff file could not hold either."""
    rules = models.Rules.objects.filter(tariff=tariff).first() or models.Rules()
    k = {voltage: value for voltage, name in _K.items() if (value := getattr(rules, name)) is not None}
    return fileformat.validate(
        {
            "id": tariff.code,
            "replaces": tariff.replaces.code if tariff.replaces else None,
            **{name: getattr(tariff, name) for name in HEADER},
            "rates": [rate_content(row) for row in models.Rate.objects.current().filter(tariff=tariff)],
            "rules": _read(rules, spec.Rules, ["reactive_k"]) | {"reactive_k": k},
            "clauses": {row.key: row.reference for row in tariff.clauses.all()},
            "groups": {row.code: _read(row, spec.Group) for row in tariff.groups.all()},
            "schedules": {
                row.code: _read(row, spec.Schedule, ["zones"])
                | {"zones": [_read(hours, spec.ZoneHours) for hours in row.zones.all()]}
                for row in tariff.schedules.prefetch_related("zones")
            },
            "areas": {
                row.code: {
                    "name": row.name,
                    "municipalities": list(filter(None, map(str.strip, row.municipalities.splitlines()))),
                }
                for row in tariff.areas.all()
            },
            **_read_chapters(tariff),
        }
    )


def _read_chapters(tariff: models.Tariff) -> dict[str, Any]:
    return {
        key: _read(chapter, shape, [rows]) | {rows: [_read(row, row_shape) for row in getattr(chapter, rows).all()]}
        for key, (model, shape, rows, row_shape) in CHAPTERS.items()
        if (chapter := model.objects.filter(tariff=tariff).first())
    }


def add_chapters(tariff: models.Tariff) -> None:
    """Gives a tariff that was started by hand its chapters on fees, with the regulation's methods."""
    for model, *_ in CHAPTERS.values():
        model.objects.get_or_create(tariff=tariff)


def _write_chapters(tariff: models.Tariff, content: spec.Tariff) -> None:
    for key, (model, _, rows, _) in CHAPTERS.items():
        part = getattr(content, key)
        chapter, _ = model.objects.update_or_create(tariff=tariff, defaults=_columns(part, model, [rows]))
        table = getattr(chapter, rows)
        table.all().delete()
        table.bulk_create(table.model(chapter=chapter, **_columns(row, table.model)) for row in getattr(part, rows))


HEADER = ("name", "valid_from", "valid_to", "approved_on", "decision", "note")


def write_parts(tariff: models.Tariff, content: spec.Tariff) -> None:
    """Replaces everything but the rates, which are superseded one by one."""
    k = {name: content.rules.reactive_k.get(voltage) for voltage, name in _K.items()}  # type: ignore[call-overload]
    models.Rules.objects.update_or_create(
        tariff=tariff, defaults=_columns(content.rules, models.Rules, ["reactive_k"]) | k
    )
    _write_chapters(tariff, content)
    for related in (tariff.clauses, tariff.groups, tariff.schedules, tariff.areas):
        related.all().delete()
    models.Clause.objects.bulk_create(
        models.Clause(tariff=tariff, key=key, reference=reference) for key, reference in content.clauses.items()
    )
    models.Group.objects.bulk_create(
        models.Group(tariff=tariff, code=code, **_columns(group, models.Group))
        for code, group in content.groups.items()
    )
    models.Area.objects.bulk_create(
        models.Area(tariff=tariff, code=code, name=area.name, municipalities="\n".join(area.municipalities))
        for code, area in content.areas.items()
    )
    for code, schedule in content.schedules.items():
        row = tariff.schedules.create(code=code, **_columns(schedule, models.Schedule, ["zones"]))
        models.ZoneHours.objects.bulk_create(
            models.ZoneHours(schedule=row, **_columns(hours, models.ZoneHours)) for hours in schedule.zones
        )
