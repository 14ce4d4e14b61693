"""The pinned versions, and the installer with stand-ins for Python, pip and uv."""

import os
import re
import shlex
import subprocess
import sys
import tomllib
import zipfile
from collections import Counter
from types import SimpleNamespace

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.readers.support import zip_of
from tests.support import ROOT
from tests.workflow.checkout import Checkout
from workflow import install
from workflow.support.environment import CONDA_ENVIRONMENT

PINS = list(map(Requirement, (ROOT / "requirements.lock").read_text().splitlines()))
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PACKAGES = "--constraint requirements.lock --editable .[workflow]"
NUMBA = "--constraint requirements.lock --only-binary=:all: numba>=0.64"
PYTHON = """
echo "$*" >> calls
case "$*" in
*config*) echo "global.index-url='the-mirror'" ;;
*download*) /bin/cp "$WHEEL" "$7" ;;
*uv==*) [ -f uv-wheel ] && /bin/cp uv-wheel .venv/bin/uv ;;
esac
"""
UV = 'echo "uv $* from $UV_DEFAULT_INDEX" >> calls\n'


def program(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}")
    path.chmod(0o755)


def pins_for(python):
    where = {"python_version": python, "python_full_version": f"{python}.0"}
    pins = [pin for pin in PINS if not pin.marker or pin.marker.evaluate(where)]
    assert Counter(pin.name for pin in pins).most_common(1)[0][1] == 1
    return {pin.name: next(iter(pin.specifier)).version for pin in pins}


def test_every_python_before_the_newest_gets_the_same_versions():
    assert pins_for("3.11") == pins_for("3.12") == pins_for("3.13") == pins_for("3.14")


@pytest.mark.parametrize("python", ["3.11", "3.15"])
def test_the_lock_satisfies_the_project(python):
    pinned = pins_for(python)
    extras = [one for extra in PROJECT["optional-dependencies"].values() for one in extra]
    for wanted in map(Requirement, PROJECT["dependencies"] + extras):
        assert pinned[canonicalize_name(wanted.name)] in wanted.specifier


@pytest.mark.parametrize("python", [(3, 10), (3, 16), (4, 0)])
def test_another_python_is_refused_before_anything_is_installed(tmp_path, monkeypatch, python):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(install, "sys", SimpleNamespace(version_info=python, exit=sys.exit))
    with pytest.raises(SystemExit, match=r"run on Python 3\.11 to 3\.15, and this is .*PYTHON="):
        install.main(["workflow"])
    assert not list(tmp_path.iterdir())


def test_a_wheel_without_its_extension_suits_any_python(tmp_path):
    members = {
        "x/__init__.py": "plain",
        "x/_map.cpython-313.so": "compiled",
        "x-1.dist-info/WHEEL": "Wheel-Version: 1.0\nTag: cp313-cp313-linux\n\n",
        "x-1.dist-info/RECORD": "x/__init__.py,h,5\nx/_map.cpython-313.so,h,8\n",
    }
    (wheel := tmp_path / "x-1-cp313-cp313-linux.whl").write_bytes(zip_of(members))
    install.without_extension(wheel)
    (plain,) = tmp_path.iterdir()
    assert plain.name == "x-1-py3-none-any.whl"
    with zipfile.ZipFile(plain) as made:
        assert made.read("x-1.dist-info/WHEEL") == b"Wheel-Version: 1.0\nTag: py3-none-any\n"
        assert b".so" not in b"".join(
            [*map(made.read, made.namelist()), *map(str.encode, made.namelist())]
        )


@pytest.mark.parametrize(
    ("uv", "text", "installer"),
    [
        ("path/uv", UV, "uv"),
        ("uv-wheel", UV, "uv"),
        ("path/uv", "exit 1", "pip"),
        ("no", "", "pip"),
    ],
)
def test_uv_is_used_if_it_is_there_or_can_be_had_and_pip_otherwise(tmp_path, uv, text, installer):
    program(tmp_path / ".venv/bin/python", PYTHON)
    program(tmp_path / uv, text)
    command = [sys.executable, ROOT / "workflow/install.py", "workflow"]
    (wheel := tmp_path / "immutables-1-cp313-cp313-linux.whl").write_bytes(zip_of({}))
    environment = {"PATH": str(tmp_path / "path"), "WHEEL": str(wheel)}
    subprocess.run(command, cwd=tmp_path, env=environment, check=True)
    expected = {
        "uv": "uv pip install --python .venv/bin/python {} from the-mirror",
        "pip": "-m pip install --quiet {}",
    }
    calls = [one for one in (tmp_path / "calls").read_text().splitlines() if "config" not in one]
    assert calls[-2:] == [expected[installer].format(one) for one in (PACKAGES, NUMBA)]


def test_the_build_installs_where_numba_has_no_wheel(tmp_path):
    program(tmp_path / ".venv/bin/python", 'case "$*" in *numba*|*uv==*) exit 1 ;; esac')
    script = "import install; install.LAST_IMMUTABLES = (4, 0); install.main(['workflow'])"
    environment = {"PATH": "", "PYTHONPATH": str(ROOT / "workflow")}
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment)
    assert b"Numba has no wheel for this system" in printed
    assert "numba" not in "".join(PROJECT["optional-dependencies"]["workflow"])


@pytest.mark.parametrize(("target", "extras"), [("paper", "workflow"), ("test", "workflow dev")])
def test_a_target_installs_only_what_it_needs(tmp_path, target, extras):
    checkout = Checkout(tmp_path)
    planned = subprocess.check_output(
        ["make", "--dry-run", target], cwd=checkout.root, env=checkout.environment, text=True
    )
    assert re.search(r"install\.py (.*)", planned)[1].strip() == extras


def test_with_conda_a_job_takes_the_python_of_the_named_environment(tmp_path):
    """Against a stand-in that answers as conda would."""
    assert yaml.safe_load((ROOT / "environment.yml").read_text())["name"] == CONDA_ENVIRONMENT
    checkout, base = Checkout(tmp_path), tmp_path / "conda"
    info = f'{{"platform": "linux-64", "conda_prefix": "{base}", "channel_priority": "strict"}}'
    program(
        base / "bin/conda",
        f"""case "$1" in
--version) echo conda 25.1.0 ;;
info) echo '{info}' ;;
config) echo '{{"get": {info}}}' ;;
esac
""",
    )
    # As conda does where an environment is active, this replaces that one's place in PATH.
    swap = f'old={base}/bin; new={base}/envs/$1/bin; PATH="${{PATH/$old/$new}}"'
    program(base / "bin/activate", swap)
    own_python = f'touch ran-in-conda; PYTHONPATH=src exec {shlex.quote(sys.executable)} "$@"'
    program(base / f"envs/{CONDA_ENVIRONMENT}/bin/python", own_python)
    checkout.environment["PATH"] = f"{base}/bin{os.pathsep}{os.environ['PATH']}"
    checkout.run("results/estimates/recipes/relaxation.csv", "--sdm", "conda")
    assert (checkout.root / "ran-in-conda").exists()
