"""The same people give the same counts however they are saved, and damage never goes unseen.

`KCOR_FUZZ=100` runs a hundred times as many damaged files.
"""

import csv
import io
import os
import re
from contextlib import suppress
from datetime import date
from random import Random

import pytest

import kcor
from tests.readers.invented import (
    CONTAINERS,
    LAYOUTS,
    NAMED,
    OTHER_LAYOUTS,
    SPELLINGS,
    WEEK_SPELLINGS,
    WINDOW,
    Person,
    counted,
    random_people,
    spelled,
    summed,
)
from tests.readers.support import written

pytestmark = pytest.mark.slow

ROUNDS = int(os.environ.get("KCOR_FUZZ", "1"))
NOTHING = ("", "NA", "\0", "1900-01-01", "9999-12-31")
JUNK = (
    *("x", "two words", "#VALUE!", "2021-02-30", "2021-03", "22349", "-1", "0", "1.5", "1e400"),
    *(
        "inf",
        "<5",
        "99999999999999999999",
        "²",
        "٢٠٢١",
        "2920-11-25",
        "01/02/2021",
        "Jun 1e9",
    ),
)


def assert_reads_back(tmp_path, layout, container, spelling):
    people = random_people(Random(f"{layout} {container} {spelling}"))
    (table, options), (spell, dated) = LAYOUTS[layout], (SPELLINGS | WEEK_SPELLINGS)[spelling]
    content = CONTAINERS[container](spelled(table(people), spell), tmp_path)
    options = WINDOW | options | ({} if layout in ("durations", "summary") else dated)
    counts = kcor.read(written(tmp_path, content), **options)
    assert summed(counts) == counted(people)
    read, *fates = counts.attrs["source"]["account"]["2020-45"].values()
    assert read == sum(fates) == len(table(people))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_container_and_spelling_gives_the_same_counts(tmp_path, layout):
    spellings = list(SPELLINGS)
    spellings += WEEK_SPELLINGS if layout != "KCOR_CMR" else []
    random = Random(layout)
    for container in CONTAINERS:
        assert_reads_back(tmp_path, layout, container, "typed")
    for spelling in spellings:
        assert_reads_back(tmp_path, layout, random.choice(list(CONTAINERS)), spelling)


def damaged_text(text, random):
    rows = list(csv.reader(io.StringIO(text)))
    row = random.randrange(1, len(rows))
    match random.choice(["cut", "row doubled", "doubled", "cell", "cell"]):
        case "cut":
            return text[: random.randrange(text.index("\n"), len(text))]
        case "row doubled":
            rows.insert(random.randrange(1, len(rows)), rows[row])
        case "doubled":
            rows += rows[random.randrange(2) :]
        case "cell":
            cell = random.choice([*NOTHING, *JUNK, "2020-12-24", "2020-08-02"])
            rows[row][random.randrange(1, len(rows[row]))] = cell
    csv.writer(file := io.StringIO(), lineterminator="\n").writerows(rows)
    return file.getvalue()


def people_in(text):
    """What a careful person would read, or None where no reading is right."""

    def day(cell):
        whole = re.fullmatch(r"(20\d\d)-(\d\d)-(\d\d?)", cell)
        return None if cell in NOTHING else date(*map(int, whole.groups()))

    rows = [[*row, "", "", ""] for row in list(csv.reader(io.StringIO(text)))[1:] if row]
    if len({row[0] for row in rows}) < len(rows):
        return None
    with suppress(AttributeError, ValueError):
        return [Person(row[0], day(row[1]), [day(row[2]), day(row[3])]) for row in rows]


@pytest.mark.parametrize("seed", range(3 * ROUNDS))
def test_damaged_records_give_the_counts_of_what_is_there_or_a_refusal(tmp_path, seed):
    random, outcomes = Random(seed), set()
    for _ in range(40):
        clean = LAYOUTS["people"][0](random_people(random)).to_csv(index=False, lineterminator="\n")
        text = damaged_text(clean, random)
        try:
            counts = kcor.read(written(tmp_path, text), **WINDOW, **NAMED)
        except kcor.InputError:
            outcomes.add("refused")
            assert people_in(text) is None or clean.startswith(text), text
        else:
            outcomes.add("read")
            people = people_in(text)
            assert people is not None, text
            # An ID that is cut short may be left out as a note, with a warning.
            notes = counts.attrs["source"]["account"]["2020-45"].get("note", 0)
            assert not notes or clean.startswith(text), text
            assert summed(counts) == counted(people[: len(people) - notes]), text
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("seed", range(ROUNDS))
@pytest.mark.parametrize("layout", LAYOUTS | OTHER_LAYOUTS)
def test_damaged_text_in_any_layout_is_accounted_for_or_refused(tmp_path, layout, seed):
    random, (table, options) = Random(f"{layout} {seed}"), (LAYOUTS | OTHER_LAYOUTS)[layout]

    def assert_accounted_for(text):
        counts = kcor.read(written(tmp_path, text), **WINDOW | options)
        read, *fates = counts.attrs["source"]["account"]["2020-45"].values()
        assert read == sum(fates) == sum(map(any, csv.reader(io.StringIO(text)))) - 1, text

    refusals = 0
    for _ in range(12):
        clean = table(random_people(random)).to_csv(index=False)
        try:
            assert_accounted_for(damaged_text(clean, random))
        except kcor.InputError:
            refusals += 1
            # It was the damage that was refused, and harmless damage is not.
            assert_accounted_for(clean.replace("\n", "\n\n", 2).rstrip())
    assert refusals


@pytest.mark.parametrize("seed", range(ROUNDS))
@pytest.mark.parametrize("container", [name for name in CONTAINERS if name != "csv"])
def test_a_damaged_container_is_read_right_or_refused(tmp_path, container, seed):
    """Formats with no checksum or length cannot tell a changed byte, or a cut between rows."""
    random = Random(f"{container} {seed}")
    people = random_people(random)
    whole = CONTAINERS[container](LAYOUTS["people"][0](people), tmp_path)
    is_checked = container in ("gzip", "xz", "bzip2", "zip", "tar.gz", "xlsx")
    is_text = container in ("semicolons", "utf-16", "utf-32")

    def read(content):
        return summed(kcor.read(written(tmp_path, content), **WINDOW, **NAMED))

    assert read(whole) == counted(people)
    if is_checked:
        with pytest.raises(kcor.InputError):
            read(whole[: len(whole) * 3 // 4])
    for _ in range(3):
        at = random.randrange(len(whole))
        if at and whole[at:].lstrip(b"\0").startswith(whole[:3]):
            continue  # A cut between two streams leaves a sound file.
        changed = whole[:at] + bytes([whole[at] ^ random.randrange(1, 256)]) + whole[at + 1 :]
        for content in (whole[:at], whole + whole, changed):
            with suppress(kcor.InputError):
                found = read(content)
                if content is changed:
                    assert found == counted(people) or not is_checked
                elif container == "xpt" and len(content) < len(whole):
                    assert found in [counted(people[:rows]) for rows in range(len(people) + 1)]
                elif len(content) > len(whole) or not is_text:
                    assert found == counted(people)
