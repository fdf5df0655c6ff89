from django.urls import path

from billing.delivery.ksef import views

app_name = "ksef"
urlpatterns = [
    path("ksef/", views.EInvoiceList.as_view(), name="einvoice_list"),
    path("ksef/send/", views.send_listed, name="send_listed"),
    path("ksef/settings/", views.SettingsPage.as_view(), name="settings"),
    path("ksef/settings/test/", views.test_connection, name="test_connection"),
    path("runs/<int:pk>/xml/", views.run_xml, name="run_xml"),
    path("invoices/<int:pk>/xml/", views.xml, name="xml"),
    path("invoices/<int:pk>/ksef/send/", views.send, name="send"),
    path("invoices/<int:pk>/ksef/number/", views.NumberPage.as_view(), name="number"),
    path("invoices/<int:pk>/ksef/number/clear/", views.clear_number, name="clear_number"),
    path("invoices/<int:pk>/ksef/receipt/", views.receipt, name="receipt"),
]
