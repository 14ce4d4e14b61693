"""What a new version of Snakemake may break. test_install.py covers `uses_conda`."""

import ast
import hashlib
import re

from tests.support import ROOT
from workflow.support.internals import records


def test_a_record_has_the_fields_that_we_read(built):
    record = records(built.root)["results/tables/table6.csv"]
    assert (record["rule"], record["log"]) == ("table6", ["results/logs/table6.log"])
    assert record["endtime"] > record["starttime"] - 1 > 0
    assert "data/published.csv" in record["input"]
    digest = hashlib.sha256((built.root / "data/published.csv").read_bytes()).hexdigest()
    assert record["input_checksums"]["data/published.csv"].endswith(digest)
    (call,) = map(ast.literal_eval, record["params"])
    assert call["script"] == "tables.simulations.cox_null"


def test_nothing_else_reaches_into_snakemake():
    paths = [ROOT / "Snakefile", *ROOT.glob("workflow/**/*.smk"), *ROOT.glob("workflow/**/*.py")]
    text = "".join(path.read_text() for path in paths if path.name != "internals.py")
    imported = set(re.findall(r"^ *(?:from|import) (snakemake\b[\w.]*)", text, re.MULTILINE))
    assert imported == {"snakemake.cli", "snakemake.utils"}
    assert set(re.findall(r"\bworkflow\.(\w+)", text)) <= {"commands", "diff", "support", "md"}
