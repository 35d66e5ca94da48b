"""Exact answers for integer linear programs, from the `ilp2bp` command that comes with this package."""

from typing import TYPE_CHECKING, Any

from ._command import Error, Number, Result, check, optimize

if TYPE_CHECKING:
    from .pulp import ILP2BP as ILP2BP

__all__ = ["Error", "Number", "Result", "check", "optimize"]


def __getattr__(name: str) -> Any:
    # PuLP is loaded only for those who ask for its solver.
    if name == "ILP2BP":
        from .pulp import ILP2BP

        return ILP2BP
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
