from django.urls import path

from billing.invoices.screens import checks, corrections, documents, extras, not_due, operator, runs

app_name = "invoices"
urlpatterns = [
    path("runs/", runs.RunList.as_view(), name="run_list"),
    path("runs/start/", runs.start, name="start"),
    path("runs/<int:pk>/", runs.RunPage.as_view(), name="run"),
    path("runs/<int:pk>/progress/", runs.run_progress, name="run_progress"),
    path("runs/<int:pk>/not-due/", not_due.NotDueList.as_view(), name="not_due"),
    path("runs/<int:pk>/issue/", runs.issue, name="issue"),
    path("runs/<int:pk>/discard/", runs.discard, name="discard"),
    path("runs/drafts/<int:pk>/", runs.draft, name="draft"),
    path("runs/drafts/<int:pk>/hold/", runs.hold, {"held": True}, name="hold"),
    path("runs/drafts/<int:pk>/release/", runs.hold, {"held": False}, name="release"),
    path("checks/", checks.CheckList.as_view(), name="check_list"),
    path("checks/waive/", checks.waive, name="waive"),
    path("checks/confirm/", checks.ConfirmPower.as_view(), name="confirm_power"),
    path("checks/waivers/<int:pk>/reopen/", checks.reopen, name="reopen"),
    path("invoices/", documents.DocumentList.as_view(), name="document_list"),
    path("invoices/<int:pk>/", documents.document, name="document"),
    path("invoices/<int:pk>/correct/", corrections.Correct.as_view(), name="correct"),
    path("invoices/<int:pk>/dismiss/", corrections.dismiss, name="dismiss"),
    path("invoices/<int:pk>/restore/", corrections.restore, name="restore"),
    path("invoices/<int:pk>/correct-buyer/", corrections.CorrectBuyer.as_view(), name="correct_buyer"),
    path("invoices/<int:pk>/cancel/", corrections.Cancel.as_view(), name="cancel"),
    path("invoices/<int:pk>/reissue/", corrections.Reissue.as_view(), name="reissue"),
    path("letters/", documents.LetterList.as_view(), name="letter_list"),
    path("extras/", extras.ExtraList.as_view(), name="extra_list"),
    path("extras/<int:pk>/withdraw/", extras.withdraw, name="extra_withdraw"),
    path("extras/<int:pk>/settle/", extras.settle, name="extra_settle"),
    path("contracts/<int:pk>/extras/new/", extras.ExtraNew.as_view(), name="extra_new"),
    path("corrections/", corrections.RevisionList.as_view(), name="revision_list"),
    path("corrections/progress/", corrections.revisions_progress, name="revisions_progress"),
    path("corrections/issue/", corrections.issue_all, name="issue_corrections"),
    path("tariffs/<int:pk>/trial/", documents.try_tariff, name="trial"),
    path("operator/", operator.OperatorPage.as_view(), name="operator"),
]
