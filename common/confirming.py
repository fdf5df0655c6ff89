"""The page that asks a use case's questions, for a button or a form that cannot show them itself."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from common import doubts
from common.views import referrer


class Confirming(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, doubts.Unconfirmed):
            return None
        back = referrer(request, "/")
        left_out = ("csrfmiddlewaretoken", doubts.ANSWER, "came_from")
        sent = [(name, value) for name, values in request.POST.lists() if name not in left_out for value in values]
        context = {"unconfirmed": error, "sent": [*sent, ("came_from", back)], "back": back}
        return render(request, "common/confirm.html", context)
