"""Notes are told from people, and people who appear twice are found."""

import gzip

import pandas as pd
import pytest

from kcor.readers.containers import delimited
from tests.readers.support import (
    PEOPLE,
    THE_EIGHT,
    account,
    eight,
    read_people,
    refused,
    sizes,
    warnings_of,
    written,
)

IDS = {
    "numbers": list("12345678"),
    "numbered": [f"Patient {n}" for n in range(1, 9)],
    "two series": ["V 1", "V 2", "V 3", "V 4", "V 5", "Control 1", "Control 2", "V 6"],
    "hashes": [f"#{n}" for n in range(1, 9)],
    "colons": [f"ID: {n}" for n in range(1, 9)],
    "totals": [f"Total Care {n}" for n in range(1, 9)],
    "NHS": [f"943 476 591{n}" for n in range(1, 9)],
    "plates": ["AB 12 C", "X 1", "ZZ 90 QQ", "K7 2", "B 4 A", "QR 11 Z", "M 8", "T 5 T"],
    "names": [
        *("Ann Lee", "Bo Chan", "Eva Nováková", "Li Wu", "Omar Haddad"),
        *("Mary Ann O'Neil", "Jan van der Berg", "Tom Ford"),
    ],
    "first names": ["Ann", "Bo", "Eva", "Li", "Omar", "Mary", "Jan", "Tom"],
    "kanji": [
        "山田 太郎",
        "佐藤 花",
        "鈴木 一",
        "高橋 明",
        "田中 実",
        "伊藤 愛",
        "渡辺 健",
        "中村 光",
    ],
}
ORDERS = {
    "inside": range(8),
    "last": [0, 1, 2, 3, 4, 7, 5, 6],
    "first": [5, 6, 0, 1, 2, 3, 4, 7],
}
NOTES = ["Source: the registry", "# provisional", "Total", "(8 rows)", "Data are provisional,,"]


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("ids", IDS)
@pytest.mark.slow
def test_a_person_without_dates_is_no_note(tmp_path, ids, order):
    text = eight().assign(id=IDS[ids]).iloc[list(ORDERS[order])].to_csv(index=False)
    for saved in (text, text.replace(",,\n", "\n")):
        counts = read_people(written(tmp_path, saved))
        assert (sizes(counts), warnings_of(counts)) == (THE_EIGHT, "")


@pytest.mark.parametrize("note", NOTES)
@pytest.mark.parametrize("ids", ["numbers", "numbered", "names", "first names"])
def test_a_footnote_is_no_person(tmp_path, ids, note):
    text = eight().assign(id=IDS[ids]).to_csv(index=False) + f"\n{note}\n"
    counts = read_people(written(tmp_path, text))
    assert account(counts) == {"rows read": 9, "people kept": 8, "note": 1}
    assert "row 11 is a note" in warnings_of(counts)


def test_notes_inside_and_beside_a_margin(tmp_path):
    text = PEOPLE.replace("5,", "Page 1 of 2\nUnvaccinated people\n5,") + "Source: us"
    for saved in (text, "\n".join(f",{line}" for line in text.split("\n"))):
        counts = read_people(written(tmp_path, saved))
        assert (sizes(counts), account(counts)["note"]) == (THE_EIGHT, 3)


def test_a_rare_answer_among_other_rows_is_no_note(tmp_path):
    people = eight().assign(id=["yes"] * 5 + ["not stated"] * 2 + ["no"])
    assert (
        sizes(read_people(written(tmp_path, people.rename(columns={"id": "smokes"})))) == THE_EIGHT
    )


def test_a_row_of_sums_is_no_person(tmp_path):
    text = eight().assign(age=70).to_csv(index=False) + "Total,,,560\nSource: us\n"
    fates = account(read_people(written(tmp_path, text)))
    assert fates == {"rows read": 10, "people kept": 8, "note": 1, "total of other rows": 1}


