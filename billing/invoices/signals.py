from django.dispatch import Signal

# Sent with `documents`, a list, inside the transaction that issues them.
documents_issued = Signal()
