from django.urls import path

from customers.models import AgreedEnergy, Contract, Customer, DeliveryPoint, SpecialHours, Terms
from customers.screens import answers, contracts, customers

app_name = "customers"
urlpatterns = [
    path("customers/", customers.CustomerList.as_view(), name="customer_list"),
    path("customers/new/", customers.CustomerEdit.as_view(), name="customer_new"),
    path("customers/suggest/", customers.suggest_customers, name="suggest_customers"),
    path("customers/<int:pk>/", customers.customer, name="customer"),
    path("customers/<int:pk>/edit/", customers.CustomerEdit.as_view(), name="customer_edit"),
    path("points/", customers.PointList.as_view(), name="point_list"),
    path("points/new/", customers.PointEdit.as_view(), name="point_new"),
    path("points/suggest/", customers.suggest_points, name="suggest_points"),
    path("points/<int:pk>/", customers.point, name="point"),
    path("points/<int:pk>/edit/", customers.PointEdit.as_view(), name="point_edit"),
    path("points/earlier/<int:pk>/", customers.EarlierFactsEdit.as_view(), name="earlier_edit"),
    path("points/earlier/<int:pk>/withdraw/", customers.undo_change, name="earlier_withdraw"),
    path("contracts/", contracts.ContractList.as_view(), name="contract_list"),
    path("contracts/new/", contracts.ContractNew.as_view(), name="contract_new"),
    path("contracts/<int:pk>/", contracts.contract, name="contract"),
    path("contracts/<int:pk>/edit/", contracts.ContractEdit.as_view(), name="contract_edit"),
    path("contracts/<int:pk>/handover/", answers.Handover.as_view(), name="handover_edit"),
    path("contracts/<int:pk>/handover-day/", answers.HandoverDay.as_view(), name="handover_day_edit"),
    path("contracts/<int:pk>/power-check/", answers.PowerCheckOff.as_view(), name="power_check_edit"),
    path("contracts/<int:pk>/terms/new/", contracts.TermsNew.as_view(), name="terms_new"),
    path("contracts/<int:pk>/terms/<int:terms>/", contracts.TermsEdit.as_view(), name="terms_edit"),
    path("contracts/<int:pk>/energy/new/", contracts.AgreedEnergyNew.as_view(), name="energy_new"),
    path("contracts/<int:pk>/hours/new/", contracts.SpecialHoursNew.as_view(), name="hours_new"),
    *(
        path(f"{name}/<int:pk>/withdraw/", contracts.withdraw, {"model": model}, name=f"{name}_withdraw")
        for name, model in (("terms", Terms), ("energy", AgreedEnergy), ("hours", SpecialHours))
    ),
    *(
        path(
            f"{name}s/<int:pk>/delete/",
            contracts.delete,
            {"model": model, "then": f"customers:{name}_list"},
            name=f"{name}_delete",
        )
        for name, model in (("customer", Customer), ("point", DeliveryPoint), ("contract", Contract))
    ),
]
