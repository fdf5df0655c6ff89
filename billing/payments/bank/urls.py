from django.http import HttpResponse
from django.urls import path

app_name = "bank"
urlpatterns = [path("bank/transfers/<int:pk>/", HttpResponse, name="transfer")]
