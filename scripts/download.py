"""Download the Czech registry: `make data`. A transfer resumes where it stopped."""

import json
import os
import re
import sys
import time
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import requests
from rich.console import Console
from rich.progress import DownloadColumn, Progress

from kcor.core.errors import InputError
from kcor.core.files import sha256
from kcor.readers import formats
from kcor.readers.inputs import find_tables
from kcor.readers.options import ReadOptions
from scripts import czech
from scripts.download_record import write_record
from scripts.lock import hold_lock

FOLDER = Path("data/registry")
# In a row, none of which got further than any before.
ATTEMPTS = 5
TIMEOUT_SECONDS = 60
# A drop loses at most this much.
CHUNK_BYTES = 1 << 16
# A resumed transfer fetches this much again, to see that it goes on with the same file.
OVERLAP_BYTES = 1 << 14
LONGEST_WAIT_SECONDS = 600


class Incomplete(Exception):
    """The transfer may succeed if tried again, after `wait` seconds or more."""

    def __init__(self, reason: str, wait: float = 0) -> None:
        super().__init__(reason)
        self.wait = wait


class Partial:
    """The bytes so far, and which version of which address they belong to. Both are hidden."""

    def __init__(self, url: str, target: Path) -> None:
        self.url = url
        self.path = target.with_name(f".unfinished.{target.name}")
        self.record = target.with_name(f".unfinished.{target.name}.json")

    def saved(self) -> dict[str, Any]:
        try:
            return json.loads(self.record.read_text(encoding="utf-8"))
        except (OSError, ValueError):
            return {}

    @property
    def version(self) -> str | None:
        saved = self.saved()
        return saved["version"] if saved.get("url") == self.url else None

    @property
    def size(self) -> int:
        """Of what can be resumed."""
        return self.path.stat().st_size if self.version and self.path.exists() else 0

    def begin(self, version: str | None, length: int | None) -> None:
        self.discard()
        record = {"url": self.url, "version": version, "length": length}
        self.record.write_text(json.dumps(record), encoding="utf-8")

    def outdated(self) -> Incomplete:
        self.discard()
        return Incomplete("the file changed on the server")

    def discard(self) -> None:
        self.path.unlink(missing_ok=True)
        self.record.unlink(missing_ok=True)


def _version_of(response: requests.Response) -> str | None:
    """What If-Range takes. A weak tag or a compressed answer cannot be resumed by it."""
    if response.headers.get("Content-Encoding", "identity") != "identity":
        return None
    tag = response.headers.get("ETag", "W/")
    return response.headers.get("Last-Modified") if tag.startswith("W/") else tag


def _time_of(text: str) -> datetime:
    moment = parsedate_to_datetime(text)
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _asked_wait(response: requests.Response) -> float:
    """Retry-After in seconds. A date is read against the server's own clock."""
    asked, now = response.headers.get("Retry-After", "").strip(), response.headers.get("Date")
    if asked.isdecimal():
        return float(asked)
    try:
        return (_time_of(asked) - (_time_of(now) if now else datetime.now(UTC))).total_seconds()
    except ValueError:
        return 0


def _continues(response: requests.Response, partial: Partial, length: int) -> bool:
    """Some servers ignore If-Range. A part may leave out the version, but not give another."""
    version = partial.version or ""
    name = "Last-Modified" if " " in version else "ETag"  # A tag has no spaces.
    is_same = response.headers.get(name, version) == version
    is_plain = response.headers.get("Content-Encoding", "identity") == "identity"
    return is_same and is_plain and partial.saved().get("length") in (None, length)


def _accept(response: requests.Response, partial: Partial, start: int) -> int | None:
    """Make the partial file ready for the answer's body, and return the whole file's size."""
    status = response.status_code
    if status == requests.codes.ok:
        if start:
            print("The file changed, or the server cannot resume; starting over.", file=sys.stderr)
        length = int(response.headers.get("Content-Length", 0)) or None
        partial.begin(_version_of(response), length)
        return length
    if start and status in (requests.codes.partial, requests.codes.range_not_satisfiable):
        span = re.fullmatch(r"bytes (\d+)-\d+/(\d+)", response.headers.get("Content-Range", ""))
        if span and int(span[1]) == start and _continues(response, partial, int(span[2])):
            return int(span[2])
        raise partial.outdated()
    if 400 <= status < 500 and status not in (408, 429):
        raise InputError(f"{partial.url}: the server answers {status} {response.reason}")
    raise Incomplete(f"the server answers {status}", _asked_wait(response))


def _after(known: bytes, chunks: Iterator[bytes], partial: Partial) -> Iterator[bytes]:
    """What follows `known`, with which the chunks must begin."""
    for chunk in chunks:
        if chunk[: len(known)] != known[: len(chunk)]:
            raise partial.outdated()
        yield chunk[len(known) :]
        known = known[len(chunk) :]


