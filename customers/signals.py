from django.dispatch import Signal

# Sent inside the transaction of any change to contracts or meter data. `points` maps the id of each delivery point
# to the first day whose billing may have changed.
data_changed = Signal()

# Sent with a `contract`. Each receiver returns the numbers of its invoices that are not corrected to zero.
standing_asked = Signal()
