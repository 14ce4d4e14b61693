"""Write tables as the sheets of a workbook."""

import gc
import io
import re
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from kcor.core.errors import InputError

SHEET_ROWS = 1_048_575


def write_workbook(sheets: dict[str, pd.DataFrame], path: Path) -> None:
    packed, failure = io.BytesIO(), None
    with TemporaryDirectory() as rows:
        try:
            _fill_workbook(sheets, packed, rows)
        except FileCreateError as error:
            failure = OSError(*error.args[0].args)
    if failure:
        gc.collect()  # XlsxWriter leaves its archive open, which would complain as Python exits.
        raise failure
    path.write_bytes(packed.getvalue())


def _fill_workbook(sheets: dict[str, pd.DataFrame], file: io.BytesIO, scratch: str) -> None:
    options = {"strings_to_formulas": False, "strings_to_urls": False, "constant_memory": True}
    with xlsxwriter.Workbook(file, options | {"tmpdir": scratch}) as workbook:
        # The time of writing would make two runs differ.
        workbook.set_properties({"created": datetime(2000, 1, 1)})
        for name, table in sheets.items():
            if len(table) > SHEET_ROWS:
                raise InputError(f"{len(table):,} rows do not fit a sheet; write CSV files instead")
            sheet = workbook.add_worksheet(name)
            sheet.set_column(0, table.shape[1] - 1, 13)
            sheet.freeze_panes(1, 0)
            for row, values in enumerate([tuple(table), *table.itertuples(index=False)]):
                for column, value in enumerate(values):
                    if isinstance(value, str) and not re.fullmatch(r"-?(0|[1-9]\d{0,8})", value):
                        sheet.write_string(row, column, value)
                    elif np.isinf(float(value)):
                        sheet.write_string(row, column, "inf")
                    else:
                        sheet.write_number(row, column, float(value))
