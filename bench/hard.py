"""Ordinary models that are hard for multigrid, each beside its mesh with one ordinary material."""
import json
import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from timing import BENCH, Row, example, gmsh_mesh, medians, on_mesh, ours, table

CLAY = {"youngsModulus": 3e6, "poissonRatio": 0.35, "biotCoefficient": 1, "biotModulus": 4e9,
        "viscosity": 1e-3, "permeability": 1e-16}
CONCRETE = {"youngsModulus": 3e10, "poissonRatio": 0.2, "biotCoefficient": 0.5, "biotModulus": 1e10,
            "viscosity": 1e-3, "permeability": 1e-18}
# A block that stands on its base and drains at its top.
BLOCK = ['boundaries=[{"on":"zmin","displacement":[0,0,0]},{"on":"zmax","pressure":0}]', "time.steps=4",
         "mesh.box.cells=[32,32,32]", "materials.0.permeabilityLaw=null"]
# Seven layers that no coarse level follows.
LAYERS = ["definitions.hard=sin(23*z) > 0", "materials.0.permeability=if(hard, 1, 1e-6)",
          "materials.0.lambda=if(hard, 1e3, 1)", "materials.0.shearModulus=if(hard, 1e3, 1)"]


@dataclass
class HardModel:
    name: str
    case: Path
    ordinary: list[str]
    change: list[str]


def models() -> list[HardModel]:
    raft = [on_mesh(gmsh_mesh("raft")), "materials=" + json.dumps([CLAY])]
    concrete = ["materials=" + json.dumps([{"region": "clay", **CLAY}, {"region": "raft", **CONCRETE}])]
    beds = ["definitions.hard=sin(1.4*z) > 0", "materials.0.youngsModulus=if(hard, 3e9, 3e6)",
            "materials.0.permeability=if(hard, 1e-12, 1e-16)"]
    quadratic = [*BLOCK, "discretization.element=P2-P1", "mesh.box.cells=[16,16,16]", "materials.0.lambda=1.5"]
    return [
        HardModel("Concrete raft on soft clay", BENCH / "ground.json", raft, concrete),
        HardModel("Thin stiff layers", example("cube"), BLOCK, LAYERS),
        HardModel("Stiff layers that cut the raft's cells", BENCH / "ground.json", raft, beds),
        HardModel("P2-P1, Poisson ratio 0.4999", example("cube"), quadratic, ["materials.0.lambda=4999"]),
        HardModel("Cells 50 by 50 by 1", example("cube"), BLOCK, ["mesh.box.size=[50,50,1]"]),
        HardModel("Cells 1 by 1 by 50", example("cube"), [*BLOCK, 'boundaries.0.on="all"'], ["mesh.box.size=[1,1,50]"]),
    ]


def beside_ordinary(repeats: int) -> None:
    def row(model: HardModel) -> Row:
        ordinary = partial(ours, model.case, 1, *model.ordinary)
        plain, hard = medians(repeats, ordinary, partial(ordinary, *model.change))
        counts = [run.result["iterations"] for run in (hard, plain)]
        switched = ", ".join(re.findall(r"the (\w+) system resists", hard.output)) or "no"
        return [model.name, hard.seconds, plain.seconds, hard.seconds / plain.seconds,
                *(count["elasticity"] + count["elasticityForEstimates"] for count in counts), switched]

    table("model | seconds | ordinary | ratio | elasticity cycles | ordinary | switched solver", map(row, models()))
