from django.dispatch import Signal

# Sent with `days`, a Period, when a tariff in use or a national figure changes for those days.
prices_changed = Signal()
