from django.urls import path

from billing.lookup import views

app_name = "lookup"
urlpatterns = [path("search/", views.results, name="search")]
