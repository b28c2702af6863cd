"""The second everyday workload: seasonal pumping under an aquitard, on flat cells."""
from race import Selection, Variant, race


def beside_peer(selection: Selection, repeats: int) -> None:
    race("basin", [Variant("P1-P1")], selection, repeats)
