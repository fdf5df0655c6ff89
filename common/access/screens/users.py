"""The administrator's list of users, and each user's page."""

from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.contrib.auth import password_validation, update_session_auth_hash
from django.contrib.auth.forms import SetPasswordForm, UsernameField
from django.contrib.auth.models import User
from django.db.models import Exists, OuterRef
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST
from django_otp.plugins.otp_totp.models import TOTPDevice

from common import display
from common.access import lockout, resetting, two_factor, users
from common.access.roles import Role, given_roles
from common.forms import Styled
from common.listing import SearchFilter, Table
from common.text import Refusal
from common.views import EditPage, FormPage, ListPage, attempt, tell_refusal

DUTIES = {
    Role.VIEWER: _("reads and downloads, and changes nothing"),
    Role.CLERK: _("customers, readings, invoices and payments"),
    Role.TARIFF_EDITOR: _("tariffs and national figures"),
    Role.ADMINISTRATOR: _("everything, with users, settings and API tokens"),
}


def _roles(user: User) -> str:
    return ", ".join(str(role.label) for role in given_roles(user)) or str(_("no role"))


def _state(user: User, locked: set[str]) -> Any:
    if not user.is_active:
        return _("deactivated")
    if user.username in locked:
        return _("locked out")
    return _("may sign in") if user.has_usable_password() else _("has no password yet")


def _last_seen(user: User) -> Any:
    at = user.last_login and timezone.localtime(user.last_login)
    return f"{display.day(at)} {at:%H:%M}" if at else _("never")


class UserTable(Table):
    username = tables.Column(_("User name"), linkify=("access:user", [tables.A("pk")]))
    full_name = tables.Column(_("Full name"), accessor="get_full_name", order_by=("last_name", "first_name"))
    email = tables.Column(_("E-mail address"))
    roles = tables.Column(_("Roles"), empty_values=(), orderable=False)
    two_factor = tables.Column(_("Two-factor sign-in"))
    last_login = tables.Column(_("Last signed in"), empty_values=())
    is_active = tables.Column(_("State"))

    class Meta(Table.Meta):
        pass

    @cached_property
    def locked(self) -> set[str]:
        return lockout.locked_names()

    def render_roles(self, record: User) -> str:
        return _roles(record)

    def render_two_factor(self, value: bool) -> Any:
        return _("yes") if value else _("no")

    def render_last_login(self, record: User) -> Any:
        return _last_seen(record)

    def render_is_active(self, record: User) -> Any:
        return _state(record, self.locked)


class UserFilter(SearchFilter):
    search_fields = ("username", "first_name", "last_name", "email")
    role = django_filters.ChoiceFilter(label=_("Role"), choices=Role.choices, method="with_role")

    def with_role(self, rows: Any, _name: str, role: str) -> Any:
        return rows.filter(is_superuser=True) if role == Role.ADMINISTRATOR else rows.filter(groups__name=role)


class UserList(ListPage):
    title, actions = _("Users"), ((_("New user"), "access:user_new"),)
    table_class, filterset_class = UserTable, UserFilter
    queryset = (
        User.objects.annotate(two_factor=Exists(TOTPDevice.objects.filter(user=OuterRef("pk"), confirmed=True)))
        .prefetch_related("groups")
        .order_by("-is_active", "username")
    )


def page(request: HttpRequest, pk: int) -> HttpResponse:
    person, locked = get_object_or_404(User, pk=pk), lockout.locked_names()
    protected = two_factor.is_on(person)
    facts = [
        (_("Full name"), person.get_full_name()),
        (_("E-mail address"), person.email),
        (_("Roles"), _roles(person)),
        (_("State"), _state(person, locked)),
        (_("Two-factor sign-in"), _("yes") if protected else _("no")),
        (_("Last signed in"), _last_seen(person)),
    ]
    context = {"person": person, "facts": [fact for fact in facts if fact[1]], "two_factor": protected}
    context |= {"locked": person.username in locked, "mail": resetting.possible()}
    return render(request, "access/user.html", context)


