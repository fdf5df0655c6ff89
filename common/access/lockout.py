"""Failed sign-ins, as django-axes counts them: for a name and an address together."""

from collections import Counter
from ipaddress import IPv6Address, IPv6Network, ip_address

from axes.models import AccessAttempt
from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone


def client_address(request: HttpRequest) -> str | None:
    """Only what our own proxies have appended to `X-Forwarded-For` is believed. The client writes the rest."""
    forwarded = request.headers.get("X-Forwarded-For", "").split(",")
    claimed = forwarded[-settings.PROXIES] if 0 < settings.PROXIES <= len(forwarded) else ""
    for written in (claimed, request.META.get("REMOTE_ADDR", "")):
        try:
            address = ip_address(written.strip())
        except ValueError:
            continue
        if isinstance(address, IPv6Address):
            # One subscriber has a whole /64.
            return str(address.ipv4_mapped or IPv6Network((int(address), 64), strict=False).network_address)
        return str(address)
    return None


def locked_names() -> set[str]:
    failures: Counter[tuple[str, str | None]] = Counter()
    for each in AccessAttempt.objects.filter(attempt_time__gte=timezone.now() - settings.AXES_COOLOFF_TIME):
        failures[each.username or "", each.ip_address] += each.failures_since_start
    return {name for (name, _address), count in failures.items() if count >= settings.AXES_FAILURE_LIMIT}


def unlock(name: str) -> None:
    AccessAttempt.objects.filter(username=name).delete()
