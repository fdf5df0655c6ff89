"""Run by an environment that has only the installed package: uses `taryfikator demo` as a newcomer does."""

import json
import os
import re
import subprocess
import sys
import time
from io import BytesIO
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlencode, urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

from pypdf import PdfReader

import config

CHECKOUT, INSTALLED, HOME = Path(sys.argv[1]), Path(config.__file__).parents[1], Path.cwd()
PROGRAM = Path(sys.executable).with_name("taryfikator")
ENVIRONMENT = {"PATH": os.environ["PATH"], "HOME": str(HOME), "PORT": "0", "KSEF_HOSTS": "127.0.0.1"}
browser = build_opener(ProxyHandler({}), HTTPCookieProcessor())


def check_files() -> None:
    """Tariffs, schemas and everything else that is not Python."""
    assert INSTALLED.is_relative_to(HOME), INSTALLED
    places = dict.fromkeys(("billing", "common", "config", "customers", "tariffs"), INSTALLED)
    for name, place in (places | dict.fromkeys(("locale", "static", "templates"), INSTALLED / "config")).items():
        files = [path.relative_to(CHECKOUT) for path in (CHECKOUT / name).rglob("*") if path.is_file()]
        lacking = [path for path in files if path.suffix not in (".py", ".pyc") and not (place / path).exists()]
        assert files and not lacking, lacking


def get(address: str, form: dict[str, str] | None = None) -> bytes:
    with browser.open(address, urlencode(form).encode() if form else None, timeout=120) as reply:
        return reply.read()


def found(pattern: str, text: str) -> str:
    match = re.search(pattern, text)
    assert match, f"{pattern} is not in:\n{text}"
    return match[1]


def check_pages(site: str, password: str) -> None:
    token = found(r'name="csrfmiddlewaretoken" value="(\w+)"', get(f"{site}login/").decode())
    page = get(f"{site}login/", {"username": "admin", "password": password, "csrfmiddlewaretoken": token}).decode()
    assert "Wyloguj" in page, page
    assets = {urljoin(site, each) for each in re.findall(r'(?:href|src)="(/static/[^"]+)"', page)}
    for sheet in [each for each in assets if each.endswith(".css")]:
        assets |= {urljoin(sheet, each) for each in re.findall(r'url\("?([./\w-]+)"?\)', get(sheet).decode())}
    assert all(map(get, assets)) and any("/fonts/" in each for each in assets), assets
    tariffs = get(f"{site}admin/tariffs/tariff/").decode()
    assert all(name in tariffs for name in ("EL-WO", "PKP", "UNIHUT", "Jedlicze", "Gdynia")), tariffs


def check_workers(site: str) -> None:
    """A mail in the outbox shows that a worker has made a PDF."""
    data, deadline, health = HOME / ".local/share/taryfikator", time.monotonic() + 180, {}
    while not (set(health.values()) == {"ok"} and any(data.glob("outbox/*.eml"))):
        assert time.monotonic() < deadline, health
        time.sleep(0.5)
        try:
            health = json.loads(get(f"{site}health/"))
        except HTTPError as error:
            health = json.load(error)
    first = min(data.glob("documents/*/*/*.pdf"), key=lambda path: path.stat().st_mtime)
    page = PdfReader(BytesIO(first.read_bytes())).pages[0]
    assert "Przykładowy Park Energetyczny" in page.extract_text()
    fonts = [font.get_object()["/BaseFont"] for font in page["/Resources"]["/Font"].values()]
    assert fonts and all("Invoice" in name for name in fonts), fonts


def main() -> None:
    check_files()
    with subprocess.Popen([PROGRAM, "demo"], env=ENVIRONMENT, stdout=subprocess.PIPE, text=True) as demo:
        try:
            said = ""
            while "Ctrl-C" not in said and (line := demo.stdout.readline()):
                said += line
            site = found(r"running at (http://127\.0\.0\.1:\d+/)", said)
            check_pages(site, found(r"Password: (\S+)", said))
            check_workers(site)
        finally:
            demo.terminate()
    assert demo.returncode == 0, demo.returncode
    subprocess.run([PROGRAM, "verify"], env=ENVIRONMENT, check=True)
    print("The installed package works.")


if __name__ == "__main__":
    main()
