"""A hidden record beside a downloaded file, which says where it came from."""

import json
from pathlib import Path

from kcor.core.files import replacing, sha256


def record_of(path: Path) -> Path:
    return path.with_name(f".{path.name}.source.json")


def write_record(path: Path, url: str, digest: str) -> None:
    with replacing(record_of(path)) as (scratch,):
        scratch.write_text(json.dumps({"url": url, "sha256": digest}), encoding="utf-8")


def address_of(path: Path, digest: str | None = None) -> str | None:
    """None if no download made the file, or it has changed since. `digest` is its SHA-256."""
    try:
        record = json.loads(record_of(path).read_text(encoding="utf-8"))
        return record["url"] if record["sha256"] == (digest or sha256(path)) else None
    except (OSError, ValueError, LookupError, TypeError):
        return None
