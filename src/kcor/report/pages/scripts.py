"""The page's scripts and style, and the policy that lets nothing else run or load."""

import base64
import hashlib
from importlib.metadata import distribution
from importlib.resources import files
from pathlib import Path

OWN_SCRIPTS = ("unpack", "pdf", "plotting", "forest", "curves", "protocol", "beside", "page")


def asset(name: str) -> str:
    return (files("kcor.report.pages") / "assets" / name).read_text(encoding="utf-8")


def page_scripts() -> list[str]:
    """Plotly's, read as a file so that none of its modules is imported, and ours."""
    library = distribution("plotly").locate_file("plotly/package_data/plotly.min.js")
    own = "\n".join(asset(f"{name}.js") for name in OWN_SCRIPTS)
    return [Path(str(library)).read_text(encoding="utf-8"), own]


def plotly_licence() -> str:
    """The script's own header names its licence, but lacks the text that a copy must carry."""
    package = distribution("plotly")
    texts = (package.read_text(name) for name in ("licenses/LICENSE.txt", "LICENSE.txt"))
    return next(filter(None, texts), "")


def security_policy(scripts: list[str]) -> str:
    """Plotly styles its charts inline, and saves one by way of an image in memory."""
    digests = (base64.b64encode(hashlib.sha256(one.encode()).digest()).decode() for one in scripts)
    allowed = " ".join(f"'sha256-{digest}'" for digest in digests)
    return (
        f"default-src 'none'; script-src {allowed}; style-src 'unsafe-inline'; "
        "img-src data: blob:; base-uri 'none'; form-action 'none'"
    )
