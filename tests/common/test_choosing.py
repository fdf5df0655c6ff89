from django import forms

from common.templatetags.choosing import options


def test_options_keep_the_choice_and_their_text():
    class Form(forms.Form):
        route = forms.ChoiceField(choices=lambda: [(1000, "<b>"), ('"', "b")])

    assert options(Form({"route": "1000"})["route"]) == (
        '<option value="1000" selected>&lt;b&gt;</option><option value="&quot;">b</option>'
    )
