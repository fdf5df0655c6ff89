from django.urls import path

from common.access.screens import account, history, signing_in, users

app_name = "access"
urlpatterns = [
    path("login/code/", signing_in.code, name="code"),
    path("login/forgotten/", signing_in.Forgotten.as_view(), name="reset"),
    path("login/reset/<uidb64>/<token>/", signing_in.NewPassword.as_view(), name="reset_confirm"),
    path("me/", account.page, name="account"),
    path("me/two-factor/", account.TurnOn.as_view(), name="two_factor_on"),
    path("me/two-factor/off/", account.TurnOff.as_view(), name="two_factor_off"),
    path("me/two-factor/codes/", account.NewCodes.as_view(), name="recovery_codes"),
    path("users/", users.UserList.as_view(), name="user_list"),
    path("users/new/", users.UserEdit.as_view(), name="user_new"),
    path("users/<int:pk>/", users.page, name="user"),
    path("users/<int:pk>/edit/", users.UserEdit.as_view(), name="user_edit"),
    path("users/<int:pk>/password/", users.SetPassword.as_view(), name="user_password"),
    path("users/<int:pk>/send-link/", users.send_link, name="user_send_link"),
    path("users/<int:pk>/unlock/", users.unlock, name="user_unlock"),
    path("users/<int:pk>/reset-two-factor/", users.reset_two_factor, name="user_reset_two_factor"),
    path("history/", history.HistoryList.as_view(), name="history"),
]
