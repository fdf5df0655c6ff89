import pytest
from django.contrib.auth.models import User

from tests.common.access.people import PASSWORD, edit, opened, person, sign_in


def test_a_new_user_has_the_ticked_roles(administrator, client):
    administrator.post("/users/new/", {"username": "ola", "secret": PASSWORD, "roles": ["clerk", "tariff_editor"]})
    sign_in("ola", client=client)
    pages = ("/customers/new/", "/admin/tariffs/tariff/add/", "/users/")
    assert [client.get(page).status_code for page in pages] == [200, 200, 403]


@pytest.mark.parametrize("typed", [{"secret": "123"}, {"secret": ""}, {"username": "BOSS"}, {"roles": []}])
def test_a_new_user_needs_a_name_of_their_own_a_sound_password_and_a_role(administrator, typed):
    response = administrator.post("/users/new/", {"username": "ola", "secret": PASSWORD, "roles": ["clerk"]} | typed)
    assert list(response.context["form"].errors) == list(typed) and User.objects.count() == 1


def test_losing_a_role_or_the_account_holds_from_the_next_request(administrator):
    user = person("ala", "clerk")
    edit(administrator, f"/users/{user.user.pk}/edit/", roles=["viewer"])
    assert user.get("/customers/new/").status_code == 403
    edit(administrator, f"/users/{user.user.pk}/edit/", is_active="")
    assert user.get("/").status_code == 302 and sign_in("ala").status_code == 200


@pytest.mark.parametrize("typed", [{"roles": ["clerk"]}, {"is_active": ""}])
def test_the_last_administrator_who_can_sign_in_stays(administrator, typed):
    User.objects.create_superuser("invited")
    page = f"/users/{administrator.user.pk}/edit/"
    assert "last administrator" in administrator.post(page, opened(administrator, page) | typed).text
    assert administrator.get("/users/").status_code == 200
    person("deputy", "administrator")
    edit(administrator, page, **typed)
    assert administrator.get("/users/").status_code != 200


def test_a_password_set_by_an_administrator_ends_that_users_sessions(administrator):
    user, fresh = person("ala", "clerk"), "another long secret"
    for each in (user, administrator):
        administrator.post(f"/users/{each.user.pk}/password/", {"new_password1": fresh, "new_password2": fresh})
    assert user.get("/me/").status_code == 302 and administrator.get("/me/").status_code == 200
    assert sign_in("ala", fresh).status_code == 302
