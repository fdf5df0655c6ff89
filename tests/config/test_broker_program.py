import shutil

import pytest
from redis import Redis

from config.demo import broker_program, servers
from config.demo.processes import Family


@pytest.mark.parametrize("installed_as", ["redis-server", "redis-check-rdb", None])
def test_the_broker_is_the_system_s_own_build_and_else_the_wheel_s(installed_as, settings, tmp_path, monkeypatch):
    settings.DATA_DIR = tmp_path
    if installed_as:
        system = shutil.which("redis-check-rdb") or pytest.skip("Redis is not installed")
        (tmp_path / installed_as).symlink_to(system)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert broker_program.path().startswith(str(tmp_path)) == bool(installed_as)
    with Family() as family, Redis.from_url(servers.start_broker(family)) as broker:
        assert ("valkey_version" in broker.info()) == (not installed_as)
