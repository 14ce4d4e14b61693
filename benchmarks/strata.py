"""`kcor analyze` on many strata of the Czech counts, with the report, beside the release."""

from benchmarks.analyze import compare


def run() -> None:
    compare("--end", "2024-16", "--bands", "input", "--by", "Sex,DCCI", rounds=1)
