import re
from base64 import b32decode
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.db.models import F
from django.test import Client
from django_otp.oath import totp

from common.access.models import Action, Change
from tests.billing.delivery.smtp import mail_server
from tests.common.access.people import PASSWORD, person, sign_in

NEW = {"new_password1": "another long secret", "new_password2": "another long secret"}


@pytest.fixture
def user(db):
    return person("ala", "clerk")


@pytest.fixture
def mailbox(settings):
    with mail_server() as box:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", box.port
        yield box


@pytest.fixture
def second_factor(user, settings):
    """The app's key, and the recovery codes."""
    settings.OTP_TOTP_THROTTLE_FACTOR = settings.OTP_STATIC_THROTTLE_FACTOR = 0
    key = b32decode(user.get("/me/two-factor/").context["key"].replace(" ", ""))
    return key, user.post("/me/two-factor/", {"password": PASSWORD, "code": f"{totp(key):06}"}).context["codes"]


def is_in(client):
    return client.get("/me/").status_code == 200


def mistype(times=5, **request):
    return [sign_in("ala", "wrong", **request).status_code for _ in range(times)]


def with_code(code, password=PASSWORD):
    client = Client()
    assert sign_in("ala", password, client).url == "/login/code/"
    assert not is_in(client)
    client.post("/login/code/", {"code": code})
    return client


def link_in(message):
    return re.search(r"http://testserver(\S+)", message.get_content())[1]


def test_five_failures_lock_that_name_at_that_address_only(user, administrator):
    assert mistype() == [200, 200, 200, 200, 429]
    assert "Try again in 15 minutes" in sign_in("ala").text
    assert sign_in("boss").status_code == sign_in("ala", REMOTE_ADDR="192.0.2.7").status_code == 302


def test_a_lock_ends_by_itself_however_often_it_is_tried(user):
    mistype()
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=14))
    assert mistype(1) == [429]
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=2))
    assert sign_in("ala").status_code == 302


def test_an_administrator_sees_a_lock_and_lifts_it(user, administrator):
    mistype()
    assert "locked out" in administrator.get("/users/").text
    administrator.post(f"/users/{user.user.pk}/unlock/")
    assert sign_in("ala").status_code == 302


@pytest.mark.parametrize(("proxies", "elsewhere"), [(1, 302), (0, 429)])
def test_only_the_address_that_our_own_proxy_gives_is_believed(user, settings, proxies, elsewhere):
    settings.PROXIES = proxies
    mistype(headers={"X-Forwarded-For": "198.51.100.1, 192.0.2.7"})
    assert sign_in("ala", headers={"X-Forwarded-For": "198.51.100.2, 192.0.2.7"}).status_code == 429
    assert sign_in("ala", headers={"X-Forwarded-For": "192.0.2.8"}).status_code == elsewhere


def test_the_admin_signs_nobody_in_and_has_no_pages_for_users_or_keys(administrator, client):
    assert client.post("/admin/login/", {"username": "boss", "password": PASSWORD}).url.startswith("/login/")
    assert not is_in(client)
    for page in ("auth/user", "auth/group", "otp_totp/totpdevice", "otp_static/staticdevice", "axes/accessattempt"):
        assert administrator.get(f"/admin/{page}/").status_code == 404


def test_a_session_lasts_a_working_day(user, client):
    assert sign_in("ala", client=client).cookies["sessionid"]["max-age"] == 12 * 3600


def test_two_factor_is_not_turned_on_by_a_wrong_code_or_password(user):
    key = b32decode(user.get("/me/two-factor/").context["key"].replace(" ", ""))
    assert "not right" in user.post("/me/two-factor/", {"password": PASSWORD, "code": "x"}).text
    assert "not your password" in user.post("/me/two-factor/", {"password": "x", "code": f"{totp(key):06}"}).text
    assert sign_in("ala").url == "/"


def test_each_code_signs_in_once(second_factor):
    key, codes = second_factor
    for code in (f"{totp(key, drift=1):06}", f" {codes[0].upper()} "):
        assert is_in(with_code(code))
        assert not is_in(with_code(code))


def test_a_code_without_the_password_is_nothing(second_factor, client):
    assert client.post("/login/code/", {"code": second_factor[1][0]}).url == "/login/"


def test_wrong_codes_lock_out_although_the_password_is_right_each_time(second_factor):
    waiting = Client()
    sign_in("ala", client=waiting)
    for _ in range(5):
        with_code("abcd-efgh")
    assert waiting.post("/login/code/", {"code": second_factor[1][0]}).status_code == 429
    assert not is_in(waiting) and "abcd" not in AccessAttempt.objects.get().post_data


def test_new_recovery_codes_replace_the_old(user, second_factor):
    fresh = user.post("/me/two-factor/codes/", {"password": PASSWORD}).context["codes"]
    assert not is_in(with_code(second_factor[1][0])) and is_in(with_code(fresh[0]))


def test_two_factor_is_turned_off_with_the_password(user, second_factor):
    user.post("/me/two-factor/off/", {"password": "wrong"})
    assert sign_in("ala").url == "/login/code/"
    user.post("/me/two-factor/off/", {"password": PASSWORD})
    assert sign_in("ala").url == "/"


def test_an_administrator_resets_a_lost_second_factor(user, second_factor, administrator):
    administrator.post(f"/users/{user.user.pk}/reset-two-factor/")
    assert sign_in("ala").url == "/"


def test_a_mailed_link_sets_the_password_once_and_leaves_the_second_factor(user, second_factor, mailbox, client):
    for address in ("ALA@example.com", "ala@example.com", "nobody@example.com"):
        assert client.post("/login/forgotten/", {"email": address}).url == "/login/"
    assert mailbox.recipients == [["ala@example.com"]]
    link = link_in(mailbox.messages[0])
    client.post(client.get(link).url, NEW)
    assert not is_in(client) and not is_in(user)
    assert "has been used" in Client().get(link, follow=True).text
    assert is_in(with_code(second_factor[1][0], NEW["new_password1"]))

    user.user.refresh_from_db()
    kept = str([*Action.objects.values(), *Change.objects.values()])
    secrets = [PASSWORD, NEW["new_password1"], user.user.password, link.split("/")[-2], second_factor[0].hex()]
    assert "Password" in kept and [each for each in (*secrets, *second_factor[1]) if each in kept] == []


@pytest.mark.parametrize(
    "backend", ["billing.delivery.mail_settings.backend", "django.core.mail.backends.console.EmailBackend"]
)
def test_without_a_mail_server_no_link_is_left_anywhere(user, administrator, client, settings, capsys, backend):
    settings.EMAIL_BACKEND = backend
    assert "changepassword" in client.post("/login/forgotten/", {"email": "ala@example.com"}).text
    assert "alert-danger" in administrator.post(f"/users/{user.user.pk}/send-link/", follow=True).text
    assert not settings.OUTBOX_DIR.exists() and "/reset/" not in capsys.readouterr().out


def test_a_new_user_without_a_password_gets_a_link(administrator, mailbox, client):
    administrator.post("/users/new/", {"username": "ola", "email": "ola@example.com", "roles": "viewer"})
    client.post(client.get(link_in(mailbox.messages[0])).url, NEW)
    assert sign_in("ola", NEW["new_password1"]).status_code == 302


def test_an_administrator_is_told_when_the_server_refuses_the_link(user, administrator, mailbox):
    mailbox.refuses["ala@example.com"] = "550 No such mailbox"
    assert "No such mailbox" in administrator.post(f"/users/{user.user.pk}/send-link/", follow=True).text
