"""Exact analysis of population models, and verdicts on claims about them.

These names are the whole public interface. Each is imported on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "errors": "InputError InputWarning",
    "model.model": "Model",
    "model.files": "save",
    "model.scaling": "change_variables",
    "sources": "load load_claims check assert_claim",
    "local.equilibria": "equilibria",
    "local.equilibrium": "Equilibria Equilibrium",
    "local.bifurcation": "Bifurcation Bifurcations",
    "local.bionomic": "bionomic_equilibria",
    "local.expansions": "center_manifold lyapunov_coefficients",
    "numeric.bifurcations": "bifurcations",
    "numeric.fields": "lambdify",
    "numeric.orbits": "orbit",
    "numeric.cycles": "cycles",
    "numeric.cycle_branches": "cycle_branches",
    "numeric.separatrices": "separatrices",
    "numeric.sweeps": "sweep",
    "regions.dulac": "dulac",
    "regions.trapping": "trapping_region",
    "claims.claim": "Claim",
    "claims.verdict": "Verdict Verdicts",
    "claims.strategies": "samples",
    "claims.words": (
        "stable unstable saddle node focus hopf supercritical subcritical saddle_node transcritical pitchfork "
        "bogdanov_takens no_cycles bounded permanent globally_stable invariant "
        "trace det l1 l2 sigma count jacobian divergence rate_of center_flow approx"
    ),
    "output.report": "report",
    "output.figures.portraits": "phase_portrait",
    "output.figures.series": "time_series",
    "output.figures.diagrams": "bifurcation_diagram parameter_plane",
    "output.figures.counterexamples": "plot_counterexample",
    "output.explorer": "explore",
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names.split()}
__all__ = list(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'symharvest' has no attribute '{name}'")
    value = globals()[name] = getattr(import_module(f"symharvest.{_HOME_OF[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted(__all__)
