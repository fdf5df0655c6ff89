from django.urls import path

from billing.delivery import views

app_name = "delivery"
urlpatterns = [
    path("invoices/<int:pk>/pdf/", views.pdf, name="pdf"),
    path("invoices/<int:pk>/resend/", views.resend, name="resend"),
    path("runs/<int:pk>/print/", views.print_file, name="print_file"),
    path("mail/", views.MailList.as_view(), name="mail_list"),
    path("mail/retry/", views.retry_failed, name="retry_failed"),
    path("mail/resume/", views.resume, name="resume"),
    path("mail/print/", views.print_listed, name="print_listed"),
    path("mail/posted/", views.mark_posted, {"posted": True}, name="posted"),
    path("mail/unposted/", views.mark_posted, {"posted": False}, name="unposted"),
    path("outbox/", views.outbox_list, name="outbox"),
    path("outbox/<slug:name>/", views.outbox_message, name="outbox_message"),
    path("outbox/<slug:name>/<int:place>/", views.outbox_attachment, name="outbox_attachment"),
]
