from django.urls import path

from billing.payments.screens import accounts, entries

app_name = "payments"
urlpatterns = [
    path("accounts/", accounts.AccountList.as_view(), name="account_list"),
    path("accounts/opening/", accounts.Opening.as_view(), name="opening"),
    path("accounts/opening/template/", accounts.opening_template, name="opening_template"),
    path("accounts/settings/", accounts.Settings.as_view(), name="settings"),
    path("accounts/<int:pk>/", accounts.account, name="account"),
    path("accounts/<int:pk>/statement.pdf", accounts.statement_pdf, name="statement_pdf"),
    path("accounts/<int:pk>/send-statement/", accounts.send_statement, name="send_statement"),
    path("accounts/<int:pk>/ask-refund/", accounts.ask_refund, {"asked": True}, name="ask_refund"),
    path("accounts/<int:pk>/keep-overpayment/", accounts.ask_refund, {"asked": False}, name="keep_overpayment"),
    path("accounts/<int:pk>/collection-account/", accounts.CollectionAccount.as_view(), name="collection_account"),
    path("accounts/<int:pk>/payment/", entries.Payment.as_view(), name="payment"),
    path("accounts/<int:pk>/refund/", entries.Refund.as_view(), name="refund"),
    path("ledger/", entries.EntryList.as_view(), name="entry_list"),
    path("ledger/<int:pk>/", entries.entry, name="entry"),
    path("ledger/<int:pk>/reverse/", entries.Reverse.as_view(), name="reverse"),
    path("ledger/<int:pk>/write-off/", entries.WriteOff.as_view(), name="write_off"),
]
