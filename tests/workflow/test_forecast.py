from collections import Counter

import pytest

from workflow.commands.display import Display
from workflow.commands.forecast import Forecast, in_words
from workflow.commands.transcript import Transcript


@pytest.mark.parametrize(("slots", "seconds"), [(1, 70), (2, 35), (20, 30)])
def test_the_time_left_is_the_shared_work_or_the_longest_job(slots, seconds):
    forecast = Forecast(Counter(a=4, b=1), {"a": 10, "b": 30}, slots)
    assert forecast.seconds_left() == seconds


def test_a_slow_machine_corrects_the_forecast():
    slow = Forecast(Counter(a=9, b=1), {"a": 10, "b": 10}, slots=1)
    slow.done["a"] += 9
    assert slow.seconds_left(spent=270) == pytest.approx(30, rel=0.15)


def test_times_are_rounded():
    shown = [in_words(seconds) for seconds in (0.2, 23, 58, 100, 1000, 9000)]
    assert shown == ["1 s", "25 s", "1 min", "1.5 min", "17 min", "2.5 h"]


def test_the_longest_noisiest_build_prints_fewer_than_sixty_lines(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr("workflow.commands.display.LINE_SECONDS", 0)
    transcript, failed = Transcript(tmp_path / "build.log"), {}
    forecast = Forecast(Counter(a=1000), {"a": 1}, slots=1)
    with Display() as display:
        for job in range(1000):
            forecast.done["a"] = job
            display.show(forecast, spent=job)
            transcript.add(f"warning: number {job}")
    for job in range(20):
        failed[log := tmp_path / f"{job}.log"] = "SLURM says\nmany\nthings"
        log.write_text("a traceback\n" * 100)
    transcript.save()
    printed = capsys.readouterr().out + transcript.cause(failed)
    assert 40 < len(printed.splitlines()) <= 58  # Installing and make add a line each.


def test_of_a_failed_group_the_job_at_fault_is_shown(tmp_path):
    logs = [tmp_path / f"{job}.log" for job in range(8)]
    logs[0].touch()
    logs[5].write_text("ZeroDivisionError")
    cause = Transcript(tmp_path / "build.log").cause(dict.fromkeys(logs, ""))
    assert cause.startswith(f"A job failed. Its log is {logs[5]}:\nZeroDivisionError")


def test_on_a_full_disk_the_cause_is_still_shown(tmp_path):
    (tmp_path / "logs").write_text("no folder can be made here")
    transcript = Transcript(tmp_path / "logs/build.log")
    transcript.add("error: No space left on device")
    transcript.save()
    assert transcript.cause({tmp_path / "logs/1.log": ""}).endswith("No space left on device")
