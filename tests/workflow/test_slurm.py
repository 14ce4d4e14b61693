"""Against stand-ins for SLURM's commands."""

import re
from unittest.mock import Mock

import pytest
import yaml

from tests.support import ROOT
from tests.workflow.checkout import Checkout
from workflow.commands.engine import CommandError
from workflow.commands.slurm import status_flags

PROFILE = "workflow/profiles/slurm"
# The plugin's longest pause between two checks.
LONGEST_PAUSE = 180


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    def answer(min_job_age, has_accounting):
        scripts = {
            "scontrol": f"echo 'MinJobAge = {min_job_age} sec'",
            "sacct": f"exit {int(not has_accounting)}",
        }
        for name, script in scripts.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / name).chmod(0o755)
        monkeypatch.setenv("PATH", str(tmp_path), prepend=":")

    return answer


@pytest.mark.parametrize("age", [15, 60, 120, LONGEST_PAUSE, 300])
def test_the_plugin_distrusts_squeue_wherever_it_could_miss_a_job(cluster, age):
    from snakemake_executor_plugin_slurm.validation import validate_status_command_settings

    cluster(age, has_accounting=True)
    profile = yaml.safe_load((ROOT / PROFILE / "config.yaml").read_text())
    given = dict(flag.removeprefix("--").split("=") for flag in status_flags())
    seconds = int((profile | given)["slurm-init-seconds-before-status-checks"])
    settings = Mock(
        status_command=profile["slurm-status-command"], init_seconds_before_status_checks=seconds
    )
    validate_status_command_settings(settings, logger := Mock())
    assert logger.warning.called == (age <= LONGEST_PAUSE)


def test_a_cluster_that_keeps_no_trace_of_a_job_is_refused(cluster):
    cluster(120, has_accounting=False)
    with pytest.raises(CommandError, match="MinJobAge is 120 s and sacct does not work"):
        status_flags()


def test_a_paper_is_a_few_dozen_submissions(tmp_path):
    printed = Checkout(tmp_path).run("--dry-run", f"--profile={PROFILE}")
    groups = len(re.findall(r"\] Group job ", printed))
    assert 10 < groups <= 48
