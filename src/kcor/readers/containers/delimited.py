"""Delimited text, streamed in blocks so that memory does not grow with the file."""

import csv
import io
import re
from collections.abc import Iterator

import polars as pl

from kcor.core.columns import name_key
from kcor.core.errors import marked
from kcor.core.messages import option
from kcor.readers.containers.source import Container, NoTable, Search, Source
from kcor.readers.containers.table import (
    HEADER_SEARCH_ROWS,
    Table,
    find_header,
    header_score,
    read_ahead,
)
from kcor.readers.containers.text import (
    CODE_PAGES,
    SAMPLE_BYTES,
    LongLine,
    blocks,
    chunks,
    is_utf8,
    wide_encoding,
)
from kcor.readers.limits import MAX_COLUMNS, MAX_LINE_BYTES

BLOCK_BYTES = 16 << 20
SEPARATORS = ",;\t|"
# What R's write.table puts between cells, unless told otherwise.
SPACE = " "


def _split(line: str, separator: str) -> list[str]:
    """A line with too many cells is cut just past the limit."""
    line = separator.join(line.split(separator, 2 * MAX_COLUMNS)[: 2 * MAX_COLUMNS])
    return next(csv.reader([line], delimiter=separator, skipinitialspace=separator != SPACE), [])


def _has_row_names(header: str, lines: list[str], separator: str, known: set[str]) -> bool:
    """R's write.table starts each row with its name, and gives that column no heading.

    A last column without a heading looks much the same, so the first cells must be R's too:
    quoted unlike the numbers beside them, or counting from 1 where the first heading is no ID's.
    """
    names, lines = _split(header, separator), [line for line in lines if line.strip()]
    rows = [_split(line, separator) for line in lines]
    if {len(row) for row in rows} != {len(names) + 1} or not any(row[-1].strip() for row in rows):
        return False
    firsts = [row[0] for row in rows]
    if header.startswith('"') and all(line.startswith('"') for line in lines):
        quotes_all = all(line.count('"') >= 2 * len(rows[0]) for line in lines)
        if not quotes_all:
            return len(set(firsts)) == len(rows)
    second_is_id = len({row[1] for row in rows}) == len(rows)
    is_counted = len(rows) > 2 and firsts == [str(number + 1) for number in range(len(rows))]
    return is_counted and (second_is_id or name_key(names[0]) in known)


def _code_page(sample: bytes, known: set[str]) -> str:
    def names_found(code_page: str) -> int:
        text = name_key(sample[:20_000].decode(code_page, "replace"))
        return sum(name in text for name in known if not name.isascii())

    return max(CODE_PAGES, key=names_found)


class _Delimited:
    def __init__(self, source: Source, search: Search) -> None:
        self.source = source
        self.encoding = search.encoding or wide_encoding(source.head)
        csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES + 1))
        sample = self._sample(search.known)
        self.code_page = CODE_PAGES[0] if is_utf8(sample) else _code_page(sample, search.known)
        text = sample.decode("utf-8" if is_utf8(sample) else self.code_page, "replace")
        lines = re.sub("[\0\r]", "", text).split("\n")[:HEADER_SEARCH_ROWS]
        if not text.strip("\0 \t\r\n"):
            raise NoTable(f"{source.name}: the file is empty")
        candidates = []
        for separator in SEPARATORS + SPACE:
            rows = [_split(line, separator) for line in lines]
            line = find_header(rows, search.known)
            score = header_score(rows[line], search.known)
            cells = 0 if separator == SPACE else len(rows[line])  # Spaces win no tie.
            candidates.append((score, cells, separator, line))
        _, _, self.separator, self.header_line = max(candidates, key=lambda found: found[:2])
        # Polars takes a quote after a space literally.
        self.spaced = self.separator != SPACE and any(
            re.search(re.escape(self.separator) + ' +("|$)', text) for text in lines
        )
        header, *below = lines[self.header_line :]
        has_row_names = _has_row_names(header, below, self.separator, search.known)
        self.table = Table(
            source.name,
            source.titles,
            [""] * has_row_names + _split(header, self.separator),
            self.read,
            point_is_usual=self.separator in (",", SPACE),
            takes_encoding=True,
            encoding_hint=""
            if is_utf8(sample)
            else f"; the text is not UTF-8, so try {option('encoding')}",
        )
        if has_row_names:
            self.table.choose(
                "each row starts with a row name, as R writes them, which is not used"
            )

    def _sample(self, known: set[str]) -> bytes:
        """The first rows. A picture or a document beside the data may have no rows at all."""
        try:
            return next(blocks(self.source, self.encoding, SAMPLE_BYTES), b"")
        except LongLine as error:
            start = next(chunks(self.source, None, SAMPLE_BYTES)).replace(b"\0", b"")
            cells = re.split(f"[{SEPARATORS}\r\n]", start.decode(errors="replace"))
            if not header_score(cells, known):
                raise NoTable(marked(error)) from None
            raise

    def _parse_quickly(self, block: bytes, columns: list[int]) -> pl.DataFrame:
        names = [str(index) for index in range(max(columns) + 1)]
        return pl.read_csv(
            self.separator.join(names).encode() + b"\n" + block,
            separator=self.separator,
            columns=columns,
            schema=dict.fromkeys(names, pl.String),
            truncate_ragged_lines=True,
        )

    def _parse_leniently(self, block: bytes, columns: list[int], row: int) -> pl.DataFrame:
        text = re.sub(rf'" +(?={re.escape(self.separator)}|\r?\n)', '"', block.decode())
        text = block.decode() if self.separator == SPACE else text
        reader = csv.reader(
            io.StringIO(text, newline=""),
            delimiter=self.separator,
            skipinitialspace=self.separator != SPACE,
            strict=True,
        )
        rows: list[list[str | None]] = []
        try:
            for cells in reader:
                rows.append([cells[i] if i < len(cells) else None for i in columns])
        except csv.Error as error:
            raise self.table.error(f"a quote is not closed ({error})", row + len(rows)) from None
        return pl.DataFrame(rows, {str(index): pl.String for index in columns}, orient="row")

    def _as_utf8(self, block: bytes) -> bytes:
        if is_utf8(block):
            return block
        name = self.code_page.replace("cp125", "Windows-125")
        self.table.warn(
            f"the text is not UTF-8, so it is read as {name}; {option('encoding')} names another"
        )
        return block.decode(self.code_page, "backslashreplace").encode()

    def read(self, columns: list[int]) -> Iterator[pl.DataFrame]:
        table, row = self.table, self.header_line + 2
        overflow = len(table.header)
        wanted = [*columns, overflow]
        for number, block in enumerate(read_ahead(blocks(self.source, self.encoding, BLOCK_BYTES))):
            if number == 0:
                block = block.split(b"\n", self.header_line + 1)[-1]
            block = self._as_utf8(block)
            try:
                batch = None if self.spaced else self._parse_quickly(block, wanted)
            except pl.exceptions.PolarsError:
                batch = None
            if batch is None:
                batch = self._parse_leniently(block, wanted, row)
            batch = batch.with_row_index("row", offset=row)
            extra = batch.filter(pl.col(str(overflow)).str.strip_chars() != "")
            if len(extra):
                raise table.error(
                    "the row has more cells than the header; a value that holds "
                    f"{self.separator!r} needs quotes, and a column of row names needs a heading",
                    extra["row"][0],
                )
            row += len(batch)
            yield batch.drop(str(overflow))


DELIMITED = Container(lambda _: True, lambda source, search: [_Delimited(source, search).table])
