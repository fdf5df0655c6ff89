from django.urls import path

from customers.metering.models import Meter
from customers.metering.screens import estimating, meters, profiles, round
from customers.screens.contracts import delete

app_name = "metering"
urlpatterns = [
    path("meters/", meters.MeterList.as_view(), name="meter_list"),
    path("meters/new/", meters.MeterEdit.as_view(), name="meter_new"),
    path("meters/<int:pk>/", meters.meter, name="meter"),
    path("meters/<int:pk>/edit/", meters.MeterEdit.as_view(), name="meter_edit"),
    path("meters/<int:pk>/delete/", delete, {"model": Meter, "then": "metering:meter_list"}, name="meter_delete"),
    path("meters/<int:pk>/exchange/", meters.Exchange.as_view(), name="exchange"),
    path("meters/<int:pk>/exchange/<int:new>/undo/", meters.undo_exchange, name="exchange_withdraw"),
    path("meters/<int:pk>/multiplier/", meters.MultiplierNew.as_view(), name="multiplier_new"),
    path("meters/<int:pk>/multiplier/undo/", meters.undo_mending, name="mending_withdraw"),
    path("multipliers/<int:pk>/withdraw/", meters.withdraw_multiplier, name="multiplier_withdraw"),
    path("meters/<int:pk>/read/", meters.ReadingNew.as_view(), name="reading_new"),
    path("meters/<int:pk>/check/", round.check, name="check"),
    path("readings/", meters.ReadingList.as_view(), name="reading_list"),
    path("readings/type/", round.Round.as_view(), name="round"),
    path("readings/<int:pk>/", meters.reading, name="reading"),
    path("readings/<int:pk>/edit/", meters.ReadingEdit.as_view(), name="reading_edit"),
    path("readings/<int:pk>/withdraw/", meters.withdraw_reading, name="reading_withdraw"),
    path("points/<int:pk>/estimate/", estimating.Estimate.as_view(), name="estimate"),
    path("estimates/<int:pk>/withdraw/", estimating.withdraw, name="estimate_withdraw"),
    path("profiles/", profiles.ProfileList.as_view(), name="profile_list"),
    path("profiles/<int:pk>/", profiles.profile, name="profile"),
    path("profiles/<int:pk>/edit/", profiles.ProfileEdit.as_view(), name="profile_edit"),
    path("profiles/<int:pk>/withdraw/", profiles.withdraw_profile, name="profile_withdraw"),
]
