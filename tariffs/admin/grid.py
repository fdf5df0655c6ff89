"""The page on which rates are typed as they are printed."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from common.display import say
from common.numbers import price
from common.text import text
from common.views import asking
from tariffs import groups, models, spec, store, wording
from tariffs.admin.base import page, reasons, refusals_on, require, require_viewing, tell_of_invoices
from tariffs.admin.forms import rate_field, unit_field
from tariffs.editing import changed_meanwhile
from tariffs.grid import Cell, Entry, Table, areas, cells, enter, factor, tables


class GridForm(forms.Form):
    """Each cell posts what it showed, so saving never undoes a colleague's edit, of another cell or of this one."""

    def __init__(self, shown: dict[str, Cell], data: Any, *, disabled: bool) -> None:
        super().__init__(data)
        self.cells = shown
        options = {"required": False, "show_hidden_initial": True, "disabled": disabled}
        for key, cell in shown.items():
            rate = cell.rate
            name = say(wording.label(rate.model_copy(update={"groups": (cell.group,), "area": ()})))
            figure = rate_field(label=name, initial=None if rate.rate is None else price(rate.rate), **options)
            figure.widget.attrs |= {"aria-label": name, "placeholder": _("unreadable") if rate.unreadable else ""}
            unit = unit_field(rate.charge, initial=rate.per, **options)
            unit.widget.attrs["aria-label"] = _("Unit of: %(rate)s") % {"rate": name}
            self.fields[key], self.fields[f"{key}_per"] = figure, unit

    def clean(self) -> None:
        changed = set(self.changed_data)
        for key, cell in self.cells.items():
            if {key, f"{key}_per"} & changed and not self.has_error(key) and self._overtaken(key, cell):
                now = "–" if cell.rate.rate is None else price(cell.rate.rate)
                message = text("Someone has changed this to {value} in the meantime. Open the page again.", value=now)
                self.add_error(key, say(message))
        # A cell may be gone altogether, with its group or its zone.
        for name, shown in self.data.items():
            key = name.removeprefix("initial-")
            if key != name and key not in self.fields and self.data.get(key, shown) != shown:
                raise forms.ValidationError(reasons(changed_meanwhile()))

    def _overtaken(self, key: str, cell: Cell) -> bool:
        def differs(prefix: str) -> bool:
            names = (key, f"{key}_per") if cell.filled else (key,)
            return any(
                self.fields[name].has_changed(self[name].initial, self.data.get(prefix + name)) for name in names
            )

        return differs("initial-") and differs("")

    def entries(self) -> dict[str, Entry]:
        changed, found = set(self.changed_data), dict[str, Entry]()
        for key, cell in self.cells.items():
            value, per = self.cleaned_data[key], self.cleaned_data[f"{key}_per"] or cell.rate.per
            if key in changed or (f"{key}_per" in changed and value is not None):
                found[key] = None if value is None else (value, per)
        return found


def grid(request: HttpRequest, pk: int) -> HttpResponse:
    require_viewing(request, "rate")
    if request.method != "POST":
        return _page(request, get_object_or_404(models.Tariff, pk=pk))
    require(request, "add_rate", "change_rate")
    with transaction.atomic():
        return _page(request, get_object_or_404(models.Tariff.objects.select_for_update(), pk=pk))


def _page(request: HttpRequest, tariff: models.Tariff) -> HttpResponse:
    content = store.load(tariff)
    tabs = _area_tabs(content)
    area = request.GET.get("area", next(iter(tabs), ""))
    if area not in (tabs or [""]):
        raise Http404
    every_charge = "all" in request.GET
    shown = tables(content, area, every_charge=every_charge)
    editable = request.user.has_perms(["tariffs.add_rate", "tariffs.change_rate"])
    form = GridForm(cells(shown), request.POST or None, disabled=not editable)
    if form.is_valid():
        with refusals_on(form):
            _save(request, tariff, area, form.entries())
            if "_review" in request.POST:
                return redirect("admin:tariffs_tariff_review", tariff.pk)
            return redirect(request.get_full_path())
    before = store.predecessor(tariff)
    old = cells(tables(before, area)) if before else {}
    return page(
        request,
        "tariff/grid",
        _("Rate grid"),
        tariff,
        form=form,
        tables=[_drawn(table, content, form, old) for table in shown],
        switched_off=_switched_off(tariff),
        areas=tabs,
        area=area,
        every_charge=every_charge,
        editable=editable,
    )


def _save(request: HttpRequest, tariff: models.Tariff, area: str, entries: dict[str, Entry]) -> None:
    if not entries:
        messages.info(request, _("No rate was changed."))
        return
    with asking(request):
        billed = enter(tariff.pk, area, entries, user=request.user.get_username())
    messages.success(request, _("Cells saved: %(count)s.") % {"count": len(entries)})
    tell_of_invoices(request, billed)


def _switched_off(tariff: models.Tariff) -> "QuerySet[models.NationalFigure]":
    """The law's ends to the subscription, within the tariff's days."""
    figures = models.NationalFigure.objects.current().filter(kind="subscription_due", value=0)
    return figures.filter(first__lte=tariff.valid_to or date.max).exclude(last__lt=tariff.valid_from)


def _area_tabs(content: spec.Tariff) -> dict[str, str]:
    tabs = {code: (content.areas[code].name if code in content.areas else "") or code for code in areas(content)}
    if tabs and any(not rate.area for rate in content.rates):
        tabs[""] = _("Common to all areas")
    return tabs


def _drawn(table: Table, content: spec.Tariff, form: GridForm, old: dict[str, Cell]) -> dict[str, Any]:
    def drawn(cell: Cell) -> dict[str, Any]:
        earlier = old[cell.key].rate if cell.key in old else None
        return {
            "figure": form[cell.key],
            "unit": form[f"{cell.key}_per"],
            "rate": cell.rate,
            "factor": factor(content, cell.rate, cell.group),
            "old": price(earlier.rate) if earlier and earlier.rate is not None else None,
            "old_unit": wording.UNITS[earlier.per] if earlier and earlier.per != cell.rate.per else None,
        }

    return {
        "groups": [(code, groups.borrows_rates(content, code)) for code in table.groups],
        "lines": [(line, [cell and drawn(cell) for cell in line.cells]) for line in table.lines],
    }