class UserForm(Styled, forms.ModelForm):
    roles = forms.MultipleChoiceField(label=_("Roles"), required=False, widget=forms.CheckboxSelectMultiple)
    secret = forms.CharField(
        label=_("Password"), strip=False, widget=forms.PasswordInput(attrs={"autocomplete": "new-password"})
    )
    wide = ("roles", "is_active")

    class Meta:
        model = User
        fields = ["username", "first_name", "last_name", "email", "is_active"]
        field_classes = {"username": UsernameField}
        labels = {"is_active": _("May sign in"), "email": _("E-mail address"), "username": _("User name")}
        help_texts = {
            "username": "",
            "email": _("For a link when the password is forgotten."),
            "is_active": _("Untick it when someone leaves. Their name stays in the history."),
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.order_fields(["username", "first_name", "last_name", "email", "secret", "roles"])
        self.fields["roles"].choices = [(role.value, f"{role.label}: {duty}") for role, duty in DUTIES.items()]  # type: ignore[attr-defined]
        if self.instance.pk:
            # Invoices, readings and the history name people by it.
            self.fields["username"].disabled = True
            self.initial["roles"] = [role.value for role in given_roles(self.instance)]
            del self.fields["secret"]
        else:
            del self.fields["is_active"]
            self.fields["roles"].required = True
            if resetting.possible():
                self.fields["secret"].required = False
                self.fields["secret"].help_text = _("Leave it empty to send a link for setting one.")

    def clean_username(self) -> str:
        name = self.cleaned_data["username"]
        if not self.instance.pk and User.objects.filter(username__iexact=name).exists():
            raise self.instance.unique_error_message(User, ("username",))
        return name

    def clean_secret(self) -> str:
        secret, given = self.cleaned_data["secret"], self.cleaned_data
        if secret:
            password_validation.validate_password(secret, User(username=given.get("username", "")))
        elif not given.get("email"):
            raise forms.ValidationError(_("Give a password, or an e-mail address for the link."))
        return secret


class UserEdit(EditPage):
    model, form_class, new_title = User, UserForm, _("New user")
    invited: User | None = None

    def get_initial(self) -> dict[str, Any]:
        return {}

    def state(self) -> Any:
        """Without the time of the last sign-in, which is no conflict."""
        person = self.record
        return person and ([getattr(person, name) for name in UserForm.Meta.fields], given_roles(person))

    def save(self, form: UserForm) -> str:
        person = form.instance
        if not person.pk:
            person.set_password(form.cleaned_data["secret"] or None)
            self.invited = None if person.has_usable_password() else person
        users.save(person, form.cleaned_data["roles"])
        stays = person.pk != self.request.user.pk or person.is_superuser
        return reverse("access:user", args=[person.pk]) if stays else reverse("access:account")

    def post(self, request: HttpRequest, *args: Any, **route: Any) -> HttpResponse:
        response = super().post(request, *args, **route)
        if self.invited and response.status_code == 302:
            _send_link(request, self.invited)
        return response

    def back(self) -> str:
        return reverse("access:user", args=[self.record.pk]) if self.record else reverse("access:user_list")


class PasswordForm(Styled, SetPasswordForm):
    pass


class SetPassword(FormPage):
    title, form_class, done = _("Set a password"), PasswordForm, _("The password is changed.")
    intro = _("It ends this user's sessions in other browsers.")

    @cached_property
    def subject(self) -> User:
        return get_object_or_404(User, pk=self.kwargs["pk"])

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"user": self.subject}

    def save(self, form: Any) -> str:
        form.save(commit=False).save(update_fields=["password"])
        users.unlock(self.subject)
        if self.subject == self.request.user:
            update_session_auth_hash(self.request, self.subject)
        return self.back()

    def back(self) -> str:
        return reverse("access:user", args=[self.subject.pk])


def _send_link(request: HttpRequest, person: User) -> None:
    """In no transaction, so that a slow mail server holds nobody up."""
    try:
        resetting.send_link(request, person)
    except Refusal as refusal:
        tell_refusal(request, refusal)
    else:
        messages.success(request, _("The link is sent."))


@require_POST
def send_link(request: HttpRequest, pk: int) -> HttpResponse:
    _send_link(request, get_object_or_404(User, pk=pk))
    return redirect("access:user", pk)


@require_POST
def unlock(request: HttpRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    attempt(request, lambda: users.unlock(person), _("Unlocked."))
    return redirect("access:user", pk)


@require_POST
def reset_two_factor(request: HttpRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    attempt(request, lambda: two_factor.turn_off(person), _("Two-factor sign-in is off."))
    return redirect("access:user", pk)
