"""Solves linear models exactly, and compiles them for model checkers, by running the `ilp2bp` command."""

from typing import TYPE_CHECKING, Any

from ._calls import Core, Relaxation, check, core, emit, optimize, relax
from ._command import Error, ModelWarning, Number, Result
from ._scipy import Milp, milp

if TYPE_CHECKING:
    from .pulp import ILP2BP as ILP2BP

__all__ = [
    "Core",
    "Error",
    "Milp",
    "ModelWarning",
    "Number",
    "Relaxation",
    "Result",
    "check",
    "core",
    "emit",
    "milp",
    "optimize",
    "relax",
]


def __getattr__(name: str) -> Any:
    # PuLP is loaded only for those who ask for its solver.
    if name == "ILP2BP":
        from .pulp import ILP2BP

        return ILP2BP
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
