"""Codes from an authenticator app, and recovery codes for when the phone is lost."""

import re

from django.contrib.auth.models import User
from django.db import transaction
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice

from common.access.history import recording
from common.text import Refusal, text

RECOVERY_CODES = 10


def is_on(user: User) -> bool:
    return TOTPDevice.objects.filter(user=user, confirmed=True).exists()


def codes_left(user: User) -> int:
    return StaticToken.objects.filter(device__user=user).count()


def proposed(user: User, key: str) -> TOTPDevice:
    """A device that is stored only once it has given a right code."""
    return TOTPDevice(user=user, name="app", key=key, confirmed=True)


@transaction.atomic
def turn_on(user: User, key: str, code: str) -> list[str]:
    User.objects.select_for_update().get(pk=user.pk)
    if is_on(user):
        raise Refusal(text("Two-factor sign-in is already on."))
    if not proposed(user, key).verify_token(_bare(code)):
        raise Refusal(text("This code is not right. Check the phone's clock, and type the code that it shows now."))
    recording.note(user, text("Two-factor sign-in"), text("no"), text("yes"))
    return _new_codes(user)


@transaction.atomic
def renew_codes(user: User) -> list[str]:
    recording.note(user, text("Recovery codes"), "", text("changed"))
    return _new_codes(user)


@transaction.atomic
def turn_off(user: User) -> None:
    if is_on(user):
        recording.note(user, text("Two-factor sign-in"), text("yes"), text("no"))
    TOTPDevice.objects.filter(user=user).delete()
    StaticDevice.objects.filter(user=user).delete()


@transaction.atomic
def accepts(user: User, code: str) -> bool:
    """Each code works once. After a wrong one the library waits a second, and twice as long each time."""
    code = _bare(code)
    kind = TOTPDevice if len(code) == 6 else StaticDevice
    device = kind.objects.select_for_update().filter(user=user, confirmed=True).first()
    return bool(device and device.verify_token(code))


def _new_codes(user: User) -> list[str]:
    StaticDevice.objects.filter(user=user).delete()
    device = StaticDevice.objects.create(user=user, name="recovery")
    codes = [StaticToken.random_token() for _ in range(RECOVERY_CODES)]
    StaticToken.objects.bulk_create(StaticToken(device=device, token=code) for code in codes)
    return [f"{code[:4]}-{code[4:]}" for code in codes]


def _bare(code: str) -> str:
    return re.sub(r"[\s-]", "", code).lower()
