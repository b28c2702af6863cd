"""What several fluid networks cost, on the mesh of the everyday workload."""
import json
from functools import partial
from typing import Any

from ground import CASE
from timing import gmsh_mesh, iterations, medians, on_mesh, ours, table

# Each network's share of Biot's coefficient and of the storage, and its permeability over the material's.
NETWORKS = {"a": (0.4, 1.0), "b": (0.3, 0.1), "c": (0.2, 1e-2), "d": (0.1, 1e-4)}


def with_networks(transfer: float) -> list[str]:
    """Splits each material into a chain of networks. The transfer is a multiple of its 1/E for each step."""
    case = json.loads("".join(line for line in CASE.read_text().splitlines() if not line.startswith("//")))
    step = case["time"]["end"] / case["time"]["steps"]
    names = list(NETWORKS)
    material: dict[str, Any]
    for material in case["materials"]:
        alpha, modulus, permeability = (material.pop(key) for key in ("biotCoefficient", "biotModulus", "permeability"))
        material["networks"] = {
            name: {"biotCoefficient": share * alpha, "storage": share / modulus, "permeability": factor * permeability}
            for name, (share, factor) in NETWORKS.items()}
        material["transfer"] = [{"between": pair, "coefficient": transfer / material["youngsModulus"] / step}
                                for pair in zip(names, names[1:])]
    for boundary in case["boundaries"]:
        if "pressure" in boundary:
            boundary["pressure"] = dict.fromkeys(names, boundary["pressure"])
    return [f"networks={json.dumps(names)}", *(f"{key}={json.dumps(case[key])}" for key in ("materials", "boundaries"))]


def beside_one(repeats: int) -> None:
    """Four networks at transfers from none to merged, beside the case as it is."""
    mesh = on_mesh(gmsh_mesh("ground"))
    transfers = (0, 1, 1e4, 1e8)
    runs = medians(repeats, partial(ours, CASE, 1, mesh),
                   *(partial(ours, CASE, 1, mesh, *with_networks(transfer)) for transfer in transfers))
    table("transfer | seconds | ratio | MiB | cycles",
          ([name, run.seconds, run.seconds / runs[0].seconds, round(run.memory),
            iterations(run)]
           for name, run in zip(["one network", *(f"{transfer:g}" for transfer in transfers)], runs)))
