from django.urls import URLPattern

app_name = "ahead"
urlpatterns: list[URLPattern] = []
