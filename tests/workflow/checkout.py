"""A copy of the project in which a test can run Snakemake and edit files."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import contextmanager

from tests.support import ROOT

PARTS = ("config", "manuscript", "profiles", "scripts", "src", "workflow")
FILES = (".gitignore", "Makefile", "Snakefile", "pyproject.toml", "requirements.lock")
REGISTRY = "my registry/2021_24.csv"
SECTION = str(next(ROOT.glob("manuscript/sections/*discussion.md")).relative_to(ROOT))
# In place of each job: a table holds a digest of its job, and a text holds its sections.
STUB = """
import sys, zlib

def run(words):
    split = words.index("--write")
    names = words[words.index("--read") + 1 : split]
    inputs = [open(name, "rb").read() for name in names]
    digest = zlib.crc32(b"".join([words[1].encode(), *inputs]))
    sections = [text for name, text in zip(names, inputs) if name.endswith(".md")]
    table = b"name,value\\nall,%d\\n" % digest
    contents = {"csv": table, "md": b"\\n".join(sections), "json": b"{}"}
    for name in words[split + 1 :]:
        with open(name, "wb") as file:
            file.write(contents.get(name.rpartition(".")[2], b""))

if __name__ == "__main__":
    run(sys.argv[1:])
"""
# What `make test` leaves in the environment.
OUTER = ("KCOR_", "MAKE", "MFLAGS", "GIT_", "REGISTRY", "VARIANT")


def printed_by(process, succeeds):
    with process:
        printed = process.communicate()[0]
    assert (process.returncode == 0) == succeeds, printed
    return printed


def after_the_registry(printed):
    """What a build prints after the line that names its registry."""
    first, _, rest = printed.partition("\n")
    assert first.startswith("Registry: ")
    return rest


class Checkout:
    def __init__(self, parent):
        self.root = parent / "the paper's copy"
        for part in PARTS:
            shutil.copytree(ROOT / part, self.root / part)
        (self.root / "data").mkdir()
        for name in (*FILES, "data/published.csv", "data/later.csv"):
            shutil.copy(ROOT / name, self.root / name)
        self.environment = {
            name: value for name, value in os.environ.items() if not name.startswith(OUTER)
        }

    def stub_jobs(self):
        (self.root / "scripts/run.py").write_text(STUB)

    def _start(self, command, registry=""):
        return subprocess.Popen(
            command,
            cwd=self.root,
            env=self.environment | ({"REGISTRY": str(registry)} if registry else {}),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def start(self, *arguments, registry=""):
        return self._start([sys.executable, "-m", "snakemake", "--cores=2", *arguments], registry)

    def run(self, *arguments, registry="", succeeds=True):
        return printed_by(self.start(*arguments, registry=registry), succeeds)

    def make_command(self, *arguments):
        """With the Python of the tests, and nothing to install."""
        python = shlex.quote(sys.executable)
        return ["make", f"RUN={python} -m", "CAN_BUILD=", "JOBS=2", *arguments]

    def start_make(self, *arguments):
        return self._start(self.make_command(*arguments))

    def make(self, *arguments, succeeds=True):
        return printed_by(self.start_make(*arguments), succeeds)

    def git(self, *arguments):
        settings = ["user.name=kcor", "user.email=kcor@example.org", "commit.gpgsign=false"]
        words = [word for one in settings for word in ("-c", one)]
        return printed_by(self._start(["git", *words, *arguments]), True)

    def would_make(self, registry=""):
        """The outputs of a dry run, named from results/."""
        printed = self.run("--dry-run", registry=registry)
        lines = re.findall(r"^ +output: (.*)$", printed, re.MULTILINE)
        return {name.removeprefix("results/") for line in lines for name in line.split(", ")}

    def edit(self, name, old, new):
        path = self.root / name
        text = path.read_text()
        assert old in text
        path.write_text(text.replace(old, new, 1))

    @contextmanager
    def edited(self, name, old, new):
        path = self.root / name
        content, times = path.read_bytes(), path.stat()
        self.edit(name, old, new)
        try:
            yield
        finally:
            path.write_bytes(content)
            os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))
