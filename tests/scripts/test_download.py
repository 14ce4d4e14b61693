"""Downloads from a server on loopback that misbehaves to order."""

import gzip
import hashlib
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread
from types import SimpleNamespace

import pytest

from kcor.core.errors import InputError
from kcor.readers.paths import files_in
from scripts import czech
from scripts import download as module
from scripts.download import ATTEMPTS, download
from scripts.download_record import address_of, record_of
from tests.readers.samples import nzip

BODY = nzip().to_csv(index=False).encode()
HASH = hashlib.sha256(BODY).hexdigest()
DATE = "Mon, 01 Jan 2024 00:00:00 GMT"
# Each answer is a status, the stated length and the body.
WHOLE, BUSY = (200, len(BODY), BODY), (503, 0, b"")
CUT, CUT_WITH_NO_LENGTH = (200, len(BODY), BODY[:2000]), (200, None, BODY[:2000])


def holds_only_the_file(folder):
    target = folder / "records.csv"
    return set(folder.iterdir()) == {target, record_of(target)} and target.read_bytes() == BODY


@pytest.fixture
def serve(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(module, "CHUNK_BYTES", 100)
    monkeypatch.setattr(module, "OVERLAP_BYTES", 30)
    servers = []

    def start(handler):
        servers.append(server := HTTPServer(("127.0.0.1", 0), handler))
        Thread(target=server.serve_forever, args=(0.01,)).start()
        return f"http://127.0.0.1:{server.server_port}/records.csv"

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture
def fetch(tmp_path, serve):
    queue = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, length, body, *headers = queue.pop(0)
            self.send_response_only(status)
            for header in headers:
                self.send_header(*header)
            if length is not None:
                self.send_header("Content-Length", str(length))
            self.end_headers()
            self.wfile.write(body)

    def run(*answers, expected=HASH):
        queue.extend(answers)
        download(serve(Handler), tmp_path / "records.csv", expected, pause=0)

    return run


@pytest.fixture
def site(tmp_path, serve):
    """A server with ranges, which drops each connection after `limit` bytes."""
    site = SimpleNamespace(
        body=BODY, version=("ETag", '"one"'), limit=len(BODY), requests=1000, sent=0
    )
    site.heeds, site.repeats_version = {"Range", "If-Range"}, True

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            site.requests -= 1
            if site.requests < 0:
                return self.send_error(503)
            asked = {name: self.headers[name] for name in site.heeds if name in self.headers}
            is_same = asked.get("If-Range", site.version[1]) == site.version[1]
            start, size = int(asked.get("Range", "bytes=0-")[6:-1]) * is_same, len(site.body)
            if start >= size:
                return self.send_error(416)
            self.send_response(206 if start else 200)
            if site.repeats_version or not start:
                self.send_header(*site.version)
            self.send_header("Content-Length", str(size - start))
            if start:
                self.send_header("Content-Range", f"bytes {start}-{size - 1}/{size}")
            self.end_headers()
            site.sent += self.wfile.write(site.body[start : start + site.limit])

    url = serve(Handler)
    site.fetch = lambda query="": download(url + query, tmp_path / "records.csv", HASH, pause=0)
    return site


def fail_after_half(site, tmp_path):
    site.limit, site.requests = len(site.body) // 2, 1
    with pytest.raises(InputError, match="`make data` will resume at"):
        site.fetch()
    assert files_in(tmp_path) == []  # A build must not take the half for a registry.
    site.limit, site.requests, site.sent = 10 * len(BODY), 1000, 0


def test_many_drops_cost_no_second_transfer(site, tmp_path):
    site.limit = len(BODY) // (2 * ATTEMPTS)
    site.fetch()
    assert holds_only_the_file(tmp_path)
    assert site.sent <= len(BODY) + (1000 - site.requests) * (module.CHUNK_BYTES + 30)


@pytest.mark.parametrize("version", [("ETag", '"one"'), ("Last-Modified", DATE)])
@pytest.mark.parametrize("repeats_version", [True, False])
def test_a_later_run_resumes(site, tmp_path, version, repeats_version):
    site.version, site.repeats_version = version, repeats_version
    fail_after_half(site, tmp_path)
    site.fetch()
    assert holds_only_the_file(tmp_path)
    assert site.sent < 0.6 * len(BODY)


@pytest.mark.parametrize("heeds", [{"Range", "If-Range"}, {"Range"}, set()])
@pytest.mark.parametrize(
    "earlier", [BODY[::-1], 3 * BODY, b"x" + BODY[1:-9]], ids=["as long", "longer", "shorter"]
)
@pytest.mark.parametrize("repeats", [True, False])
def test_a_file_that_changed_on_the_server_starts_over(site, tmp_path, heeds, earlier, repeats):
    site.body, site.repeats_version = earlier, repeats
    fail_after_half(site, tmp_path)
    site.body, site.version, site.heeds = BODY, ("ETag", '"two"'), heeds
    site.fetch()
    assert holds_only_the_file(tmp_path)


def test_another_address_starts_over(site, tmp_path):
    site.body = BODY[::-1]
    fail_after_half(site, tmp_path)
    site.body = BODY
    site.fetch("?mirror")
    assert holds_only_the_file(tmp_path)


def test_broken_transfers_are_retried_until_the_file_is_whole(fetch, tmp_path, capsys):
    fetch(BUSY, CUT, CUT_WITH_NO_LENGTH, WHOLE)
    assert holds_only_the_file(tmp_path)
    printed = capsys.readouterr()
    assert printed.err.count("trying again") == 3
    assert "warning" not in printed.err


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ([CUT] * ATTEMPTS, "5 attempts in a row failed"),
        ([CUT_WITH_NO_LENGTH] * ATTEMPTS, "gives no length"),
        ([(404, 0, b"")], "answers 404"),
        ([(200, 14, b"<p>Log in</p>\n")], "is not the NZIP file"),
    ],
)
def test_a_broken_download_leaves_no_file(fetch, tmp_path, answers, message):
    with pytest.raises(InputError, match=message):
        fetch(*answers)
    assert not list(tmp_path.iterdir())


