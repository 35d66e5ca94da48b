"""Runs one peer solver on one model and prints its verdict, point and time as JSON.

Each peer gets a process of its own, and its clock starts after Python and its library have loaded.
"""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path

from common import Model

Answer = tuple[str, list[int], float]
# CP-SAT needs finite domains. A missing bound becomes this, or less where sums would overflow.
CP_SAT_DOMAIN = 2**40


def highs(stem: Path, model: Model, seconds: float, threads: int) -> Answer:
    import highspy

    solver = highspy.Highs()
    for option, value in [("output_flag", False), ("time_limit", seconds), ("threads", threads)]:
        solver.setOptionValue(option, value)
    start = time.perf_counter()
    if solver.readModel(f"{stem}.lp") == highspy.HighsStatus.kError:
        return "unknown", [], 0
    solver.run()
    spent, status = time.perf_counter() - start, solver.getModelStatus()
    if status == highspy.HighsModelStatus.kOptimal:
        point = dict(zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True))
        return "feasible", [round(point[name]) for name in model.bounds], spent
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
        return "feasible", [round(point[name]) for name in model.bounds], spent
    return "infeasible" if solver.getStatus() in ("infeasible", "inforunbd") else "unknown", [], spent


def cp_sat(stem: Path, model: Model, seconds: float, threads: int) -> Answer:
    from ortools.sat.python import cp_model

    heaviest = max((sum(map(abs, terms.values())) for terms, _ in model.rows), default=1)
    far = min(CP_SAT_DOMAIN, 2**61 // max(heaviest, len(model.bounds), 1))
    problem = cp_model.CpModel()
    variables = {
        name: problem.new_int_var(-far if lower is None else lower, far if upper is None else upper, name)
        for name, (lower, upper) in model.bounds.items()
    }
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
        return "feasible", [solver.value(variable) for variable in variables.values()], spent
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


PEERS: dict[str, Callable[[Path, Model, float, int], Answer]] = {
    "HiGHS": highs,
    "SCIP": scip,
    "CP-SAT": cp_sat,
    "Z3": z3_solver,
}

if __name__ == "__main__":
    peer, path, timeout, cores = sys.argv[1:]
    exact = Model.from_converted_lp(Path(f"{path}.lp").read_text(encoding="utf-8"))
    print(json.dumps(PEERS[peer](Path(path), exact, float(timeout), int(cores))))
