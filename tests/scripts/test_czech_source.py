import json

import pytest

from kcor.core.files import sha256
from scripts import czech
from scripts.audit import self_check
from scripts.download_record import write_record
from scripts.job import Job


@pytest.mark.parametrize(
    ("address", "is_changed", "expected"),
    [
        (None, False, False),
        (f"http://127.0.0.1/{czech.FILE_NAME}", False, False),
        (czech.URL, False, True),
        (czech.MIRROR, False, True),
        (czech.URL, True, False),
    ],
)
def test_a_file_is_czech_by_its_source_and_never_by_its_name(
    tmp_path, address, is_changed, expected
):
    (path := tmp_path / czech.FILE_NAME).write_text("rows")
    if address:
        write_record(path, address, sha256(path))
    if is_changed:
        path.write_text("other rows")
    assert czech.is_czech(path, sha256(path)) is expected


@pytest.mark.parametrize(
    "digest", [czech.COUNTS_SHA256[0], czech.MIRROR_SHA256, czech.WORKBOOK_SHA256]
)
def test_the_known_files_are_czech_under_any_name(tmp_path, digest):
    assert czech.is_czech(tmp_path / "copy.csv.gz", digest)


@pytest.mark.parametrize(
    ("rows", "verdict", "starts"),
    [
        (
            12_597_668,
            "reproduced",
            ["check: The file has 12,597,668 rows, and 12,125,969", "check: Kirsch's"],
        ),
        (
            12_597_667,
            "differs",
            ["warning: The file has 12,597,667", "warning: Kirsch's Table C.3 did not"],
        ),
    ],
)
def test_a_real_build_checks_its_rows_and_table_c3(tmp_path, rows, verdict, starts):
    account = {"2021-24": {"rows read": rows, self_check.REPEATS: 471_699}}
    about, audit, check = (tmp_path / name for name in ("about.json", "audit.csv", "check.txt"))
    about.write_text(json.dumps({"czech": True, "formats": ["NZIP"], "account": account}))
    audit.write_text(f"claim,verdict\ntableC3/a,reproduced\ntableC3/b,{verdict}\nother,differs\n")
    self_check.run(Job({}, [about, audit], {check.name: check}))
    lines = check.read_text().splitlines()
    assert [line[: len(start)] for line, start in zip(lines, starts, strict=True)] == starts
