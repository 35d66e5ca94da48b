"""Runs one peer solver on one model and prints its verdict, point and time as JSON.

Each peer gets a process of its own, and its clock starts after Python and its library have loaded.
"""

import json
import math
import sys
import time
from collections.abc import Callable
from pathlib import Path

from common import Model

Answer = tuple[str, list[int], float]
# CP-SAT and Exact need finite domains. A missing bound becomes this, or less where sums would overflow.
FINITE_DOMAIN = 2**40
CAPPED = ("CP-SAT", "Exact")


def solved(model: Model, is_proved: bool) -> str:
    return "optimal" if model.cost and is_proved else "feasible"


def whole_cost(model: Model) -> dict[str, int]:
    scale = math.lcm(*(factor.denominator for factor in model.cost.values()))
    return {name: int(factor * scale) for name, factor in model.cost.items()}


def finite_bounds(model: Model) -> dict[str, tuple[int, int]]:
    sums = [whole_cost(model), *(terms for terms, _ in model.rows)]
    far = min(
        FINITE_DOMAIN, 2**61 // max(*(sum(map(abs, terms.values())) for terms in sums), len(model.bounds), 1)
    )
    return {
        name: (-far if lower is None else lower, far if upper is None else upper)
        for name, (lower, upper) in model.bounds.items()
    }


def highs(stem: Path, model: Model, seconds: float, threads: int) -> Answer:
    import highspy

    solver = highspy.Highs()
    for option, value in [("output_flag", False), ("time_limit", seconds), ("threads", threads)]:
        solver.setOptionValue(option, value)
    solver.setOptionValue("mip_rel_gap", 0.0)
    start = time.perf_counter()
    if solver.readModel(f"{stem}.lp") == highspy.HighsStatus.kError:
        return "unknown", [], 0
    solver.run()
    spent, status = time.perf_counter() - start, solver.getModelStatus()
    is_proved = status == highspy.HighsModelStatus.kOptimal
    if is_proved or solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        point = dict(zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True))
        return solved(model, is_proved), [round(point[name]) for name in model.bounds], spent
    # With no objective, "unbounded or infeasible" can only be the latter.
    refuted = (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible)
    return "infeasible" if status in refuted else "unknown", [], spent


def scip(stem: Path, model: Model, seconds: float, threads: int) -> Answer:
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.setParams({"limits/time": seconds, "lp/threads": threads, "parallel/maxnthreads": threads})
    start = time.perf_counter()
    solver.readProblem(f"{stem}.lp")
    solver.optimize()
    spent = time.perf_counter() - start
    if solver.getNSols() > 0:
        point = {variable.name: solver.getVal(variable) for variable in solver.getVars()}
        return (
            solved(model, solver.getStatus() == "optimal"),
            [round(point[name]) for name in model.bounds],
            spent,
        )
    return "infeasible" if solver.getStatus() in ("infeasible", "inforunbd") else "unknown", [], spent


def cp_sat(stem: Path, model: Model, seconds: float, threads: int) -> Answer:
    from ortools.sat.python import cp_model

    problem = cp_model.CpModel()
    variables = {name: problem.new_int_var(*ends, name) for name, ends in finite_bounds(model).items()}
    if cost := whole_cost(model):
        problem.minimize(
            cp_model.LinearExpr.weighted_sum([variables[name] for name in cost], list(cost.values()))
        )
    for terms, (lower, upper) in model.rows:
        problem.add_linear_constraint(
            cp_model.LinearExpr.weighted_sum([variables[name] for name in terms], list(terms.values())),
            cp_model.INT_MIN if lower is None else lower,
            cp_model.INT_MAX if upper is None else upper,
        )
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, threads
    start = time.perf_counter()
    status = solver.solve(problem)
    spent = time.perf_counter() - start
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        point = [solver.value(variable) for variable in variables.values()]
        return solved(model, status == cp_model.OPTIMAL), point, spent
    return "infeasible" if status == cp_model.INFEASIBLE else "unknown", [], spent


def z3_solver(stem: Path, model: Model, seconds: float, threads: int) -> Answer:
    import z3

    z3.set_param("smt.threads", threads)
    solver = z3.SolverFor("QF_LIA")
    solver.set("timeout", int(seconds * 1000))
    start = time.perf_counter()
    solver.from_file(f"{stem}.smt2")
    status = solver.check()
    spent = time.perf_counter() - start
    if status == z3.sat:
        lines = Path(f"{stem}.smt2").read_text(encoding="utf-8").splitlines()
        names = [line.split("|")[1] for line in lines if line.startswith("(declare-fun")]
        return "feasible", [solver.model().eval(z3.Int(name), True).as_long() for name in names], spent
    return "infeasible" if status == z3.unsat else "unknown", [], spent


def exact_solver(stem: Path, model: Model, seconds: float, threads: int) -> Answer:
    import exact

    solver = exact.Exact([("verbosity", "0")])
    for name, (least, greatest) in finite_bounds(model).items():
        solver.addVariable(name, least, greatest)
    for terms, (lower, upper) in model.rows:
        pairs = [(factor, name) for name, factor in terms.items()]
        solver.addConstraint(pairs, lower is not None, lower or 0, upper is not None, upper or 0)
    if cost := whole_cost(model):
        solver.setObjective([(factor, name) for name, factor in cost.items()])
    start = time.perf_counter()
    status = solver.runFull(bool(cost), seconds)
    spent = time.perf_counter() - start
    if solver.hasSolution():
        return solved(model, status == "UNSAT"), solver.getLastSolutionFor(list(model.bounds)), spent
    return "infeasible" if status == "UNSAT" else "unknown", [], spent


PEERS: dict[str, Callable[[Path, Model, float, int], Answer]] = {
    "HiGHS": highs,
    "SCIP": scip,
    "CP-SAT": cp_sat,
    "Z3": z3_solver,
    "Exact": exact_solver,
}
OPTIMISING = [peer for peer in PEERS if peer != "Z3"]

if __name__ == "__main__":
    peer, path, timeout, cores = sys.argv[1:]
    converted = Model.from_converted_lp(Path(f"{path}.lp").read_text(encoding="utf-8"))
    print(json.dumps(PEERS[peer](Path(path), converted, float(timeout), int(cores))))
