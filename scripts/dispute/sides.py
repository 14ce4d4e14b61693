"""A featured dose, those whom it left behind, and the two rejoined, each against the reference."""

from dataclasses import replace

from scripts.job import Missing
from scripts.stories.featured import Featured

DOSED, LEFT, REJOINED = SIDES = "dosed", "left", "rejoined"


def left_behind(featured: Featured) -> str | None:
    """The cohort with one dose fewer, unless it is the reference or the registry lacks it."""
    labels = set(featured.table.cohort)
    if not all(label.isascii() and label.isdecimal() for label in labels):
        return None
    fewer = int(featured.cohort) - 1
    return str(fewer) if str(fewer) in labels and int(featured.reference) < fewer else None


def sides_of(featured: Featured) -> dict[str, Featured]:
    """Only the dose itself, where nobody is known to have been left behind."""
    if (left := left_behind(featured)) is None:
        return {DOSED: featured}
    table, settings = featured.table, featured.settings
    if settings.cohorts and left not in settings.cohorts:
        settings = settings.changed(cohorts=[*settings.cohorts, left])
    joined = table.cohort.mask(table.cohort.astype(int) >= int(left), featured.cohort)
    return {
        DOSED: featured,
        LEFT: replace(featured, cohort=left, settings=settings),
        REJOINED: replace(featured, table=table.assign(cohort=joined)),
    }


def require_all(featured: Featured, sides: dict[str, Featured]) -> None:
    if LEFT not in sides:
        raise Missing(
            f"{featured.place} has no dose between {featured.reference} and {featured.cohort}, "
            "so no cohort can be rejoined."
        )
