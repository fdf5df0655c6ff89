from django.urls import path

from billing.invoices.explain import views

app_name = "explain"
urlpatterns = [
    path("invoices/parts/<int:pk>/lines/<int:number>/", views.line, name="line"),
    path("runs/drafts/<int:pk>/lines/<int:number>/", views.draft_line, name="draft_line"),
    path("corrections/parts/<int:pk>/lines/<int:number>/", views.revised_line, name="revised_line"),
    path("extras/<int:pk>/lines/<int:number>/", views.extra_line, name="extra_line"),
]
