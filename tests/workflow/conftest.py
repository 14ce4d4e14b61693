import shutil
from copy import copy

import pytest

from tests.workflow.checkout import REGISTRY, Checkout


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """A committed checkout after `make paper` with stubs for jobs. Tests leave it as it was."""
    checkout = Checkout(tmp_path_factory.mktemp("built"))
    checkout.stub_jobs()
    (checkout.root / REGISTRY).parent.mkdir()
    (checkout.root / REGISTRY).write_text("counts")
    checkout.git("init")
    checkout.git("add", ".", f":!{REGISTRY}")
    checkout.git("commit", "--message=Begin")
    checkout.first_printed = checkout.make("paper", f"REGISTRY={REGISTRY}")
    return checkout


@pytest.fixture
def own(built, tmp_path):
    """A copy that a test may build in."""
    checkout = copy(built)
    checkout.root = shutil.copytree(built.root, tmp_path / "another copy")
    return checkout
