from django.urls import include, path

from billing.api import screens
from billing.api.v1 import root

_tokens = [
    path("", screens.TokenList.as_view(), name="token_list"),
    path("new/", screens.NewToken.as_view(), name="token_new"),
    path("<int:pk>/revoke/", screens.Revoke.as_view(), name="revoke"),
]
urlpatterns = [path("tokens/", include((_tokens, "tokens"))), path("api/v1/", root.urls())]
