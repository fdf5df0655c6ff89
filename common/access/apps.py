from django.apps import AppConfig
from django.contrib.admin import apps as admin


class AccessConfig(AppConfig):
    name = "common.access"

    def ready(self) -> None:
        from django.conf import settings
        from django.db.models.signals import pre_save

        from common.access import sessions
        from common.access.history import watching

        pre_save.connect(sessions.before_saving, sender=settings.AUTH_USER_MODEL)
        watching.connect()


class SiteConfig(admin.AdminConfig):
    """Django's admin, with our site in place of its own."""

    default = False
    default_site = "common.access.site.Site"