def test_another_hash_is_only_a_warning(fetch, tmp_path, capsys):
    fetch(WHOLE, expected="0" * 64)
    assert (tmp_path / "records.csv").read_bytes() == BODY
    printed = capsys.readouterr()
    assert "is not the recorded" in printed.err
    assert HASH in printed.out


@pytest.fixture
def waits(monkeypatch):
    waits = []
    monkeypatch.setattr(module, "time", SimpleNamespace(sleep=waits.append))
    return waits


@pytest.mark.parametrize("status", [429, 503])
@pytest.mark.parametrize(
    ("headers", "seconds"),
    [
        ([("Retry-After", "90")], 90),
        ([("Date", DATE), ("Retry-After", DATE.replace("00:00:00", "00:02:00"))], 120),
        ([("Date", DATE), ("Retry-After", "Mon Jan  1 00:00:30 2024")], 30),
        ([("Retry-After", DATE)], 0),
        ([("Retry-After", "soon")], 0),
    ],
)
def test_it_waits_as_long_as_the_server_asks(fetch, waits, status, headers, seconds):
    fetch((status, 0, b"", *headers), WHOLE)
    assert waits == [seconds]


def test_it_stops_when_asked_to_wait_for_hours(fetch, waits):
    with pytest.raises(InputError, match="asks to wait 120 minutes"):
        fetch((503, 0, b"", ("Retry-After", "7200")), WHOLE)
    assert not waits


def test_the_record_gives_the_address_while_the_file_is_unchanged(site, tmp_path):
    target = tmp_path / "records.csv"
    assert address_of(target) is None
    site.fetch("?mirror")
    assert address_of(target).endswith("/records.csv?mirror")
    assert files_in(tmp_path) == [target]
    target.write_bytes(BODY[:-1])
    assert address_of(target) is None


def test_the_second_address_is_tried_when_the_first_fails(serve, tmp_path, capsys):
    packed = gzip.compress(BODY)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if not self.path.endswith(".gz"):
                return self.send_error(404)
            self.send_response_only(200)
            self.send_header("Content-Length", str(len(packed)))
            self.end_headers()
            self.wfile.write(packed)

    url = serve(Handler)
    module.download_from_any(module.sites(url, f"{url}.gz"), tmp_path, pause=0)
    (kept,) = files_in(tmp_path)
    assert (kept.name, kept.read_bytes()) == (f"{czech.FILE_NAME}.gz", packed)
    assert "404" in capsys.readouterr().err


def test_kirschs_quota_is_spent_only_after_the_official_address():
    assert [one.url for one in module.sites("", "")] == [czech.URL, czech.MIRROR]
    assert [one.url for one in module.sites("mine", "")] == ["mine"]
