"""The comparison that `Analysis.plot` is asked for."""

from kcor.analysis.result.comparison import Comparison
from kcor.analysis.result.whole import Result
from kcor.core.columns import in_label_order
from kcor.core.errors import InputError

LABELS_NAMED = 12


def choose(result: Result, **labels: object) -> Comparison:
    """The most prominent one whose place has these labels. None stands for any label."""
    found, chosen = result.ranked, list[str]()
    for name, label in labels.items():
        if label is None:
            continue
        theirs = [getattr(one.place, name) for one in found]
        if str(label) not in theirs:
            known = [repr(one) for one in in_label_order(theirs)]
            if len(known) > LABELS_NAMED:
                known[LABELS_NAMED:] = [f"and {len(known) - LABELS_NAMED} more in `comparisons`"]
            among = f" with {' and '.join(chosen)}" if chosen else ""
            raise InputError(
                f"no comparison{among} has {name}={label!r}; choose from {', '.join(known)}"
            )
        found = [one for one, own in zip(found, theirs, strict=True) if own == str(label)]
        chosen.append(f"{name}={label!r}")
    return found[0]
