"""Old module paths that released pickles name. Each one resolves to the module that holds its classes today."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "symharvest.algebra.pickling": "symharvest.runtime.pickling",
    "symharvest.local.bifurcation": "symharvest.bifurcation.bifurcation_results",
    "symharvest.local.equilibrium": "symharvest.local.equilibrium_results",
    "symharvest.local.expansions": "symharvest.bifurcation.expansions",
    "symharvest.numeric.cycle": "symharvest.numeric.cycle_results",
    "symharvest.numeric.cycle_branches": "symharvest.bifurcation.cycle_branches",
    "symharvest.regions": "symharvest.dynamics",
    "symharvest.regions.dulac": "symharvest.dynamics.dulac",
    "symharvest.regions.trapping": "symharvest.dynamics.trapping",
}


class _Forwarder:
    """A finder and loader for the import system, which asks it last."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        contents = vars(import_module(MOVED[module.__name__]))
        vars(module).update({name: item for name, item in contents.items() if not name.startswith("__")})


def forward_old_paths() -> None:
    sys.meta_path.append(_Forwarder())
