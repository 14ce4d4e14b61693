"""The three documents."""

from typing import NamedTuple


class Document(NamedTuple):
    """`folder` is under manuscript/, and `prefix` starts its numbers. Another document adds
    `named` to a number of this one, where the number alone would not tell."""

    folder: str
    title: str
    prefix: str = ""
    named: str = ""


PAPER, REPLICATION = "paper", "replication"
DOCUMENTS = {
    PAPER: Document("sections", "{}", named=" of our paper"),
    REPLICATION: Document(
        "replication",
        "Kirsch's KCOR paper, rebuilt figure by figure",
        "X",
        " of the replication",
    ),
    "supplement": Document("supplement", "Supplement to “{}”", "S"),
}


def file_of(artifact: str) -> str:
    """A figure's or a table's, named from the documents' folder."""
    return f"figures/{artifact}.pdf" if artifact.startswith("figure") else f"tables/{artifact}.csv"
