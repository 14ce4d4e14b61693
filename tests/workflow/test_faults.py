import os
import signal
import sys
import time

import psutil
import pytest

from tests.workflow.checkout import Checkout

SHARD = "results/shards/grid/S1/0-0.csv"
# Holds the job, with its output half written, for as long as the file `hold` exists.
HOLD = """def shard(job: Job, simulator: Simulator = draw_counts) -> None:
    import os, time
    job.output.write_text("half")
    while os.path.exists("hold"):
        time.sleep(0.05)
"""
SIGNATURE = HOLD.splitlines(keepends=True)[0]


def holding(tmp_path):
    checkout = Checkout(tmp_path)
    checkout.edit("scripts/experiments/studies.py", SIGNATURE, HOLD)
    checkout.edit("Snakefile", "rule paper:", f"rule paper:\n    input: '{SHARD}'\n\nrule whole:")
    return checkout, checkout.root / SHARD, checkout.root / "hold"


def wait_until_held(build, shard):
    while not any(shard.parent.glob(".*")):
        assert build.poll() is None, build.stdout.read()
        time.sleep(0.05)


def test_a_live_build_is_respected_and_a_killed_one_resumes_to_the_same_bytes(tmp_path):
    checkout, shard, hold = holding(tmp_path)
    checkout.run(SHARD)
    undisturbed = shard.read_bytes()
    shard.unlink()

    hold.touch()
    with checkout.start(SHARD) as build:
        try:
            wait_until_held(build, shard)
            refusal = checkout.make("paper", succeeds=False)
            assert refusal.startswith("error: another build is running in this folder\n")
        finally:
            os.killpg(build.pid, signal.SIGKILL)
    assert not shard.exists()

    hold.unlink()
    checkout.run(SHARD)
    assert {path: path.read_bytes() for path in shard.parent.iterdir()} == {shard: undisturbed}


def test_ctrl_c_stops_every_process_without_a_traceback(tmp_path):
    checkout, shard, hold = holding(tmp_path)
    hold.touch()
    with checkout.start_make("paper") as build:
        wait_until_held(build, shard)
        processes = psutil.Process(build.pid).children(recursive=True)
        os.killpg(build.pid, signal.SIGINT)
        printed = build.communicate()[0]
    assert printed.startswith("Stopped. The same command resumes the build.\n")
    left = psutil.wait_procs(processes, timeout=2)[1]
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in left)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("1 / 0", "ZeroDivisionError: division by zero"),
        ("os.kill(os.getpid(), 9)", "error: the job was killed"),
    ],
)
def test_a_crash_shows_its_cause(tmp_path, fault, cause):
    if "kill" in fault and sys.platform != "linux":
        pytest.skip("only the job server, which needs Linux, sees a job's death")
    checkout, _, _ = holding(tmp_path)
    checkout.edit("scripts/experiments/studies.py", 'job.output.write_text("half")', fault)
    printed = checkout.make("paper", succeeds=False)
    assert printed.startswith("A job failed. Its log is results/logs/shards/grid/S1/0-0.log:\n")
    assert cause in printed
    assert "Error in rule study_shard" in (checkout.root / "results/logs/build.log").read_text()


def test_a_failed_job_shows_its_cause_and_its_log(tmp_path):
    checkout = Checkout(tmp_path)
    (checkout.root / "2021_24.csv").write_text("ISOweekDied,YearOfBirth,Dose,Alive\n")
    printed = checkout.run("results/tables/tableC1.csv", registry="2021_24.csv", succeeds=False)
    shown = printed.partition("Logfile results/logs/registry/counts.log:")[2]
    assert "error: 2021_24.csv: the column Dead is missing" in shown


def test_a_wrong_key_stops_the_build_before_any_job(tmp_path):
    checkout = Checkout(tmp_path)
    checkout.edit("config/config.yaml", "seed: 42", "seed: 42\nsede: 1")
    printed = checkout.make("paper", succeeds=False)
    assert printed.startswith("error in the configuration: sede: unknown key")
    assert not (checkout.root / "results").exists()
