"""The containers that kcor opens. A new one is a module, a line here and its suffix in `paths`."""

from collections.abc import Iterator

from kcor.core.errors import InputError
from kcor.readers.containers import (
    archives,
    columnar,
    compression,
    delimited,
    statistical,
    unread,
    workbooks,
)
from kcor.readers.containers.source import NoTable, Search, Source
from kcor.readers.containers.table import Table
from kcor.readers.limits import MAX_NESTING

# The first that matches opens a source.
CONTAINERS = (
    compression.GZIP,
    compression.XZ,
    compression.BZIP2,
    compression.OTHER,
    archives.TAR,
    workbooks.WORKBOOK,
    archives.ZIP,
    columnar.PARQUET,
    columnar.ARROW,
    columnar.ARROW_STREAM,
    statistical.STATA,
    statistical.SPSS,
    statistical.SAS,
    statistical.SAS_TRANSPORT,
    unread.OTHER_DATA,
    unread.CATALOGUE,
    delimited.DELIMITED,
)


def tables_in(source: Source, search: Search, depth: int = 0) -> Iterator[Table | NoTable]:
    """Every table, however it is packed, and the reason for each part that holds none."""
    if depth > MAX_NESTING:
        raise InputError(f"{source.name}: it is packed over {MAX_NESTING} deep; unpack it first")
    container = next(one for one in CONTAINERS if one.matches(source))
    try:
        for found in container.open(source, search):
            yield from [found] if isinstance(found, Table) else tables_in(found, search, depth + 1)
    except NoTable as reason:
        yield reason
