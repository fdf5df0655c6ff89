from django.urls import path

from billing.bonuses.screens import bonuses, complaints, interruptions, settings

app_name = "bonuses"
urlpatterns = [
    path("complaints/", complaints.ComplaintList.as_view(), name="complaint_list"),
    path("complaints/new/", complaints.ComplaintEdit.as_view(), name="complaint_new"),
    path("complaints/<int:pk>/", complaints.complaint, name="complaint"),
    path("complaints/<int:pk>/edit/", complaints.ComplaintEdit.as_view(), name="complaint_edit"),
    path("complaints/<int:pk>/delete/", complaints.delete, name="complaint_delete"),
    path("complaints/<int:pk>/answer/", complaints.Answer.as_view(), name="answer"),
    path("complaints/<int:pk>/attach/", complaints.attach, name="attach"),
    path("complaints/attachments/<int:pk>/", complaints.download, name="attachment"),
    path("complaints/attachments/<int:pk>/delete/", complaints.detach, name="detach"),
    path("interruptions/", interruptions.InterruptionList.as_view(), name="interruption_list"),
    path("interruptions/new/", interruptions.InterruptionEdit.as_view(), name="interruption_new"),
    path("interruptions/<int:pk>/", interruptions.interruption, name="interruption"),
    path("interruptions/<int:pk>/edit/", interruptions.InterruptionEdit.as_view(), name="interruption_edit"),
    path("interruptions/<int:pk>/withdraw/", interruptions.withdraw, name="interruption_withdraw"),
    path("bonuses/", bonuses.BonusList.as_view(), name="bonus_list"),
    path("bonuses/review/", bonuses.Review.as_view(), name="review"),
    path("bonuses/settings/", settings.PolicyEdit.as_view(), name="policy"),
    path("bonuses/<int:pk>/", bonuses.bonus, name="bonus"),
    path("bonuses/<int:pk>/edit/", bonuses.BonusEdit.as_view(), name="bonus_edit"),
    path("bonuses/<int:pk>/decline/", bonuses.Decline.as_view(), name="decline"),
    path("bonuses/<int:pk>/reconsider/", bonuses.reconsider, name="reconsider"),
    path("bonuses/<int:pk>/withdraw/", bonuses.Withdraw.as_view(), name="withdraw"),
    path("bonuses/<int:pk>/delete/", bonuses.delete, name="bonus_delete"),
    path("contracts/<int:pk>/breaks/", settings.AgreementEdit.as_view(), name="agreement"),
    *(
        path(f"{above}/bonus/{kind}/", bonuses.BonusNew.as_view(), {"kind": kind}, name=f"{name}_{kind}")
        for name, above in (("contract", "contracts/<int:pk>"), ("complaint", "complaints/<int:complaint>"))
        for kind in ("voltage", "service")
    ),
]
