"""A form that is drawn for one day."""

from typing import Any

from django.http import HttpRequest, HttpResponse

from common.views import FormPage

# Posted with what is typed so far, when another day is chosen.
REDRAW = "redraw"


class DayPage(FormPage):
    """Choosing another day draws the form again with what was typed, and saves nothing."""

    def get_form_kwargs(self) -> dict[str, Any]:
        options = super().get_form_kwargs()
        return options | {"data": None, "files": None} if REDRAW in self.request.POST else options

    def post(self, request: HttpRequest, *args: Any, **route: Any) -> HttpResponse:
        if REDRAW not in request.POST:
            return super().post(request, *args, **route)
        form = self.get_form()
        kept = {name for name, field in form.fields.items() if not field.disabled}
        form.initial |= {name: value for name, value in request.POST.items() if name in kept}
        return self.render_to_response(self.get_context_data(form=form))
