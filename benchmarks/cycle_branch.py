"""A Hopf point and then its branch of cycles, beside AUTO-07p's solve of the same job.

The model is x' = x(1 - x) - xy/(1 + 5x), y' = y(-0.2 + bx/(1 + 5x)), with b from 1.3 to 2.
"""

import math
import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from symharvest.bifurcation.cycle_branches import cycle_branches
from symharvest.model.model import Model

REPEATS = 5  # the fastest counts, on both sides
AUTO_LIBRARY = Path(os.environ.get("AUTO_DIR", "/usr/lib/auto-07p")) / "lib"

EQUATIONS = """\
subroutine func(ndim, u, icp, par, ijac, f, dfdu, dfdp)
  integer ndim, icp(*), ijac
  double precision u(ndim), par(*), f(ndim), dfdu(ndim, ndim), dfdp(ndim, *)
  f(1) = u(1)*(1 - u(1)) - u(1)*u(2)/(1 + 5*u(1))
  f(2) = u(2)*(-0.2d0 + par(1)*u(1)/(1 + 5*u(1)))
end subroutine
subroutine stpnt(ndim, u, par, t)
  integer ndim
  double precision u(ndim), par(*), t
  par(1) = 1.3d0; u(1) = 2d0/3; u(2) = 13d0/9
end subroutine
"""
UNUSED = "".join(f"subroutine {name}\nend subroutine\n" for name in ("bcnd", "icnd", "fopt", "pvls"))

CONSTANTS = """\
NDIM=2, ILP=1, NTST=50, NCOL=4, IAD=3, ISP=2, ISW=1, NMX=500, NPR=500, JAC=0
EPSL=1e-8, EPSU=1e-8, EPSS=1e-6, DS=0.01, DSMIN=1e-5, DSMAX=0.05, IADS=1
UZSTOP={1:2.0}
"""


def ours() -> tuple[float, float, float]:
    """Seconds from the text of the model, and the period and multiplier at b = 2."""
    started = time.perf_counter()
    model = Model("x' = x*(1 - x) - x*y/(1 + 5*x); y' = y*(-0.2 + b*x/(1 + 5*x))")
    (branch,) = cycle_branches(model, "b=1.3:2")
    return time.perf_counter() - started, branch[-1].period, branch[-1].multipliers[0].real


def compile_auto(folder: Path, equations: str = EQUATIONS) -> bool:
    if not (shutil.which("gfortran") and AUTO_LIBRARY.is_dir()):
        return False
    (folder / "model.f90").write_text(equations + UNUSED)
    library = [*map(str, AUTO_LIBRARY.glob("*.o"))] or [f"-L{AUTO_LIBRARY}", "-lauto"]
    command = ["gfortran", "-O", "-fopenmp", "model.f90", *library, "-o", "model"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return True


def run_auto(folder: Path, constants: str) -> None:
    (folder / "fort.2").write_text(constants)
    environment = {**os.environ, "OMP_NUM_THREADS": "1"}
    subprocess.run([folder / "model"], cwd=folder, env=environment, check=True, capture_output=True)


def auto(folder: Path) -> tuple[float, float, float]:
    started = time.perf_counter()
    run_auto(folder, f"IPS=1, IRS=0, ICP=[1]\n{CONSTANTS}")
    shutil.copy(folder / "fort.8", folder / "fort.3")
    run_auto(folder, f"IPS=2, IRS=2, ICP=[1,11]\n{CONSTANTS}")
    seconds = time.perf_counter() - started
    period = (folder / "fort.7").read_text().split()[-1]
    multiplier = [line for line in (folder / "fort.9").read_text().splitlines() if "Multiplier  2" in line][-1]
    return seconds, float(period), float(multiplier.split()[-1])


def measure() -> dict:
    seconds, period, multiplier = min(ours() for _ in range(REPEATS))
    with tempfile.TemporaryDirectory() as name:
        peer = min(auto(Path(name)) for _ in range(REPEATS)) if compile_auto(Path(name)) else None
    peer_seconds, *expected = peer or (None, 37.172861, 1.17435e-4)
    return {
        "job": "Hopf point, then the cycle branch to b = 2",
        "ours_seconds": seconds,
        "peer": "AUTO-07p's solve",
        "peer_seconds": peer_seconds,
        "agree": math.isclose(period, expected[0], rel_tol=1e-6)
        and math.isclose(multiplier, expected[1], rel_tol=1e-5),
        "note": f"Period {period:.8g}, multiplier {multiplier:.6g}."
        + ("" if peer else " AUTO is not installed, so the answer is compared with its recorded one."),
    }


if __name__ == "__main__":
    print(measure())
