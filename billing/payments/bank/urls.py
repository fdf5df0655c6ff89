from django.urls import path

from billing.payments.bank.screens import layouts, statements, transfers

app_name = "bank"
urlpatterns = [
    path("bank/", statements.StatementList.as_view(), name="statement_list"),
    path("bank/import/", statements.Import.as_view(), name="import"),
    path("bank/<int:pk>/", statements.StatementPage.as_view(), name="statement"),
    path("bank/<int:pk>/remove/", statements.Remove.as_view(), name="statement_remove"),
    path("bank/transfers/", transfers.TransferList.as_view(), name="transfer_list"),
    path("bank/transfers/match-again/", transfers.match_again, name="match_again"),
    path("bank/transfers/<int:pk>/", transfers.transfer, name="transfer"),
    path("bank/transfers/<int:pk>/for/<int:customer>/", transfers.accept, name="accept"),
    path("bank/transfers/<int:pk>/reverses/<int:original>/", transfers.link, name="link"),
    path("bank/transfers/<int:pk>/is/<int:entry>/", transfers.recognise, name="recognise"),
    path("bank/transfers/<int:pk>/set-aside/", transfers.set_aside, name="set_aside"),
    path("bank/transfers/<int:pk>/undo/", transfers.undo, name="undo"),
    path("bank/senders/", transfers.SenderList.as_view(), name="sender_list"),
    path("bank/senders/<int:pk>/forget/", transfers.forget, name="forget"),
    path("bank/mappings/", layouts.LayoutList.as_view(), name="layout_list"),
    path("bank/mappings/new/<int:pk>/", layouts.new, name="layout_new"),
    path("bank/mappings/<int:pk>/", layouts.edit, name="layout"),
    path("bank/mappings/<int:pk>/delete/", layouts.delete, name="layout_delete"),
]
