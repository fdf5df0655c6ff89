from django.apps import AppConfig
from django.contrib.admin import apps as admin


class AccessConfig(AppConfig):
    name = "common.access"

    def ready(self) -> None:
        from common.access.history import watching

        watching.connect()


class SiteConfig(admin.AdminConfig):
    """Django's admin, with our site in place of its own."""

    default = False
    default_site = "common.access.site.Site"
