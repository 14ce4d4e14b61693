"""Typeset a document again only if something that it is made from has changed.

One job fills all the documents, so Snakemake takes each for new after an edit of any.
"""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path

from kcor.core.files import replacing
from scripts.job import Job

# The second has each value in a span that names its source.
TEXTS = ".md", ".sourced"
KEY_BYTES = hashlib.sha256().digest_size


def source_of(job: Job, document: str) -> Path:
    return next(path for path in job.inputs if path.suffix in TEXTS and path.stem == document)


def _key(job: Job, document: str) -> bytes:
    own = [path for path in job.inputs if path.suffix not in TEXTS or path.stem == document]
    tools = [*sorted(Path(__file__).parent.glob("*.py")), Path("requirements.lock")]
    digest = hashlib.sha256(json.dumps(job.params, sort_keys=True, default=str).encode())
    for path in (*own, *tools):
        digest.update(hashlib.sha256(path.read_bytes()).digest() + path.name.encode())
    return digest.digest()


def reused(job: Job, name: str, typeset: Callable[[str], bytes]) -> bytes:
    """The content of the output `name`, such as `paper.pdf`."""
    document = Path(name).stem
    kept = source_of(job, document).with_name(f".{name}.kept")
    key, stored = _key(job, document), kept.read_bytes() if kept.exists() else b""
    if stored.startswith(key):
        return stored[KEY_BYTES:]
    content = typeset(document)
    with replacing(kept) as (scratch,):
        scratch.write_bytes(key + content)
    return content
