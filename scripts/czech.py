"""Where the Czech registry is published, and how its files are recognised."""

from pathlib import Path

from scripts.download_record import address_of

URL = (
    "https://data.mzcr.cz/data/distribuce/402/"
    "Otevrena-data-NR-26-30-COVID-19-prehled-populace-2024-01.csv"
)
FILE_NAME = URL.rpartition("/")[2]
# Kirsch's gzip of the same file. Its address and hash are from his Git LFS pointer.
MIRROR = (
    "https://media.githubusercontent.com/media/skirsch/KCOR/"
    f"1b863dd6fd6f838ee32fa6bfe9e023c273d6a2fb/data/Czech/{FILE_NAME}.gz"
)
MIRROR_SHA256 = "a4e94aa6e589e576e6d9e0b928a89bf0e6b2d32cd0f146332f9da782afd39ac0"
# His own counts, KCOR_CMR.xlsx, which have the enrollment 2022-26 too.
WORKBOOK_SHA256 = "b736e53c4d84d709c68ff364f2a415483e3d26b35669debd8bdae3f82c7a6c9c"
# The file's layout, as the readers name it, and its rows with and without reinfections.
FORMAT, ROWS = "NZIP", (12_597_668, 12_125_969)
# The column for deaths with COVID-19: Kirsch's counts of them, and the records' week of each.
COVID_IN_COUNTS, COVID_IN_RECORDS = "Dead_COVID", "Umrti"
# As recorded by another project, and not confirmed here.
RECORDS_SHA256 = "fd8cf16b1d09f08ec3d1209135ebd651153ac7b4b9a4392927d3d68decad107b"
# The weekly counts of the enrollments 2021-24 and 2022-06, from Kirsch's workbooks.
COUNTS_SHA256 = (
    "fcdf0336a2fe67bb8a6bc43e925008080c77829cbf06b93299a1ad4d78673e06",
    "389dd515d57ef85a92827edb5998ae06380ad5fb98dd4071cfd5aca872151fed",
)
KNOWN_SHA256 = RECORDS_SHA256, MIRROR_SHA256, WORKBOOK_SHA256, *COUNTS_SHA256


def is_czech(path: Path, digest: str) -> bool:
    """By its SHA-256, or by having come from the real address. A name proves nothing."""
    return digest in KNOWN_SHA256 or address_of(path, digest) in (URL, MIRROR)
