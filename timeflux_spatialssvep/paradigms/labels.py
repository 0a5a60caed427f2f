"""Whether each label has been given its frequency."""

from collections.abc import Collection, Mapping

from ..channels import listing


def check_stated(frequencies: object, labels: Collection[str], where: str) -> None:
    """Refuse a mapping of frequencies that misses a label, or names one that there is not.

    A decoder would take a label that is left out to have no flicker.
    """
    if not isinstance(frequencies, Mapping):
        return
    stated = [str(label) for label in frequencies]
    if unknown := [f"'{label}'" for label in stated if label not in labels]:
        raise ValueError(
            f"{where}: a frequency is given for {listing(unknown)}, but the classes are "
            f"{listing(list(labels))}."
        )
    if missing := [f"'{label}'" for label in labels if label not in stated]:
        raise ValueError(
            f"{where}: no frequency is given for {listing(missing)}. Give one for every class."
        )
