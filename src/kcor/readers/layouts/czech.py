"""The Czech national records: NZIP with its weeks, and the earlier release with whole dates."""

from kcor.core.columns import BIRTH
from kcor.readers.containers.table import Table
from kcor.readers.layouts.layout import (
    DOSES_WITH_PRODUCT_FILTER,
    OF_DATED_RECORDS,
    PersonColumns,
    RecordLayout,
    doses_without_gaps,
    numbered_doses,
    numbered_products,
    usual_strata,
)
from kcor.readers.options import ReadOptions

CZECH_ORDINALS = ("Prvni", "Druha", "Treti", "Ctvrta", "Pata", "Sesta", "Sedma")
ENGLISH_ORDINALS = ("First", "Second", "Third", "Fourth", "Fifth", "Sixth", "Seventh")
NZIP_WIDTH = 53
NZIP_FIRST_DOSE, NZIP_FIRST_PRODUCT = 10, 17
SEXES = {"1": "M", "2": "F"}


def _locate_nzip(table: Table, _: ReadOptions) -> PersonColumns:
    # Translations differ in wording, but keep the order of the columns.
    in_order = len(table.header) >= NZIP_WIDTH and table.find("Date_FirstDose") == NZIP_FIRST_DOSE

    def by_dose(czech: str, english: str, first: int) -> list[int | None]:
        if in_order:
            return [first + number for number in range(len(CZECH_ORDINALS))]
        return [
            table.find(czech.format(one), english.format(other))
            for one, other in zip(CZECH_ORDINALS, ENGLISH_ORDINALS, strict=True)
        ]

    found = by_dose("Datum_{}_davka", "Date_{}Dose", NZIP_FIRST_DOSE)
    products = by_dose("OckovaciLatkaKod_{}_davka", "VaccineCode_{}Dose", NZIP_FIRST_PRODUCT)
    names = [f"Datum_{ordinal}_davka" for ordinal in CZECH_ORDINALS]
    return PersonColumns(
        exit=table.require("DatumUmrtiLPZ", "DateOfDeathInHealthcareFacility", "DateOfDeath"),
        doses=(doses := doses_without_gaps(table, found, names)),
        birth=table.require("RokNarozeni", BIRTH),
        infection=table.require("Infekce", "Infection"),
        products=products[: min(len(doses), DOSES_WITH_PRODUCT_FILTER)],
        strata=usual_strata(table),
        sexes=SEXES,
        are_weeks=True,
    )


def _locate_dated(table: Table, _: ReadOptions) -> PersonColumns:
    return PersonColumns(
        exit=table.require("DatumUmrti"),
        doses=(doses := numbered_doses(table, "Datum_{}")),
        birth=table.require("Rok_narozeni"),
        products=numbered_products(table, "OckovaciLatkaKod_{}", len(doses)),
        strata=usual_strata(table),
        sexes=SEXES,
    )


NZIP = RecordLayout(
    "NZIP",
    "Infekce Pohlavi RokNarozeni Datum_Prvni_davka DatumUmrtiLPZ "
    "Infection Date_FirstDose DateOfDeath DateOfDeathInHealthcareFacility",
    (*OF_DATED_RECORDS, "products"),
    _locate_nzip,
)
CZECH_DATES = RecordLayout(
    "Czech records with dates",
    "Pohlavi Pohlavikod Rok_narozeni DatumUmrti Datum_1 OckovaciLatkaKod_1",
    (*OF_DATED_RECORDS, "products"),
    _locate_dated,
)
