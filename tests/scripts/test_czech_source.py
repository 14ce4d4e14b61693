import pytest

from kcor.readers.paths import sha256
from scripts import czech
from scripts.download_record import write_record


@pytest.mark.parametrize(
    ("address", "is_changed", "expected"),
    [
        (None, False, False),
        (f"http://127.0.0.1/{czech.FILE_NAME}", False, False),
        (czech.URL, False, True),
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


def test_the_known_counts_are_czech_under_any_name(tmp_path):
    assert czech.is_czech(tmp_path / "copy.csv.gz", czech.COUNTS_SHA256[0])
