from django.urls import path

from config.firstrun import entering, mail, views

app_name = "firstrun"
urlpatterns = [
    path("start/", views.steps, name="checklist"),
    path("start/leave-demonstration/", entering.leave, name="leave"),
    path("start/first-user/", entering.first_user, name="first_user"),
    path("start/tariff/", views.tariff, name="tariff"),
    path("start/contracts/", views.contracts, name="contracts"),
    path("start/readings/", views.readings, name="readings"),
    path("start/readings/sheet/", views.readings_sheet, name="readings_sheet"),
    path("mail/settings/", mail.page, name="mail"),
    path("mail/settings/test/", mail.test, name="mail_test"),
    path("mail/settings/print-only/", mail.print_only, name="print_only"),
]