def _transfer(partial: Partial, expected_sha256: str) -> None:
    start, headers = max(partial.size - OVERLAP_BYTES, 0), {"Accept-Encoding": "identity"}
    if start:
        headers |= {"Range": f"bytes={start}-", "If-Range": str(partial.version)}
    with requests.get(partial.url, headers=headers, stream=True, timeout=TIMEOUT_SECONDS) as answer:
        size = _accept(answer, partial, start)
        start *= answer.status_code == requests.codes.partial
        columns = (*Progress.get_default_columns(), DownloadColumn())
        with (
            Progress(*columns, console=Console(stderr=True)) as bar,
            partial.path.open("a+b") as file,
        ):
            file.seek(start)
            task = bar.add_task("Resuming" if start else "Downloading", total=size, completed=start)
            for chunk in _after(file.read(), answer.iter_content(CHUNK_BYTES), partial):
                file.write(chunk)
                bar.update(task, completed=start + answer.raw.tell())
        if size and start + answer.raw.tell() < size:
            raise Incomplete("the server sent only a part")
    # With neither a length nor chunks, a dropped connection looks like the end of the file.
    has_known_end = size or "chunked" in answer.headers.get("Transfer-Encoding", "")
    if not has_known_end and sha256(partial.path) != expected_sha256:
        raise Incomplete("the server gives no length, and the hash is not the recorded one")


def _give_up(partial: Partial, reason: str) -> NoReturn:
    kept = f"; `make data` will resume at {partial.size:,} bytes" * bool(partial.size)
    if partial.saved().get("url") == partial.url and not partial.version:
        partial.discard()  # The server gave nothing to resume by.
    raise InputError(f"{partial.url}: {reason}{kept}") from None


def _transfer_until_whole(partial: Partial, expected_sha256: str, pause: float) -> None:
    furthest, fruitless = partial.size, 0
    for attempt in count(1):
        try:
            return _transfer(partial, expected_sha256)
        except (requests.RequestException, Incomplete) as error:
            fruitless = 0 if partial.size > furthest else fruitless + 1
            furthest = max(furthest, partial.size)
            asked = error.wait if isinstance(error, Incomplete) else 0
            if asked > LONGEST_WAIT_SECONDS:
                _give_up(partial, f"{error}, and asks to wait {asked / 60:,.0f} minutes")
            if fruitless == ATTEMPTS:
                _give_up(partial, f"{ATTEMPTS} attempts in a row failed: {error}")
            wait = max(asked, pause * max(fruitless, 1))
            print(
                f"Attempt {attempt} failed ({error}); trying again in {wait:.0f} s.",
                file=sys.stderr,
            )
            time.sleep(wait)


def _is_registry(path: Path) -> bool:
    try:
        return find_tables([path], ReadOptions(), [])[0][1] == formats.NZIP
    except InputError:
        return False


def download(
    url: str, target: Path, expected_sha256: str = czech.RECORDS_SHA256, pause: float = 2.0
) -> None:
    """The target appears only once it is whole. An earlier file stays until then."""
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = Partial(url, target)
    _transfer_until_whole(partial, expected_sha256, pause)
    if not _is_registry(partial.path):
        partial.discard()
        raise InputError(f"{url}: the answer is not the NZIP file")
    seen = sha256(partial.path)
    write_record(target, url, seen)
    partial.path.replace(target)
    partial.discard()
    if seen != expected_sha256:
        print(f"warning: its SHA-256 is not the recorded {expected_sha256}", file=sys.stderr)
    print(f"Wrote {target} with SHA-256 {seen}.")


class DownloadSite(NamedTuple):
    url: str
    file_name: str
    sha256: str


def sites(url: str, mirror: str) -> list[DownloadSite]:
    """Whoever names an address of their own is sent to Kirsch's copy only if they name that too."""
    found = [DownloadSite(url or czech.URL, czech.FILE_NAME, czech.RECORDS_SHA256)]
    if mirror or not url:
        found.append(
            DownloadSite(mirror or czech.MIRROR, f"{czech.FILE_NAME}.gz", czech.MIRROR_SHA256)
        )
    return found


def download_from_any(tried: Sequence[DownloadSite], folder: Path, pause: float = 2.0) -> None:
    for site in tried:
        try:
            download(site.url, folder / site.file_name, site.sha256, pause)
        except InputError as error:
            if site is tried[-1]:
                raise
            print(f"warning: {error}\nTrying Kirsch's copy of the file.", file=sys.stderr)
        else:
            for other in tried:
                Partial(other.url, folder / other.file_name).discard()
            return


def main() -> None:
    for target in (FOLDER / czech.FILE_NAME, FOLDER / f"{czech.FILE_NAME}.gz"):
        if target.exists():
            print(f"{target} is already there; remove it to download it again.")
            return
    try:
        hold_lock("download")  # Two at once would write to one partial file.
        given = (os.environ.get(f"KCOR_DATA_{name}", "") for name in ("URL", "MIRROR"))
        download_from_any(sites(*given), FOLDER)
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit("Stopped. `make data` resumes the download.")


if __name__ == "__main__":
    main()
