from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from billing.lookup import search
from common.tables import cells


def results(request: HttpRequest) -> HttpResponse:
    typed = cells.clean(request.GET.get("q", ""))[:200]
    groups = search.find(typed)
    if hit := search.only_answer(groups):
        return redirect(hit.url)
    return render(request, "lookup/results.html", {"typed": typed, "groups": groups})
