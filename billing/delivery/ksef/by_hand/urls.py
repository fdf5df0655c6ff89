from django.urls import path

from billing.delivery.ksef.by_hand import views

app_name = "by_hand"
urlpatterns = [
    path("ksef/by-hand/", views.UnsentList.as_view(), name="unsent"),
    path("ksef/by-hand/xml/", views.listed_xml, name="listed_xml"),
    path("ksef/by-hand/settings/", views.SettingsPage.as_view(), name="settings"),
    path("ksef/by-hand/imports/", views.NewImport.as_view(), name="new_import"),
    path("ksef/by-hand/imports/<int:pk>/", views.import_page, name="import"),
    path("ksef/by-hand/imports/<int:pk>/store/", views.store, name="store"),
    path("ksef/by-hand/imports/<int:pk>/undo/", views.undo, name="undo"),
    path("ksef/by-hand/<int:pk>/let-go/", views.let_go, name="let_go"),
    path("ksef/by-hand/<int:pk>/copy/", views.numbered_copy, name="numbered_copy"),
    path("ksef/by-hand/<int:pk>/receipt/", views.receipt, name="receipt"),
]
