from django.urls import path

from billing.fees import views

app_name = "fees"
urlpatterns = [
    path("fees/", views.FeeList.as_view(), name="fee_list"),
    path("fees/contracts/", views.suggest_contracts, name="suggest_contracts"),
    path("fees/<int:pk>/", views.fee, name="fee"),
    path("fees/<int:pk>/withdraw/", views.withdraw, name="withdraw"),
    *(
        path(f"fees/{under}/{name}/", views.LivePage.as_view(title=title, form_class=form), name=name)
        for under, pages in (("new", views.NEW), ("<int:pk>", views.STEPS))
        for name, (title, form) in pages.items()
    ),
]
