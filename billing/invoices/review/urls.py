from django.urls import path

from billing.invoices.review import screens

app_name = "review"
urlpatterns = [
    path("runs/parallel/<str:month>/", screens.Differences.as_view(), name="parallel"),
    path("runs/parallel/<str:month>/load/", screens.Load.as_view(), name="load"),
    path("runs/parallel/<str:month>/remove/", screens.remove, name="remove"),
    path("runs/parallel/<str:month>/template.<str:form>", screens.template, name="template"),
]
