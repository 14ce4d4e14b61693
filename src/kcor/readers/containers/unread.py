"""Kinds of file that kcor knows but cannot read, each with the way on."""

import re

from kcor.core.errors import InputError
from kcor.readers.containers.source import Container, NoTable, Search, Source

FROM_R = "in R, save the table with write.csv(x, 'x.csv') or arrow::write_parquet"
DATA = {
    rb"RD[XAB][23]\n": f"an R workspace (.rda or .RData); {FROM_R}",
    rb"X\n\x00\x00\x00[\x02\x03]|A\n[23]\n\d": f"an R object (.rds); {FROM_R}",
    rb"FEA1": "Feather of version 1; save it as version 2, or as Parquet",
}
SAS_CATALOGUE = bytes(12) + bytes.fromhex("c2ea8163")


def _kind(source: Source) -> str | None:
    return next((kind for magic, kind in DATA.items() if re.match(magic, source.head)), None)


def _refuse(source: Source, _: Search) -> list[Source]:
    raise InputError(f"{source.name}: kcor does not read {_kind(source)}")


def _pass_over(source: Source, _: Search) -> list[Source]:
    raise NoTable(
        f"{source.name}: a SAS catalogue holds only labels, which are read if it lies unpacked "
        "beside its .sas7bdat"
    )


OTHER_DATA = Container(lambda source: _kind(source) is not None, _refuse)
CATALOGUE = Container(lambda source: source.head.startswith(SAS_CATALOGUE), _pass_over)
