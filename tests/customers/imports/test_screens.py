import io
import zipfile
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone, translation

from customers.metering.models import ProfileMonth, Reading
from customers.models import Contract
from customers.uploads import archives, blanks, deciding, kinds, work
from customers.uploads.models import SourceFile, Upload
from tests import helpers
from tests.customers.imports.support import as_csv, contract_row, reading_row
from tests.customers.imports.workbooks import zipped

PROFILE = b"start,active_import\n" + b"".join(b"2026-05-01T00:%02d+02:00,1.5\n" % m for m in range(0, 60, 15))


@pytest.fixture(autouse=True)
def contract(installed):
    return helpers.contract()


def post(clerk, *contents, **options):
    files = [SimpleUploadedFile(f"plik {number}.csv", data) for number, data in enumerate(contents, 1)]
    return clerk.post(reverse("uploads:upload_new"), {"files": files, **options})


def page(clerk):
    return clerk.get(Upload.objects.first().get_absolute_url()).text


def read(clerk, *contents, **options):
    assert post(clerk, *contents, **options).status_code == 302
    work.QUEUE.drain()
    return page(clerk)


def press(clerk, button, **fields):
    clerk.post(reverse(f"uploads:{button}", args=[Upload.objects.first().pk]), fields)
    work.QUEUE.drain()
    return page(clerk)


def values():
    return sorted(Reading.objects.current().values_list("value", flat=True))


def test_files_are_previewed_then_stored_kept_and_undone(clerk):
    april = as_csv(reading_row("2026-04-30", "1000"))
    shown = read(clerk, april, zipped({"maj/ż.csv": as_csv(reading_row(value="1660"))}))
    assert "Nothing is stored yet" in shown and "660 kWh" in shown and "2026-04-30 – 2026-05-31" in shown
    assert values() == []
    assert "The import is stored" in press(clerk, "store")
    assert (values(), Reading.objects.first().recorded_by) == ([1000, 1660], "clerk")
    first, second = SourceFile.objects.all()
    assert clerk.get(reverse("uploads:source_file", args=[first.pk])).getvalue() == april
    assert second.name == "maj/ż.csv"
    assert "plik 1.csv, plik 2.csv" in clerk.get("/imports/?kind=readings&q=plik").text
    assert "has been undone" in press(clerk, "undo")
    assert values() == []


def test_progress_is_polled_until_the_work_is_done(clerk):
    post(clerk, as_csv(reading_row()))
    address = reverse("uploads:progress", args=[Upload.objects.get().pk])
    assert address in page(clerk) and "<progress" in clerk.get(address).text
    work.QUEUE.drain()
    assert clerk.get(address).headers["HX-Refresh"] == "true"


def test_the_content_tells_the_kind(clerk, contract):
    read(clerk, as_csv(contract_row(2)))
    press(clerk, "store")
    read(clerk, PROFILE, ppe=contract.point.ppe)
    press(clerk, "store")
    assert (Contract.objects.count(), ProfileMonth.objects.get().total) == (2, 6)
    press(clerk, "undo")
    assert not ProfileMonth.objects.exists()


def test_kinds_are_not_mixed(clerk):
    assert "different kinds of data" in read(clerk, as_csv(contract_row(2)), as_csv(reading_row()))


def test_conflicts_need_the_tick(clerk, contract):
    helpers.read(contract, {"2026-05-31": 5})
    assert "5 is stored, and the file has 7" in read(clerk, as_csv(reading_row(value="7")))
    assert "Tick the box" in press(clerk, "store")
    assert values() == [5]
    press(clerk, "store", replace="on")
    assert values() == [7]


@pytest.mark.parametrize("tick", [{}, {"replace": "on"}])
def test_a_conflict_that_the_preview_did_not_show_brings_the_preview_back(clerk, contract, tick):
    read(clerk, as_csv(reading_row(value="7")))
    helpers.read(contract, {"2026-05-31": 5})
    shown = press(clerk, "store", **tick)
    assert "changed after this preview" in shown and "5 is stored" in shown
    assert (values(), Upload.objects.get().stored_at) == ([5], None)


def test_errors_are_listed_as_text(clerk):
    shown = read(clerk, as_csv(reading_row(value="<b>"), reading_row("never")))
    assert "“&lt;b&gt;” is not a number" in shown and "Row 3, column “date”" in shown
    assert "moved on" in press(clerk, "store")


def test_an_unknown_layout_offers_a_mapping_and_another_try(clerk):
    shown = read(clerk, b"kiedy;ile\n2026-05-01 00:00;1\n")
    assert f"{reverse('mappings:mapping_new')}?upload={Upload.objects.get().pk}" in shown
    assert "No header was found" in press(clerk, "read_again", kind="readings")


