"""`make report`: Snakemake's report of a build, with the paper's captions."""

import json
import re
import subprocess

from scripts.manuscript.pandoc import pandoc
from workflow.commands.build import build
from workflow.commands.display import console
from workflow.commands.engine import CommandError, Options

CUT = "NEXTCAPTION"


def _write_captions(options: Options) -> None:
    """As reStructuredText, in which Jinja must find nothing to fill."""
    floats = json.loads((options.results / "manuscript/floats.json").read_bytes())
    shown = [one for one in floats.values() if one["artifact"]]
    titled = (
        f"**{one['word']} {one['number']} of the {one['document']}.** " * bool(one["word"])
        + one["caption"]
        for one in shown
    )
    # A link to another float would lead nowhere in the report.
    markdown = re.sub(r"\[([^]]*)\]\([^)]*\)(\{[^}]*\})?", r"\1", f"\n\n{CUT}\n\n".join(titled))
    flags = "--citeproc", "--bibliography=manuscript/references.bib", "-Msuppress-bibliography"
    texts = pandoc("--to=rst", "--wrap=none", *flags, text=markdown).decode().split(CUT)
    captions: dict[str, str] = {}
    for one, text in zip(shown, texts, strict=True):
        captions[one["artifact"]] = f"{captions.get(one['artifact'], '')}\n{text}"
    (folder := options.results / "manuscript/captions").mkdir(exist_ok=True)
    for name, text in captions.items():
        (folder / f"{name}.rst").write_text(f"{{% raw %}}{text}{{% endraw %}}", encoding="utf-8")


def report(options: Options) -> None:
    build(options)
    _write_captions(options)
    page = options.results / "report.html"
    command = options.command("paper", f"--report={page}")
    done = subprocess.run(command, env=options.variables, capture_output=True, text=True)
    if done.returncode:
        raise CommandError(f"error: Snakemake wrote no report:\n{done.stderr[-1000:]}")
    console.print(f"Wrote {page}.")
