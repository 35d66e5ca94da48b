"""Judges the results of `optimize` by brute force or Z3."""

from fractions import Fraction
from typing import Any

from common import Ends, Model


def within_zero(ends: Ends) -> Ends:
    lower, upper = ends
    return (None if lower is None else 0, None if upper is None else 0)


def costing_at_most(model: Model, most: int) -> Model:
    assert all(factor.denominator == 1 for factor in model.cost.values())
    row = {name: int(factor) for name, factor in model.cost.items()}
    return Model(model.bounds, [*model.rows, (row, (None, most))])


def rays_of(model: Model) -> Model:
    bounds = {name: within_zero(ends) for name, ends in model.bounds.items()}
    cone = Model(bounds, [(terms, within_zero(ends)) for terms, ends in model.rows], model.cost)
    return costing_at_most(cone, -1)


def claims_of(model: Model, result: dict[str, Any]) -> list[Model] | None:
    """The models that must be infeasible if the result is right; None if its own points are wrong."""
    point, ray = ([int(value) for value in (result[key] or {}).values()] for key in ("solution", "ray"))
    verdict = result["verdict"]
    if verdict in ("optimal", "feasible", "unbounded"):
        if not model.is_solved_by(point) or model.cost_at(point) != Fraction(result["objective"]):
            return None
        if verdict == "optimal" and result["bound"] != result["objective"]:
            return None
    if verdict == "unbounded":
        return [] if rays_of(model).is_solved_by(ray) else None
    if verdict == "infeasible":
        return [model]
    return [] if result["bound"] is None else [costing_at_most(model, int(result["bound"]) - 1)]
