"""The whole public interface."""

from .bifurcation.all_kinds import bifurcations
from .bifurcation.bifurcation_results import Bifurcation, Bifurcations
from .bifurcation.cycle_branches import cycle_branches
from .bifurcation.expansions import center_manifold, lyapunov_coefficients
from .bifurcation.regime_results import Regime, Regimes
from .bifurcation.regimes import regimes
from .claims.claim import Claim
from .claims.strategies import samples
from .claims.verdict import Verdict, Verdicts
from .claims.words import (
    approx,
    backward,
    bautin,
    bogdanov_takens,
    bounded,
    center_flow,
    codimension,
    count,
    cusp,
    det,
    divergence,
    eventually,
    focus,
    forward,
    globally_stable,
    heteroclinic,
    homoclinic,
    hopf,
    invariant,
    jacobian,
    l1,
    l2,
    max_yield,
    no_cycles,
    node,
    oscillates,
    permanent,
    pitchfork,
    pontryagin,
    r0,
    rate_of,
    saddle,
    saddle_node,
    sigma,
    stable,
    subcritical,
    supercritical,
    trace,
    transcritical,
    unstable,
    zero_hopf,
)
from .dynamics.dulac import dulac
from .dynamics.proved_cycles import cycles
from .dynamics.trapping import trapping_region
from .errors import InputError, InputWarning
from .formats.model_files import save
from .local.bionomic import bionomic_equilibria
from .local.equilibria import equilibria
from .local.equilibrium_results import Equilibria, Equilibrium
from .local.harvesting.harvest_results import Harvest
from .local.harvesting.policies import harvest
from .local.reproduction import Reproduction
from .local.totals import with_totals
from .model.dimensionless import Scaled, scale
from .model.model import Model
from .model.scaling import change_variables
from .numeric.fields import lambdify
from .numeric.orbits import orbit
from .numeric.separatrices import separatrices
from .numeric.sweeps import sweep
from .output.explorer import explore
from .output.figures.counterexamples import plot_counterexample
from .output.figures.diagrams import bifurcation_diagram
from .output.figures.planes import parameter_plane
from .output.figures.portraits import phase_portrait
from .output.figures.series import time_series
from .output.figures.yield_curves import yield_curve
from .output.report import report
from .sources import assert_claim, check, load, load_claims

__version__: str

__all__ = [
    "Bifurcation",
    "Bifurcations",
    "Claim",
    "Equilibria",
    "Equilibrium",
    "Harvest",
    "InputError",
    "InputWarning",
    "Model",
    "Regime",
    "Regimes",
    "Reproduction",
    "Scaled",
    "Verdict",
    "Verdicts",
    "approx",
    "assert_claim",
    "backward",
    "bautin",
    "bifurcation_diagram",
    "bifurcations",
    "bionomic_equilibria",
    "bogdanov_takens",
    "bounded",
    "center_flow",
    "center_manifold",
    "change_variables",
    "check",
    "codimension",
    "count",
    "cusp",
    "cycle_branches",
    "cycles",
    "det",
    "divergence",
    "dulac",
    "equilibria",
    "eventually",
    "explore",
    "focus",
    "forward",
    "globally_stable",
    "harvest",
    "heteroclinic",
    "homoclinic",
    "hopf",
    "invariant",
    "jacobian",
    "l1",
    "l2",
    "lambdify",
    "load",
    "load_claims",
    "lyapunov_coefficients",
    "max_yield",
    "no_cycles",
    "node",
    "orbit",
    "oscillates",
    "parameter_plane",
    "permanent",
    "phase_portrait",
    "pitchfork",
    "plot_counterexample",
    "pontryagin",
    "r0",
    "rate_of",
    "regimes",
    "report",
    "saddle",
    "saddle_node",
    "samples",
    "save",
    "scale",
    "separatrices",
    "sigma",
    "stable",
    "subcritical",
    "supercritical",
    "sweep",
    "time_series",
    "trace",
    "transcritical",
    "trapping_region",
    "unstable",
    "with_totals",
    "yield_curve",
    "zero_hopf",
]
