"""The tests that PuLP ships for its own solvers, on ours."""

import contextlib
import tempfile

import pulp
from ilp2bp import ILP2BP

if hasattr(pulp, "LpSolveStatus"):
    from pulp.tests import solver_common as suite

    ABILITIES = {
        "test_repeated_name": suite.ALLOW_REPEATED_VAR_NAMES,
        "test_initial_value": suite.PulpTestConfig(warm_start=True),
        "test_logPath": suite.PulpTestConfig(skip=False, check_log_path=True),
    }
else:
    from pulp.tests import test_pulp as suite

    ABILITIES = {}


class Shipped(suite.BaseSolverTest.PuLPTest):
    solveInst = ILP2BP
    pulp_test_overrides = ABILITIES

    def setUp(self):
        self.enterContext(contextlib.chdir(self.enterContext(tempfile.TemporaryDirectory())))
        super().setUp()
