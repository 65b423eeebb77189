"""The homoclinic curve of the Hu-Cao model at beta = gamma = 1/2, beside HomCont's solve in AUTO-07p."""

import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
from cycle_branch import compile_auto, run_auto

import symharvest as sh

EQUATIONS = """\
subroutine func(ndim, u, icp, par, ijac, f, dfdu, dfdp)
  integer ndim, icp(*), ijac
  double precision u(ndim), par(*), f(ndim), dfdu(ndim, ndim), dfdp(ndim, *)
  f(1) = u(1)*(1 - u(1) - u(2))
  f(2) = u(2)*(par(2) - par(1)/(0.5d0 + u(2)) - 0.5d0*u(2)/u(1))
end subroutine
subroutine stpnt(ndim, u, par, t)
  integer ndim
  double precision u(ndim), par(*), t
  par(1) = 2.1d0; par(2) = 2.7d0; u(1) = 0.375d0; u(2) = 0.625d0
end subroutine
"""
COMMON = "NDIM=2, NTST=60, NCOL=4, IAD=3, ISW=1, NMX=2000, NPR=9999, JAC=0, ILP=0, IADS=1\n"
COMMON += "EPSL=1e-8, EPSU=1e-8, EPSS=1e-6, DSMIN=1e-7\n"
LOOP = "IPS=9, IRS=3, ISP=0, ICP=[1,2], NUNSTAB=1, NSTAB=1, IEQUIB=1, ITWIST=0, ISTART=4, DSMAX=0.05\n"
ALPHA_AT_3 = 2.414777647  # where delta = 3


def homcont(folder: Path) -> float:
    """From an equilibrium to the Hopf point, along the cycle to a long period, and along the loop both ways."""
    start = time.perf_counter()
    for constants in (
        "IPS=1, IRS=0, ISP=2, ICP=[1], DS=0.005, DSMAX=0.02, STOP=['HB1']\n",
        "IPS=2, IRS=2, ISP=0, ICP=[1,11], DS=0.005, DSMAX=0.05, THL={11:0.0}, UZSTOP={11:200.0}\n",
    ):
        run_auto(folder, COMMON + constants)
        shutil.copy(folder / "fort.8", folder / "fort.3")
    run_auto(folder, COMMON + LOOP + "DS=-0.01, UZSTOP={2:2.51}\n")
    run_auto(folder, COMMON + LOOP + "DS=0.01, UZSTOP={2:3.0}\n")
    seconds = time.perf_counter() - start
    assert f"{ALPHA_AT_3:.4f}"[:-1] in (folder / "fort.7").read_text().splitlines()[-1]
    return seconds


def ours() -> tuple[float, float]:
    start = time.perf_counter()
    model = sh.load("hu-cao").with_values(beta="1/2", gamma="1/2")
    curves = sh.bifurcations(model, "alpha=1.9:2.5", "delta=2.4:3", with_global=True).curves
    points = np.array(next(curve for curve in curves if curve.kind == "homoclinic").points)
    return time.perf_counter() - start, float(points[points[:, 1].argmax(), 0])


def measure() -> dict:
    seconds, alpha = min(ours() for _ in range(2))
    with tempfile.TemporaryDirectory() as name:
        peer = min(homcont(Path(name)) for _ in range(5)) if compile_auto(Path(name), EQUATIONS) else None
    return {
        "job": "Hu–Cao's homoclinic curve",
        "ours_seconds": seconds,
        "peer_seconds": peer,
        "agree": abs(alpha - ALPHA_AT_3) < 1e-6,
        "note": f"It ends at alpha = {alpha:.9f}.",
    }
