from django.urls import path

from billing.payments.ahead import views

app_name = "ahead"
urlpatterns = [
    path("ahead/", views.overview, name="overview"),
    path("ahead/issue/", views.issue, name="issue"),
    path("ahead/<int:pk>/forecasts/", views.PlanPage.as_view(), name="plan"),
    path("ahead/<int:pk>/forecasts/stop/", views.stop, name="stop"),
    path("ahead/<int:pk>/purchase/", views.PurchasePage.as_view(), name="purchase"),
    path("ahead/<int:pk>/closing/", views.ClosingPage.as_view(), name="closing"),
]
