from django.apps import AppConfig


class KsefConfig(AppConfig):
    name = "billing.delivery.ksef"
    label = "ksef"
    verbose_name = "KSeF"

    def ready(self) -> None:
        from billing.delivery.ksef.recording import record
        from billing.delivery.ksef.work import wake_for
        from billing.invoices.signals import document_written, documents_issued

        document_written.connect(record)
        documents_issued.connect(wake_for)
