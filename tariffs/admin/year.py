"""The page on which all the missing national figures of a year are typed at once."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext as _

from common.display import number, say
from common.fields import NumberInput
from common.numbers import price
from common.periods import YEARS
from common.views import asking
from tariffs import figures, store
from tariffs.admin.base import page, reasons, refusals_on, require, require_viewing
from tariffs.editing import changed_meanwhile
from tariffs.models import NationalFigure
from tariffs.national import KINDS, Figure, National

_COLUMNS = ("first", "last", "value", "source")


class YearForm(forms.Form):
    """A row for each gap. No value is proposed, so that last year's cannot be saved by an oversight."""

    def __init__(self, gaps: list[figures.Gap], data: Any, *, disabled: bool) -> None:
        super().__init__(data)
        self.gaps = {f"{gap.kind}-{gap.first}": gap for gap in gaps}
        self.figures: list[Figure] = []
        shared: dict[str, Any] = {"required": False, "disabled": disabled}
        self.fields["source"] = forms.CharField(
            label=_("Source of the figures that name none"), max_length=200, **shared
        )
        for key, gap in self.gaps.items():
            fields = {
                "first": forms.DateField(label=_("from"), initial=gap.first, widget=_day_input(), **shared),
                "last": forms.DateField(label=_("to"), initial=gap.last, widget=_day_input(), **shared),
                "value": NumberInput(label=_("value"), max_digits=15, decimal_places=8, **shared),
                "source": forms.CharField(label=_("source"), max_length=200, **shared),
            }
            for name, field in fields.items():
                field.widget.attrs["aria-label"] = f"{say(KINDS[gap.kind].name)}, {say(gap.first)}: {field.label}"
                self.fields[f"{key}-{name}"] = field

    def clean(self) -> None:
        # A colleague has filled the gap since the page was opened, so its row is gone.
        if any(name.endswith("-value") and typed and name not in self.fields for name, typed in self.data.items()):
            raise ValidationError(reasons(changed_meanwhile()))
        for key, gap in self.gaps.items():
            names = {name: f"{key}-{name}" for name in _COLUMNS}
            typed = {name: self.cleaned_data.get(field) for name, field in names.items()}
            if typed["value"] is None or any(map(self.has_error, names.values())):
                continue
            typed["source"] = typed["source"] or self.cleaned_data.get("source", "")
            row = NationalFigure(kind=gap.kind, **typed)
            try:
                row.full_clean()
            except ValidationError as error:
                for name, errors in error.message_dict.items():
                    self.add_error(names.get(name, names["first"]), ValidationError(errors))
                continue
            if any(each.kind == row.kind and each.days & row.plain().days for each in self.figures):
                self.add_error(names["first"], _("These days overlap those of the row above."))
            self.figures.append(row.plain())


def _day_input() -> forms.DateInput:
    return forms.DateInput(format="%Y-%m-%d", attrs={"type": "date"})


def year(request: HttpRequest) -> HttpResponse:
    require_viewing(request, "nationalfigure")
    if request.method == "POST":
        require(request, "add_nationalfigure")
    today = timezone.localdate()
    asked = request.GET.get("year") or str(figures.coming_year(today))
    if asked not in map(str, YEARS[1:-1]):
        raise Http404
    shown, editable = int(asked), request.user.has_perm("tariffs.add_nationalfigure")
    form = YearForm(figures.gaps_of_year(shown, today), request.POST or None, disabled=not editable)
    if form.is_valid():
        with refusals_on(form):
            with asking(request):
                figures.enter(form.figures, user=request.user.get_username())
            if form.figures:
                messages.success(request, _("Figures saved: %(count)s.") % {"count": len(form.figures)})
            else:
                messages.info(request, _("No figure was typed."))
            return redirect(request.get_full_path())
    national = store.national()
    return page(
        request,
        "nationalfigure/year",
        _("National figures for %(year)s") % {"year": asked},
        None,
        opts=NationalFigure._meta,
        form=form,
        missing=[
            _row(national, gap.kind, gap.first) | {name: form[f"{key}-{name}"] for name in _COLUMNS}
            for key, gap in form.gaps.items()
        ],
        entered=[
            _row(national, each.kind, each.first) | {"figure": each, "value": written(each)} for each in _entered(shown)
        ],
        earlier=str(shown - 1),
        later=str(shown + 1),
        editable=editable,
    )


def written(figure: Figure) -> str:
    kind = KINDS[figure.kind]
    if kind.switch:
        return _("yes") if figure.value else _("no")
    return number(price(figure.value) if kind.unit.startswith("zł") else figure.value)


def _row(national: National, kind: str, first: date) -> dict[str, Any]:
    before = national.before(kind, first)
    return {"kind": KINDS[kind], "before": before, "was": written(before) if before else ""}


def _entered(shown: int) -> list[Figure]:
    """The year's rates, and those of the hours and switches that change in it."""
    rows = NationalFigure.objects.current().filter(first__year__lte=shown).exclude(last__year__lt=shown)
    kinds = list(KINDS)
    found = [row.plain() for row in rows if KINDS[row.kind].unit not in ("", "h") or row.first.year == shown]
    return sorted(found, key=lambda each: (kinds.index(each.kind), each.first))
