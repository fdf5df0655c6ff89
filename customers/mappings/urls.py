from django.urls import path

from customers.mappings import views

app_name = "mappings"
urlpatterns = [
    path("mappings/", views.MappingList.as_view(), name="mapping_list"),
    path("mappings/new/", views.new, name="mapping_new"),
    path("mappings/<int:pk>/", views.detail, name="mapping"),
    path("mappings/<int:pk>/edit/", views.EditMapping.as_view(), name="mapping_edit"),
    path("mappings/<int:pk>/delete/", views.delete, name="mapping_delete"),
]
