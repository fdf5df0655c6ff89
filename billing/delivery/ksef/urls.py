from django.urls import path

from billing.delivery.ksef import offline_views, views

app_name = "ksef"
urlpatterns = [
    path("ksef/", views.EInvoiceList.as_view(), name="einvoice_list"),
    path("ksef/send/", views.send_listed, name="send_listed"),
    path("ksef/settings/", views.SettingsPage.as_view(), name="settings"),
    path("ksef/settings/test/", views.test_connection, name="test_connection"),
    path("ksef/settings/offline/", offline_views.CertificatePage.as_view(), name="offline_certificate"),
    path("ksef/settings/offline/delete/", offline_views.certificate_delete, name="offline_certificate_delete"),
    path("ksef/outages/", offline_views.OutagePage.as_view(), name="outages"),
    path("ksef/outages/<int:pk>/", offline_views.OutagePage.as_view(), name="outage"),
    path("ksef/outages/<int:pk>/delete/", offline_views.outage_delete, name="outage_delete"),
    path("invoices/<int:pk>/ksef/technical/", offline_views.technical_correction, name="technical_correction"),
    path("runs/<int:pk>/xml/", views.run_xml, name="run_xml"),
    path("invoices/<int:pk>/xml/", views.xml, name="xml"),
    path("invoices/<int:pk>/ksef/send/", views.send, name="send"),
    path("invoices/<int:pk>/ksef/number/", views.NumberPage.as_view(), name="number"),
    path("invoices/<int:pk>/ksef/number/clear/", views.clear_number, name="clear_number"),
    path("invoices/<int:pk>/ksef/receipt/", views.receipt, name="receipt"),
]
