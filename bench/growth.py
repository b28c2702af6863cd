"""How the cost of a run grows with the number of frames, wells, boundary entries, materials and table rows."""
import json
import math
import tempfile
from functools import partial
from pathlib import Path
from typing import Any, Callable

from timing import Row, medians, ours, table

Case = dict[str, Any]
SOIL = {"lambda": 4e6, "shearModulus": 4e6, "biotCoefficient": 1, "biotModulus": 2e9, "viscosity": 1e-3, "permeability": 1e-12}


def square(cells: int) -> Case:
    return {
        "mesh": {"box": {"size": [1, 1], "cells": [cells, cells]}},
        "materials": [SOIL],
        "boundaries": [{"on": "ymin", "displacement": [0, 0]}, {"on": "ymax", "normalLoad": 1e4, "pressure": 0}],
        "time": {"end": 100, "steps": 4},
    }


def frames(count: int) -> Case:
    return square(1) | {"time": {"end": 100, "steps": count}}


def wells(count: int) -> Case:
    places = ([0.05 + 0.9 * (k * 0.618034 % 1), 0.05 + 0.9 * k / count] for k in range(count))
    return square(200) | {"wells": [{"at": at, "rate": f"1e-9*(1 + t/{100 + k})"} for k, at in enumerate(places)]}


def boundary_entries(count: int) -> Case:
    case = square(100)
    case["boundaries"] += [{"on": "ymax", "where": f"x < {0.1 + 0.9 * k / count}", "normalLoad": f"1 + t/{100 + k}"}
                           for k in range(count)]
    return case


def in_turn(key: str, entry: Case, count: int) -> Case:
    """Each acts for half a step of its own, so the steps grow in number with the entries."""
    case: Case = square(6) | {"time": {"end": count, "steps": count}}
    case[key] = case.get(key, []) + [entry | {"during": [k + 0.25, k + 0.75]} for k in range(count)]
    return case


def materials(count: int) -> Case:
    layers = [SOIL | {"where": f"y > {k / count}", "shearModulus": 4e6 + k} for k in range(count)]
    return square(100) | {"materials": [SOIL, *layers]}


def table_rows(count: int) -> Case:
    case: Case = square(8) | {"definitions": {"q": {"table": [[k, round(50 + 40 * math.sin(k / count))] for k in range(count)]}}}
    case["boundaries"][1]["normalLoad"] = "q"
    case["time"]["end"] = count
    return case


KINDS: dict[str, tuple[Callable[[int], Case], int]] = {
    "frames": (frames, 400),
    "wells": (wells, 400),
    "boundary entries": (boundary_entries, 1000),
    "loads in turn": (partial(in_turn, "boundaries", {"on": "ymax", "normalLoad": 1e3}), 100),
    "wells in turn": (partial(in_turn, "wells", {"at": [0.5, 0.5], "rate": 1e-6}), 100),
    "materials": (materials, 500),
    "table rows": (table_rows, 100_000),
}


def tenfold(repeats: int) -> None:
    def row(name: str) -> Row:
        make, count = KINDS[name]
        with tempfile.TemporaryDirectory() as folder:
            files = [Path(folder, f"{size}.json") for size in (count, 10 * count)]
            for file in files:
                file.write_text(json.dumps(make(int(file.stem)), separators=(",", ":")))
            fields = "output.fields=" + ("all" if make is frames else "none")
            few, many = medians(repeats, *(partial(ours, file, 1, fields) for file in files))
        return [name, count, few.seconds, many.seconds, many.seconds / few.seconds, round(many.memory)]

    table("what | count | seconds | with ten times as many | ratio | MiB", map(row, KINDS))
