"""Install the pinned versions into .venv/: `python3 workflow/install.py EXTRA...`.

This runs before anything is installed, so it imports only the standard library.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import textwrap
import zipfile
from pathlib import Path

VENV, LOCK = Path(".venv"), "requirements.lock"
PYTHON = str(VENV / "bin/python")
PIP = [PYTHON, "-m", "pip"]
UV = "uv==0.13.15"
OLDEST, NEWEST = (3, 11), (3, 15)
# The last Python for which `immutables`, which Snakemake needs, has wheels.
LAST_IMMUTABLES = (3, 13)
# uv reads none of pip's settings, and a user's mirror must not be passed by.
UV_VARIABLES = {"index-url": "UV_DEFAULT_INDEX", "cert": "SSL_CERT_FILE", "proxy": "HTTPS_PROXY"}


def _run(*command: str, environment: dict[str, str] | None = None) -> str | None:
    """Return nothing if the command succeeds, and otherwise what it said."""
    try:
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
    except OSError as error:
        return str(error)
    return (done.stdout + done.stderr).strip() or "it failed" if done.returncode else None


def _pip(*arguments: str) -> None:
    if failure := _run(*PIP, *arguments):
        sys.exit("\n".join(["error: pip failed:", *failure.splitlines()[-20:]]))


def _make_venv() -> None:
    if failure := _run(sys.executable, "-m", "venv", "--clear", str(VENV)):
        sys.exit(f"error: Python cannot make {VENV}/:\n{failure}")


def _pip_settings() -> dict[str, str]:
    listed = subprocess.run([*PIP, "config", "list"], capture_output=True, text=True).stdout
    pairs = dict(line.split("=", 1) for line in listed.splitlines() if "=" in line)
    return {
        key.partition(".")[2]: value.strip("'")
        for section in ("global.", "install.", ":env:.")  # Later ones win.
        for key, value in pairs.items()
        if key.startswith(section)
    }


def _install_with_uv(packages: list[str]) -> str | None:
    settings = _pip_settings()
    if "no-index" in settings:
        return "pip is set to use no index"
    uv = shutil.which("uv") or shutil.which("uv", path=str(VENV / "bin"))
    if not uv and (failure := _run(*PIP, "install", "--only-binary=:all:", UV)):
        return failure
    theirs = {name: settings[key] for key, name in UV_VARIABLES.items() if key in settings}
    # Python compiles each module on first use, unless it is told to keep no bytecode.
    flags = ["--compile-bytecode"] * sys.dont_write_bytecode
    command = [uv or str(VENV / "bin/uv"), "pip", "install", "--python", PYTHON, *flags]
    return _run(*command, *packages, environment={**theirs, **os.environ})


def _dotted(version: tuple[int, ...]) -> str:
    return ".".join(map(str, version))


def check_python(version: tuple[int, ...]) -> None:
    if not OLDEST <= version <= NEWEST:
        sys.exit(
            f"error: the pinned packages run on Python {_dotted(OLDEST)} to {_dotted(NEWEST)}, and "
            f"this is {_dotted(version)}. Remove any {VENV}/, and name another Python, as in "
            f"`make paper PYTHON=python{_dotted(NEWEST)}`."
        )


def without_extension(wheel: Path) -> None:
    """Replace a wheel by one for any Python. `immutables` then uses its own plain Python."""
    name, version, *_ = wheel.name.split("-")
    plain = wheel.with_name(f"{name}-{version}-py3-none-any.whl")
    with zipfile.ZipFile(wheel) as old, zipfile.ZipFile(plain, "w") as new:
        for member in old.namelist():
            lines = old.read(member).splitlines(keepends=True)
            if member.endswith("/WHEEL"):
                lines = [line for line in lines if line.strip() and not line.startswith(b"Tag:")]
                lines.append(b"Tag: py3-none-any\n")
            elif member.endswith("/RECORD"):
                lines = [line for line in lines if b".so," not in line and b"/WHEEL," not in line]
                lines.append(member.replace("RECORD", "WHEEL,,\n").encode())
            if not member.endswith(".so"):
                new.writestr(member, b"".join(lines))
    wheel.unlink()


def _spare_the_compiler(folder: str) -> None:
    wanted = ["--constraint", LOCK, "--python-version", _dotted(LAST_IMMUTABLES), "immutables"]
    _pip("download", "--only-binary=:all:", "--no-deps", "-d", folder, *wanted)
    without_extension(next(Path(folder).glob("*.whl")))
    _pip("install", str(next(Path(folder).glob("*.whl"))))


def main(extras: list[str]) -> None:
    check_python(sys.version_info[:2])
    print(f"Installing the pinned packages into {VENV}/.", flush=True)
    if _run(*PIP, "--version"):
        _make_venv()
    if sys.version_info[:2] > LAST_IMMUTABLES:
        with tempfile.TemporaryDirectory() as folder:
            _spare_the_compiler(folder)
    packages = ["--constraint", LOCK, "--editable", f".[{','.join(extras)}]"]
    if failure := _install_with_uv(packages):
        cause = textwrap.shorten(failure[max(failure.lower().find("error:"), 0) :], 200)
        print(f"Using pip, which is slower, as uv cannot be used: {cause}", flush=True)
        _pip("install", "--quiet", *packages)
    # No marker tells musl from glibc, so Numba is tried apart, and never built from source.
    numba = ["--constraint", LOCK, "--only-binary=:all:", "numba>=0.64"]
    if (failure or _install_with_uv(numba)) and _run(*PIP, "install", "--quiet", *numba):
        print("Numba has no wheel for this system, so the simulations will run more slowly.")


if __name__ == "__main__":
    main(sys.argv[1:])
