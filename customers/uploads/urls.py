from django.urls import path

from customers.uploads import views

app_name = "uploads"
urlpatterns = [
    path("imports/", views.UploadList.as_view(), name="upload_list"),
    path("imports/new/", views.NewUpload.as_view(), name="upload_new"),
    path("imports/<int:pk>/", views.detail, name="upload"),
    path("imports/<int:pk>/progress/", views.progress, name="progress"),
    path("imports/<int:pk>/store/", views.store, name="store"),
    path("imports/<int:pk>/discard/", views.discard, name="discard"),
    path("imports/<int:pk>/undo/", views.undo, name="undo"),
    path("imports/<int:pk>/read-again/", views.read_again, name="read_again"),
    path("imports/files/<int:pk>/", views.source_file, name="source_file"),
    path("imports/templates/<slug:kind>.<slug:form>", views.blank, name="template"),
]
