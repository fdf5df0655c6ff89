from django.contrib import admin
from django.contrib.auth import views as auth
from django.urls import include, path
from django.views.i18n import set_language

from common.access.screens import account, errors, signing_in
from config import dashboard

handler403, handler404, handler500 = errors.forbidden, errors.not_found, errors.broken

urlpatterns = [
    path("", dashboard.page, name="dashboard"),
    path("login/", signing_in.SignIn.as_view(), name="login"),
    path("logout/", auth.LogoutView.as_view(), name="logout"),
    path("password/", account.ChangePassword.as_view(), name="password_change"),
    path("language/", set_language, name="set_language"),
    path("", include("config.firstrun.urls")),
    path("", include("common.access.urls")),
    path("", include("customers.urls")),
    path("", include("customers.metering.urls")),
    path("", include("customers.uploads.urls")),
    path("", include("customers.mappings.urls")),
    path("", include("billing.invoices.urls")),
    path("", include("billing.invoices.explain.urls")),
    path("", include("billing.invoices.review.urls")),
    path("", include("billing.bonuses.urls")),
    path("", include("billing.delivery.urls")),
    path("", include("billing.delivery.ksef.urls")),
    path("", include("billing.delivery.ksef.by_hand.urls")),
    path("", include("billing.fees.urls")),
    path("", include("billing.payments.urls")),
    path("", include("billing.payments.ahead.urls")),
    path("", include("billing.payments.bank.urls")),
    path("", include("billing.payments.collection.urls")),
    path("", include("billing.advice.urls")),
    path("", include("billing.reports.urls")),
    path("", include("billing.lookup.urls")),
    path("", include("billing.api.urls")),
    path("admin/", admin.site.urls),
]
