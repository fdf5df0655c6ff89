from django.urls import path

from billing.advice import views

app_name = "advice"
urlpatterns = [
    path("contracts/<int:pk>/advice/", views.of_contract, name="contract"),
    path("contracts/<int:pk>/advice/pdf/", views.as_pdf, name="pdf"),
    path("points/<int:pk>/advice/", views.of_point, name="point"),
]
