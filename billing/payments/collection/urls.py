from django.urls import path

from billing.payments.collection import views

app_name = "collection"
urlpatterns = [
    path("collection/", views.ageing_page, name="ageing"),
    path("collection/reminders/", views.reminders_page, name="reminders"),
    path("collection/interest/", views.interest_page, name="interest"),
    path("collection/interest/<int:pk>/", views.interest_page, name="customer_interest"),
    path("collection/rules/", views.RulesPage.as_view(), name="rules"),
    path("collection/arrangement/<int:pk>/", views.ArrangementPage.as_view(), name="arrangement"),
]
