import os
import signal
import sys
import time

import psutil
import pytest

from tests.workflow.checkout import Checkout, after_the_registry

SCRIPT, OUTPUT = "scripts/experiments/recipes.py", "results/estimates/recipes/relaxation.csv"
# Holds the job, with its output half written, for as long as the file `hold` exists.
HOLD = """
def run(job, run=run):
    import os, time
    job.outputs["relaxation.csv"].write_text("half")
    while os.path.exists("hold"):
        time.sleep(0.05)
    run(job)
"""


def holding(tmp_path):
    checkout = Checkout(tmp_path)
    with (checkout.root / SCRIPT).open("a") as script:
        script.write(HOLD)
    checkout.edit("Snakefile", "rule paper:", f"rule paper:\n    input: '{OUTPUT}'\n\nrule whole:")
    return checkout, checkout.root / OUTPUT, checkout.root / "hold"


def contents(folder):
    return {path: path.read_bytes() for path in folder.iterdir()}


def wait_until_held(build, output):
    while not any(output.parent.glob(".*")):
        assert build.poll() is None, build.stdout.read()
        time.sleep(0.05)


def test_a_live_build_is_respected_and_a_killed_one_resumes_to_the_same_bytes(tmp_path):
    checkout, output, hold = holding(tmp_path)
    checkout.run(OUTPUT)
    undisturbed = contents(output.parent)
    output.unlink()

    hold.touch()
    with checkout.start(OUTPUT) as build:
        try:
            wait_until_held(build, output)
            refusal = after_the_registry(checkout.make("paper", succeeds=False))
            assert refusal.startswith("error: another build is running in this folder\n")
        finally:
            os.killpg(build.pid, signal.SIGKILL)
    assert not output.exists()

    hold.unlink()
    checkout.run(OUTPUT)
    assert contents(output.parent) == undisturbed


def test_ctrl_c_stops_every_process_without_a_traceback(tmp_path):
    checkout, output, hold = holding(tmp_path)
    hold.touch()
    with checkout.start_make("paper") as build:
        wait_until_held(build, output)
        processes = psutil.Process(build.pid).children(recursive=True)
        os.killpg(build.pid, signal.SIGINT)
        printed = build.communicate()[0]
    assert after_the_registry(printed).startswith("Stopped. The same command resumes the build.\n")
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
    checkout.edit(SCRIPT, "    run(job)", f"    {fault}")
    printed = after_the_registry(checkout.make("paper", succeeds=False))
    assert printed.startswith("A job failed. Its log is results/logs/recipes.log:\n")
    assert cause in printed
    assert "Error in rule recipes" in (checkout.root / "results/logs/build.log").read_text()


def test_an_edit_is_not_missed_when_snakemakes_records_are_gone(tmp_path):
    checkout, output, _ = holding(tmp_path)
    output.parent.mkdir(parents=True)
    output.write_text("from other code")
    assert "Ran 1 job " in checkout.make("paper")
    assert output.read_text() != "from other code"


def test_snakemakes_warnings_reach_the_screen(tmp_path):
    checkout, _, _ = holding(tmp_path)
    checkout.edit("Snakefile", "onstart:", 'onstart:\n    logger.warning("Mind\\nthe queue.")')
    assert after_the_registry(checkout.make("paper")).startswith("warning: Mind the queue.\n")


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
