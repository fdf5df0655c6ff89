from django.contrib.auth.models import User
from django.test import Client

from billing.api import tokens


def test_a_user_who_is_activated_again_gets_back_neither_session_nor_token(clerk):
    leaver, browser = User.objects.create_superuser("leaver", password="made up"), Client()
    browser.force_login(leaver)
    secret = tokens.create(name="Odczyty", user=leaver, may_send=True, by="clerk")
    leaver.first_name = "Renamed"
    leaver.save()
    assert browser.get("/contracts/").status_code == 200 and tokens.use(secret)
    for active in (False, True):
        leaver.is_active = active
        leaver.save()
    assert browser.get("/contracts/").status_code == 302 and tokens.use(secret) is None
    assert clerk.get("/contracts/").status_code == 200
