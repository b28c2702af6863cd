"""The messages and global sums of a time step on many ranks, as PETSc's log counts them."""
import re

from ground import CASE
from timing import Row, example, gmsh_mesh, iterations, on_mesh, ours, table

RANKS = 64
SET_UP = ("Mesh", "Assembly", "SolverSetup", "Coupling")
WORKLOADS = {"cube": example("cube"), "ground": CASE}


def a_step(log: str, steps: int) -> tuple[int, int]:
    """All ranks' messages, and the global sums, in the stages that are not set-up."""
    stages = re.findall(r"^ *\d+: +(\w[\w ]*): +(\d.*%)\s*$", log, re.M)
    counts = [numbers.replace("%", " ").split() for name, numbers in stages if name not in SET_UP]
    messages, sums = (round(sum(float(row[column]) for row in counts) / steps) for column in (4, 8))
    return messages, sums


def on_many_ranks(_: int) -> None:
    """The ranks share the cores, so only counts and answers mean anything."""
    def row(name: str) -> Row:
        case = WORKLOADS[name]
        mesh = [on_mesh(gmsh_mesh("ground"))] if case == CASE else []
        settings = (*mesh, "-log_view")
        one, many = (ours(case, ranks, *settings) for ranks in (1, RANKS))
        difference = max(abs(many.result["norms"][key] / value - 1) for key, value in one.result["norms"].items())
        return [name, iterations(one), iterations(many), f"{difference:.0e}", *a_step(many.output, many.result["steps"])]

    table(f"case | iterations on 1 rank | on {RANKS} | norms differ by | messages a step | global sums a step",
          map(row, WORKLOADS))
