"""KRF, Kirsch's format of records."""

from kcor.core.columns import BIRTH
from kcor.readers.containers.table import Table
from kcor.readers.layouts.layout import (
    OF_DATED_RECORDS,
    PersonColumns,
    RecordLayout,
    numbered_doses,
    numbered_products,
    usual_strata,
)
from kcor.readers.options import ReadOptions


def _locate(table: Table, _: ReadOptions) -> PersonColumns:
    return PersonColumns(
        exit=table.require("DeathDate"),
        doses=(doses := numbered_doses(table, "V{}Date")),
        birth=table.require(BIRTH),
        censor=table.find("CensorDate"),
        products=numbered_products(table, "V{}Brand", len(doses)),
        strata=usual_strata(table),
    )


KRF = RecordLayout(
    "KRF",
    "DeathDate CensorDate V1Date V1Brand V2Date V2Brand",
    (*OF_DATED_RECORDS, "products"),
    _locate,
)
