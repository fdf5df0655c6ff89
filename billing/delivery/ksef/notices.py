"""What will stop sending unless somebody acts: KSeF's own warnings, and credentials near their end."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date, timedelta
from typing import Any

from django.urls import reverse
from django.utils import timezone

from billing.delivery.ksef import credentials, offline, validity
from billing.delivery.ksef.answers import Notice
from billing.delivery.ksef.models import Link
from common.text import Refusal, Text, text

_MOST = 10
# A monthly run hears a standing warning again within this time.
_SHOWN, _ON_THE_DASHBOARD = timedelta(days=40), timedelta(days=7)


def keep(heard: Iterable[Notice]) -> None:
    today = timezone.localdate()
    fresh = [{"words": each.words.dump(), "harmless": each.harmless, "day": today.isoformat()} for each in heard]
    if fresh:
        repeated = [each["words"] for each in fresh]
        earlier = [each for each in Link.current().notices if each["words"] not in repeated]
        Link.objects.update(notices=[*fresh, *earlier][:_MOST])


def recent(link: Link, today: date, within: timedelta = _SHOWN) -> list[dict[str, Any]]:
    dated = (each | {"day": date.fromisoformat(each["day"])} for each in link.notices)
    return [each for each in dated if each["day"] >= today - within]


def described(link: Link) -> Text:
    """What logs in, and until when."""
    with suppress(Refusal):
        found = credentials.load(link.environment)
        day, certain = validity.last_day(found, link)
        if found.token and day and certain:
            return text("A token is stored, valid until {day}.", day=day)
        if found.token and day:
            return text("A token is stored. KSeF has not told its last day, which is probably {day}.", day=day)
    return credentials.described(link.environment)


def items(link: Link, today: date) -> Iterator[tuple[Text, str, None, bool]]:
    """For the dashboard."""
    page = reverse("ksef:settings")
    if link.on:
        if any(not each["harmless"] for each in recent(link, today, _ON_THE_DASHBOARD)):
            yield text("KSeF has sent a warning"), page, None, False
        with suppress(Refusal):
            found = credentials.load(link.environment)
            day, certain = validity.last_day(found, link)
            what = text("The KSeF token") if found.token else text("The KSeF certificate")
            yield from _ending(what, day, today, page, certain=certain)
    with suppress(Refusal):
        day, _ = validity.last_day(credentials.load_offline(offline.environment(link)), link)
        yield from _ending(text("The offline certificate"), day, today, reverse("ksef:offline_certificate"))


def _ending(
    what: Text, day: date | None, today: date, page: str, *, certain: bool = True
) -> Iterator[tuple[Text, str, None, bool]]:
    if day is None or day > today + validity.WARNING:
        return
    if not certain:
        yield text("{what} is probably valid only until {day}", what=what, day=day), page, None, False
    elif day < today:
        yield text("{what} expired on {day}", what=what, day=day), page, None, True
    else:
        yield text("{what} expires on {day}", what=what, day=day), page, None, day <= today + _ON_THE_DASHBOARD
