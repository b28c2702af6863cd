"""The messages and global sums of a time step on many ranks, as PETSc's log counts them."""
import re
from typing import Iterable

from ground import CASE
from timing import Row, Timing, example, gmsh_mesh, iterations, on_mesh, ours, table

RANKS = 64
STEPS = (2, 6)


def count(run: Timing, name: str) -> list[float]:
    """The numbers of a line at the top of the log: the largest on a rank, then its ratio to the least, the mean and the sum."""
    line = re.findall(rf"^MPI (?:{name}):(.*)", run.output, re.M)[0]
    return [float(word) for word in line.split()]


def on_many_ranks(_: int) -> None:
    """The ranks share the cores, so only counts and answers mean anything. A step is the difference of two runs."""
    workloads = {
        "cube": (example("cube"), 1 / 16, ["solver.tolerance=1e-8"]),
        "ground": (CASE, 2.5e6 / 3, [on_mesh(gmsh_mesh("ground"))]),
    }

    def rows() -> Iterable[Row]:
        for name, (case, size, settings) in workloads.items():
            def run(ranks: int, steps: int) -> Timing:
                return ours(case, ranks, *settings, f"time.steps={steps}", f"time.end={steps * size}", "-log_view")

            one, short, long = run(1, STEPS[1]), run(RANKS, STEPS[0]), run(RANKS, STEPS[1])
            difference = max(abs(long.result["norms"][key] / value - 1) for key, value in one.result["norms"].items())

            def a_step(line: str, column: int) -> int:
                return round((count(long, line)[column] - count(short, line)[column]) / (STEPS[1] - STEPS[0]))

            messages = "Msg Count|Messages"
            yield [name, iterations(one), iterations(long), f"{difference:.0e}",
                   a_step(messages, 3), a_step(messages, 0), a_step("Reductions", 0)]

    table(f"case | iterations on 1 rank | on {RANKS} | norms differ by | messages a step | on the busiest rank | global sums a step",
          rows())
