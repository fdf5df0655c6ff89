from django.dispatch import Signal

# Sent inside the transaction of any change to contracts or meter data. `points` maps the id of each delivery point
# to the first day whose billing may have changed.
data_changed = Signal()
