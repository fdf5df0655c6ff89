from django.dispatch import Signal

# Sent with `documents`, a list, inside the transaction that issues them.
documents_issued = Signal()
# Asks those who carry on after issuing. Given `run`, a receiver answers with its steps done and its steps in all.
later_steps = Signal()
