"""Find people who appear twice, in one table or across tables."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import polars as pl
from numpy.typing import NDArray

from kcor.core.messages import option
from kcor.readers.counts.reasons import Reason
from kcor.readers.options import NO_IDS, ReadOptions
from kcor.readers.people.identity import ID_NAME, id_hashes
from kcor.readers.people.likeness import ROWS_A_PERSON, are_plain_copies, likeness, sample_of
from kcor.readers.people.reader import PeopleReader
from kcor.readers.people.repeats import Repeats, are_words

Hashes = NDArray[np.uint64]
MOST_ID_COLUMNS, MOST_SUSPECTS = 2, 3
FIRST_ROWS, SAMPLE_ROWS = 20_000, 200_000
_MEASURE_OR_DATE = (
    r"^\s*(-?\d+[.,]\d*[1-9]\d*\s*$|(19|20)\d\d-[01]\d-[0-3]\d\b|\d\d?[./]\d\d?[./]\d\d)"
)


def _repeated(hashes: Hashes) -> Hashes:
    """Sorts in place, and gives each value once for every repeat."""
    hashes.sort()
    return hashes[1:][hashes[1:] == hashes[:-1]]


@dataclass
class _Suspect:
    """A column that may be an ID. Of a large input, all rows of one value in `one_in` are kept."""

    is_first: bool
    columns: dict[int, int] = field(default_factory=dict)
    parts: list[pl.DataFrame] = field(default_factory=list)
    one_in: int = 1

    def add(self, texts: pl.Series, people: pl.DataFrame) -> None:
        lots = texts.hash()
        if self.one_in > 1:
            is_drawn = lots % self.one_in == 0
            texts, people, lots = (
                texts.filter(is_drawn),
                people.filter(is_drawn),
                lots.filter(is_drawn),
            )
        hashes = id_hashes(texts)
        rows = sample_of(texts, hashes, people)
        self.parts.append(rows.with_columns(lot=lots.filter(hashes.is_not_null())))
        while sum(map(len, self.parts)) > SAMPLE_ROWS and self.one_in < 2**30:
            self.one_in *= 4
            self.parts = [part.filter(pl.col("lot") % self.one_in == 0) for part in self.parts]


class Doubles:
    """Without `--id-column`, a column that is named like an ID must not repeat. Any other unused
    column is an ID if the rows that share a value are too alike to be different people."""

    def __init__(self, readers: list[PeopleReader], options: ReadOptions) -> None:
        self.readers, self.is_on = readers, options.id_column is None
        self.is_searching = self.is_on and not options.weight_column
        self.ids: dict[int, list[int]] = {}
        for index, reader in enumerate(readers if self.is_on else ()):
            if named := [at for at in reader.unused if ID_NAME.fullmatch(reader.table.keys[at])]:
                self.ids[index] = named[:MOST_ID_COLUMNS]
        self._hashes: dict[int, list[Hashes]] = defaultdict(list)
        self._fingerprints: dict[int, int] = defaultdict(int)
        self._suspects: dict[str, _Suspect] = {}
        self._screened: set[int] = set()

    def columns(self, index: int) -> list[int]:
        return self.ids.get(index, [])

    def _screen(self, index: int, batch: pl.DataFrame, people: pl.DataFrame) -> None:
        """Follow the columns that show repeated people in the first rows, or hardly repeat."""
        reader, ranked = self.readers[index], []
        spare = [at for at in reader.unused if str(at) in batch and at not in self.columns(index)]
        is_bare = not reader.columns.are_durations and index not in self.ids
        for column in spare:
            texts, is_first = batch[str(column)], is_bare and column == spare[0]
            rows = sample_of(texts, id_hashes(texts), people)
            is_measure = 2 * texts.str.contains(_MEASURE_OR_DATE).sum() > len(rows)
            if not len(rows) or (is_measure and not is_first):
                continue
            distinct, shows = rows["value"].n_unique(), likeness(rows) is not None
            if shows or distinct * (ROWS_A_PERSON if is_first else 2) >= len(rows):
                ranked.append((shows, is_first, distinct, -column))
        for _, is_first, _, column in sorted(ranked, reverse=True)[:MOST_SUSPECTS]:
            suspect = self._suspects.setdefault(reader.table.keys[-column], _Suspect(is_first))
            suspect.columns[index] = -column

    def add(self, index: int, batch: pl.DataFrame, people: pl.DataFrame) -> None:
        reader = self.readers[index]
        if self.is_on and index not in self.ids and len(self.readers) > 1:
            rows = people.drop("born", strict=False).cast({pl.Categorical: pl.String})
            spare = [str(column) for column in reader.unused[:1] if str(column) in batch]
            if not reader.columns.are_durations:
                rows = rows.with_columns(id_hashes(batch[name]).alias("id") for name in spare)
            self._fingerprints[index] += int(rows.hash_rows().to_numpy().sum())
        # A repeat infection is the one row that a format gives a person twice.
        counted = people["excluded"] != Reason.REPEAT_INFECTION.value
        for slot, column in enumerate(self.columns(index)):
            hashes = id_hashes(batch[str(column)])
            self._hashes[slot].append(hashes.filter(counted).drop_nulls().to_numpy())
        if not self.is_searching or reader.columns.are_weeks:
            return
        if index not in self._screened:
            self._screened.add(index)
            self._screen(index, batch.head(FIRST_ROWS), people.head(FIRST_ROWS))
        for suspect in self._suspects.values():
            if index in suspect.columns:
                suspect.add(batch[str(suspect.columns[index])], people)

    def _take(self, slot: int) -> Hashes:
        """Each part is freed as it is copied."""
        parts = self._hashes.pop(slot)
        whole, end = np.empty(sum(map(len, parts)), np.uint64), 0
        while parts:
            part = parts.pop()
            whole[end : end + len(part)] = part
            end += len(part)
        return whole

    def _repeats(self, hashes: Hashes, columns: dict[int, int]) -> Repeats:
        places = [(self.readers[index], column) for index, column in columns.items()]
        return Repeats(places, pl.Series(hashes))

    def _judge(self, suspect: _Suspect, rows: pl.DataFrame) -> None:
        verdict = "same" if suspect.is_first and are_plain_copies(rows) else likeness(rows)
        if verdict is None:
            return
        hashes = _repeated(rows["value"].to_numpy().copy())
        repeats = self._repeats(hashes, suspect.columns)
        kinds = repeats.kinds_of_row()
        if verdict == "same" or (kinds and are_words(kinds[1])):
            raise repeats.refusal(len(hashes) if suspect.one_in == 1 else None)
        if kinds or (sizes := rows["value"].unique_counts()).min() == sizes.max():
            repeats.reader.table.warn(
                f"rows that share a {repeats.name} are so alike that they may be one "
                f"person's; each is counted as a person. {repeats.remedy()}"
            )

    def finish(self) -> None:
        for slot in range(MOST_ID_COLUMNS):
            if slot in self._hashes and len(hashes := _repeated(self._take(slot))):
                columns = {index: ids[slot] for index, ids in self.ids.items() if slot < len(ids)}
                raise self._repeats(hashes, columns).refusal(len(hashes))
        owners: dict[int, int] = {}
        for index, fingerprint in self._fingerprints.items():
            if (owner := owners.setdefault(fingerprint % 2**64, index)) != index:
                raise self.readers[index].table.error(
                    f"it has the same rows as {self.readers[owner].table.name}; give one of them, "
                    f"or {option('id_column', NO_IDS)} if they are other people"
                )
        samples = [
            (suspect, pl.concat(suspect.parts, how="diagonal").drop("lot"))
            for suspect in self._suspects.values()
        ]
        # A person's other traits repeat with the ID, which has the most values.
        samples.sort(key=lambda one: -one[1]["value"].n_unique() * one[0].one_in)
        for suspect, rows in samples:
            self._judge(suspect, rows)
