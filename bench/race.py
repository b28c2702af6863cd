"""PoroHpc beside a peer on one case, with both held to within 1% of the converged answer."""
import hashlib
import json
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Iterable

from timing import BENCH, ROOT, Row, beside, gmsh_mesh, medians, on_mesh, ours, peer, table

CONVERGED = ("time.scheme=fixed-stress",)
# Converged runs take longer than the races, so their histories are kept. Delete them if the discretization changes.
ANSWERS = ROOT / "build" / "converged"

History = dict[str, list[float]]


@dataclass(frozen=True)
class Variant:
    name: str
    settings: tuple[str, ...] = ()
    peer_arguments: tuple[str, ...] = ()
    cell_size: float = 1
    ranks: tuple[int, ...] = (1, 2)


@dataclass(frozen=True)
class Selection:
    """The rows to run, and a factor on their cell sizes. No names means every variant."""
    names: list[str]
    ranks: list[int]
    coarsen: float


def distance(history: History, converged: History, columns: Iterable[str]) -> float:
    """The largest difference in any of these probes' histories, relative to that probe's largest value."""
    return max(max(abs(a - b) for a, b in zip(history[name], converged[name], strict=True))
               / max(abs(b) for b in converged[name]) for name in columns)


def converged_history(case: Path, ranks: int, *settings: str) -> History:
    key = hashlib.sha256(repr((case.read_text(), settings, CONVERGED)).encode()).hexdigest()[:12]
    path = ANSWERS / f"{case.stem}-{key}.json"
    if not path.exists():
        ANSWERS.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(ours(case, ranks, *settings, *CONVERGED).result["history"]))
    return json.loads(path.read_text())


def race(name: str, variants: list[Variant], selection: Selection, repeats: int) -> None:
    """Races NAME.json against dolfinx_NAME.py on meshes of NAME.geo. Cycles are those of elasticity and of pressure."""
    case, script = BENCH / f"{name}.json", f"dolfinx_{name}.py"
    chosen = [(variant, ranks) for variant in variants for ranks in variant.ranks
              if ranks in selection.ranks and (not selection.names or variant.name in selection.names)]
    if not chosen:
        raise SystemExit(f"no row of {name} is selected. It has " + "; ".join(f"{each.name} on ranks {list(each.ranks)}" for each in variants))

    def row(variant: Variant, ranks: int) -> Row:
        mesh = gmsh_mesh(name, variant.cell_size * selection.coarsen)
        settings = (on_mesh(mesh), *variant.settings)
        converged = converged_history(case, max(selection.ranks), *settings)
        # This run compiles the peer's forms.
        peer(script, 1, str(gmsh_mesh(name, cell_size=8)), *variant.peer_arguments)
        theirs, run = medians(repeats, partial(peer, script, ranks, str(mesh), *variant.peer_arguments),
                              partial(ours, case, ranks, *settings))
        errors = [distance(each.result["history"], converged, theirs.result["history"]) for each in (run, theirs)]
        assert max(errors) < 0.01, f"{variant.name}: the answers are {errors} from the converged one"
        counts = run.result["iterations"]
        cycles = ", ".join(str(counts[field] + counts[f"{field}ForEstimates"]) for field in ("elasticity", "pressure"))
        return [variant.name, run.result["unknowns"], ranks, *beside(run, theirs), *(f"{error:.2%}" for error in errors),
                cycles, theirs.result["iterations"], theirs.result["versions"]]

    table(f"{name} | unknowns | ranks | seconds | peer | speed-up | MiB | peer | error | peer | cycles | peer's iterations | peer",
          (row(*each) for each in chosen))
