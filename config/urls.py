from django.contrib import admin
from django.contrib.auth import views as auth
from django.urls import include, path, reverse_lazy
from django.views.i18n import set_language

from config import dashboard

urlpatterns = [
    path("", dashboard.page, name="dashboard"),
    path("login/", auth.LoginView.as_view(redirect_authenticated_user=True), name="login"),
    path("logout/", auth.LogoutView.as_view(), name="logout"),
    path(
        "password/",
        auth.PasswordChangeView.as_view(
            template_name="registration/password.html", success_url=reverse_lazy("dashboard")
        ),
        name="password_change",
    ),
    path("language/", set_language, name="set_language"),
    path("", include("config.firstrun.urls")),
    path("", include("customers.urls")),
    path("", include("customers.metering.urls")),
    path("", include("customers.uploads.urls")),
    path("", include("customers.mappings.urls")),
    path("", include("billing.invoices.urls")),
    path("", include("billing.invoices.explain.urls")),
    path("", include("billing.bonuses.urls")),
    path("", include("billing.delivery.urls")),
    path("", include("billing.delivery.ksef.urls")),
    path("", include("billing.fees.urls")),
    path("", include("billing.payments.urls")),
    path("", include("billing.payments.ahead.urls")),
    path("", include("billing.payments.bank.urls")),
    path("", include("billing.payments.collection.urls")),
    path("", include("billing.advice.urls")),
    path("", include("billing.reports.urls")),
    path("", include("billing.lookup.urls")),
    path("admin/", admin.site.urls),
]
