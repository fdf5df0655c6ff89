from django.apps import AppConfig


class ByHandConfig(AppConfig):
    name = "billing.delivery.ksef.by_hand"
    label = "ksef_by_hand"
    verbose_name = "KSeF"
