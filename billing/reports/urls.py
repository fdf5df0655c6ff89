from django.urls import path

from billing.reports.catalogue import REPORTS
from billing.reports.screens import entered, pages

app_name = "reports"
urlpatterns = [
    path("reports/", pages.index, name="index"),
    *(path(f"reports/{name}/", pages.report, {"name": name}, name=name) for name in REPORTS),
    path("reports/documents/", pages.documents, name="documents"),
    path("reports/entries/", pages.entries, name="entries"),
    path("reports/chart/", entered.Chart.as_view(), name="chart"),
    path("reports/bought/", entered.PurchaseList.as_view(), name="purchase_list"),
    path("reports/bought/new/", entered.PurchasePage.as_view(), name="purchase_new"),
    path("reports/bought/<int:pk>/", entered.PurchasePage.as_view(), name="purchase"),
    path("reports/bought/<int:pk>/delete/", entered.delete_purchase, name="purchase_delete"),
]