def test_a_table_that_lacks_a_column_is_told_which(clerk):
    assert "lacks the columns: register." in read(clerk, b"ppe;licznik;data;stan\n1;2;3;4\n")


def test_a_dump_of_registers_is_read_as_readings(clerk, contract):
    dump = b"/ABC5METER\r\nC.1.0(12345678)\r\n0.9.1(120000)\r\n0.9.2(260531)\r\n1.8.0(001660.5*kWh)\r\n!\r\n"
    assert "IEC 62056-21" in read(clerk, dump, ppe=contract.point.ppe)
    press(clerk, "store")
    reading = Reading.objects.get()
    assert (reading.meter.serial, str(reading.day), str(reading.value)) == ("12345678", "2026-05-31", "1660.5")


def test_discarding_removes_the_files(clerk, django_capture_on_commit_callbacks):
    read(clerk, as_csv(reading_row()))
    path = SourceFile.objects.get().path
    with django_capture_on_commit_callbacks(execute=True):
        assert "files have been removed" in press(clerk, "discard")
    assert not path.exists() and values() == []


def encrypted(archive):
    flags = archive.index(b"PK\x01\x02") + 8
    return archive[:flags] + b"\x01" + archive[flags + 1 :]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"x\n" * 3000, "can be read at once"),
        (zipped({"a.csv": "x\n" * 6000}), "Unpacked, the files are larger"),
        (zipped(dict.fromkeys("abcd", "x")), "At most 3 files"),
        (zipped({"a.zip": zipped({"b.csv": "x"})}), "holds another archive, a.zip"),
        (encrypted(zipped({"a.csv": "x"})), "protected by a password"),
        (zipped({"__MACOSX/._a.csv": "x"}), "holds no files"),
        (zipped({"a.csv": "x"})[:40], "damaged"),
        (b"Rar!\x1a\x07", "only ZIP"),
        (b";".join([b"x"] * 201), "more than 200 columns"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_what_is_beyond_the_limits_is_refused_at_once(clerk, monkeypatch, data, cause):
    for name, limit in {"MAX_BYTES": 5000, "MAX_UNPACKED_BYTES": 10_000, "MAX_FILES": 3}.items():
        monkeypatch.setattr(archives, name, limit)
    assert cause in post(clerk, data).text
    assert not Upload.objects.exists()


def test_the_form_needs_a_file_and_a_known_point(clerk):
    shown = post(clerk, ppe=helpers.ppe(9)).text
    assert "This field is required" in shown and "There is no delivery point" in shown


@pytest.mark.parametrize("write", [blanks.as_csv, blanks.as_xlsx])
@pytest.mark.parametrize("language", ["pl", "en"])
def test_the_templates_can_be_imported_as_they_are(clerk, contract, write, language):
    contract.delete()
    for kind in Upload.Kind.values:
        with translation.override(language):
            data = write(kinds.importer(kind).COLUMNS)
        read(clerk, data)
        assert (Upload.objects.first().kind, Upload.objects.first().errors) == (kind, [])
        assert "The import is stored" in press(clerk, "store", checked="on")


def test_a_template_keeps_codes_as_text(clerk):
    assert b'"=""590999000000000018"""' in clerk.get("/imports/templates/readings.csv").getvalue()
    book = zipfile.ZipFile(io.BytesIO(clerk.get("/imports/templates/readings.xlsx").getvalue()))
    assert b'numFmtId="49"' in book.read("xl/styles.xml")
    assert b'style="1"' in book.read("xl/worksheets/sheet1.xml").split(b"<col ")[1]
    assert clerk.get("/imports/templates/other.csv").status_code == 404


def test_progress_renews_the_lease_and_notices_a_discard(clerk, monkeypatch):
    post(clerk, as_csv(reading_row()))
    monkeypatch.setattr(work, "_SECONDS_BETWEEN_REPORTS", 0)
    offered = []

    def slow_read(files, options):
        Upload.objects.update(claimed_at=timezone.now() - timedelta(hours=1))
        options.progress(50)
        offered.append(work.QUEUE.unclaimed().count())
        deciding.discard(Upload.objects.get().pk)
        options.progress(60)
        offered.append("went on")

    monkeypatch.setattr(kinds.importer("readings"), "read", slow_read)
    work.QUEUE.drain()
    assert (offered, Upload.objects.get().state) == ([0], "discarded")


def test_a_file_that_keeps_killing_its_worker_is_given_up(clerk):
    post(clerk, as_csv(reading_row()))
    Upload.objects.update(attempts=work.MOST_ATTEMPTS)
    work.QUEUE.drain()
    assert "cut short several times" in page(clerk)