def test_an_empty_row_may_be_a_person_unless_a_column_is_always_filled(tmp_path):
    people = eight().drop(columns="id")
    for doubtful in (people, people.assign(remark=["late", *[""] * 7])):
        with refused("2 rows are empty, and may or may not be people"):
            read_people(written(tmp_path, doubtful))
    text = people.assign(born=1950).to_csv(index=False) + ",,\n" * 200 + " , , \n"
    assert sizes(read_people(written(tmp_path, text), birth_column="born")) == THE_EIGHT


def test_a_lone_row_in_doubt_is_refused_until_the_flag_settles_it(tmp_path):
    path = written(tmp_path, PEOPLE + "Control 1,,\n")
    with refused("row 10: it holds only 'Control 1'.*--id-column id"):
        read_people(path)
    assert sizes(read_people(path, id_column="id"))["0"] == (6, 1)


def test_people_without_dates_may_fill_whole_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 100)
    survivors = "".join(f"Patient {n},,\n" for n in range(9, 59))
    header, rows = eight().assign(id=IDS["numbered"]).to_csv(index=False).split("\n", 1)
    counts = read_people(written(tmp_path, f"{header}\n{survivors}{rows}"))
    assert sizes(counts) == THE_EIGHT | {"0": (55, 1)}


@pytest.mark.parametrize("name", ["id", "Patient ID", "USUBJID", "person_nr", "rodné číslo"])
@pytest.mark.parametrize("place", [0, 2])
def test_a_doubled_person_is_found_under_any_name(tmp_path, name, place):
    people = eight().iloc[[*range(8), 0]]
    people.insert(place, name, people.pop("id"))
    with refused(f"row 10, column {name}: 1 rows repeat an ID, as '1' does from row 2"):
        read_people(written(tmp_path, people))


def test_overlapping_files_may_spell_ids_differently(tmp_path):
    written(tmp_path, eight()[:5], "a.csv")
    written(tmp_path, eight()[4:].assign(id=["5.0", " 6", "7", "8"]), "b.csv")
    with refused(r"b.csv, row 2.* from row 6 of .*a.csv"):
        read_people(tmp_path)
    assert sizes(read_people(tmp_path, id_column="id")) == THE_EIGHT


def test_files_that_each_number_their_rows(tmp_path):
    written(tmp_path, eight()[:4], "a.csv")
    written(tmp_path, eight()[4:].assign(id=list("1234")), "b.csv")
    with refused("--id-column none"):
        read_people(tmp_path)
    with refused("b.csv, row 2, column died: it differs from row 2 of"):
        read_people(tmp_path, id_column="id")
    assert sizes(read_people(tmp_path, id_column="none")) == THE_EIGHT


def test_the_same_rows_twice_without_ids(tmp_path):
    text = eight().assign(id="x").rename(columns={"id": "site"}).to_csv(index=False).encode()
    written(tmp_path, text, "a.csv"), written(tmp_path, gzip.compress(text), "b.csv.gz")
    with refused("b.csv.gz: it has the same rows as"):
        read_people(tmp_path)


@pytest.mark.parametrize(
    "first",
    [
        {"region": list("abababab")},
        {"household_id": list("11223344")},
        {"id": ["", "", "NA", "NA", "7", "07", "007", "8"]},
    ],
)
def test_what_repeats_in_an_ordinary_file_is_no_double(tmp_path, first):
    people = pd.DataFrame(first | {"age": 70}).join(eight().drop(columns="id"))
    assert sizes(read_people(written(tmp_path, people))) == THE_EIGHT


def test_one_row_a_dose_in_any_order(tmp_path):
    rows = ["a,2021-05-01,", "b,,", "a,2021-03-01,2021-07-01", "c,2021-07-01,", "a,2021-05-01,"]
    counts = read_people(written(tmp_path, "\n".join(["who,dose1,died", *rows])), id_column="who")
    assert sizes(counts) == {"0": (2, 0), "2": (1, 1)}
    assert account(counts) == {"rows read": 5, "people kept": 3, "further row of a person": 2}
    with refused("row 3, column who: the ID is missing"):
        read_people(written(tmp_path, "who,dose1,died\na,,\n,2021-01-05,"), id_column="who")
