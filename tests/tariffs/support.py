"""Small tariffs, and posting admin forms as a browser would."""

from datetime import date

from django import forms
from django.urls import reverse

from tariffs import copying, fileformat, models, store

SHIPPED = sorted(path.stem for path in (store.SHIPPED / "tariffs").glob("*.toml"))
FIXED = '{ charge = "network_fixed", rate = 5, per = "kW/month" }'


def shipped(code):
    return fileformat.read((store.SHIPPED / "tariffs" / f"{code}.toml").read_bytes())


def small(*rates, parts="[groups]\nC11 = {}\nC21 = {}", header=""):
    return f"""
        id = "small"
        name = "Small"
        valid_from = 2026-01-01
        valid_to = 2026-12-31
        {header}
        rates = [{", ".join(rates or [FIXED])}]
        {parts}
    """.encode()


def copy_of(tariff, code="next", first=date(2027, 4, 1), last=date(2028, 3, 31)):
    return copying.copy(tariff, code=code, name=code, valid_from=first, valid_to=last, replaces=True, user="")


def url(name, *args):
    return reverse(f"admin:tariffs_{name}", args=args)


def content(tariff):
    return store.load(models.Tariff.objects.get(pk=tariff.pk))


def rate(tariff, charge, groups):
    return models.Rate.objects.current().get(tariff=tariff, charge=charge, groups=groups)


def shown_values(form):
    values = {}
    for field in form:
        value = field.value()
        if isinstance(field.field.widget, forms.CheckboxInput) and not value:
            continue
        values[field.html_name] = value if isinstance(value, list) else "" if value is None else str(value)
        if field.field.show_hidden_initial:
            values[field.html_initial_name] = values[field.html_name]
    return values


def submit(client, address, **typed):
    """Opens an admin form, changes some fields and saves it."""
    return client.post(address, filled(client, address, **typed), follow=True)


def filled(client, address, **typed):
    context = client.get(address).context
    values = shown_values(context["adminform"].form)
    for inline in context["inline_admin_formsets"]:
        for form in (inline.formset.management_form, *inline.formset):
            values |= shown_values(form)
    return values | typed


def type_in_grid(client, tariff, typed, query=""):
    return client.post(url("tariff_grid", tariff.pk) + query, filled_grid(client, tariff, typed, query), follow=True)


def filled_grid(client, tariff, typed, query=""):
    """`typed` maps a cell's label to a figure, or to a figure and a unit."""
    address = url("tariff_grid", tariff.pk) + query
    form = client.get(address).context["form"]
    values, names = shown_values(form), {field.label: field.name for field in form}
    for label, entry in typed.items():
        if isinstance(entry, tuple):
            entry, values[f"{names[label]}_per"] = entry
        values[names[label]] = entry
    return values
