//! Feeds an AIG to the SAT solver: only the gates in use, and only in the polarity in use.

use super::NAME;
use crate::base::resources::budget::Budget;
use crate::compiler::circuit::aig::{Aig, Lit};
use crate::solver::engines::{Context, Halt, out_of_memory};

/// What a gate costs in the graph and in the solver together.
const BYTES_PER_GATE: u64 = 300;
const WORK_PER_CALLBACK: usize = 1000;

struct Poller<'a>(&'a Budget<'a>);

impl cadical::Callbacks for Poller<'_> {
    fn terminate(&mut self) -> bool {
        self.0.spend(WORK_PER_CALLBACK).and_then(|()| self.0.poll()).is_err()
    }
}

pub enum Outcome {
    Satisfiable,
    AssumptionFails,
    /// Even without the assumption.
    Contradictory,
}

pub struct Cnf<'a> {
    pub aig: Aig,
    context: Context<'a>,
    solver: cadical::Solver<Poller<'a>>,
    /// The solver's variable for each node; 0 until it is needed.
    variables: Vec<i32>,
    variable_count: i32,
    /// For each literal, whether the solver knows what it implies.
    is_defined: Vec<bool>,
    undefined: Vec<Lit>,
}

impl<'a> Cnf<'a> {
    pub fn new(context: Context<'a>) -> Cnf<'a> {
        let mut solver = cadical::Solver::new();
        solver.set_callbacks(Some(Poller(context.budget)));
        let mut cnf = Cnf {
            aig: Aig::new(),
            context,
            solver,
            variables: Vec::new(),
            variable_count: 0,
            is_defined: Vec::new(),
            undefined: Vec::new(),
        };
        let truth = cnf.literal(Lit::TRUE);
        cnf.solver.add_clause([truth]);
        cnf
    }

    /// Call before building about `gates` more gates.
    pub fn make_room(&self, gates: usize) -> Result<(), Halt> {
        self.context.budget.spend(gates / 4 + 1)?;
        let total = (self.aig.node_count() + gates) as u64;
        if total > (self.context.memory / BYTES_PER_GATE).min(1 << 30) {
            out_of_memory(NAME, self.context)
        } else {
            Ok(())
        }
    }

    /// The solver's literal; its definition is queued if it has none yet.
    fn literal(&mut self, lit: Lit) -> i32 {
        self.variables.resize(self.aig.node_count(), 0);
        self.is_defined.resize(2 * self.aig.node_count(), false);
        if !std::mem::replace(&mut self.is_defined[lit.0 as usize], true) {
            self.undefined.push(lit);
        }
        if self.variables[lit.node()] == 0 {
            self.variable_count += 1;
            self.variables[lit.node()] = self.variable_count;
        }
        if lit.is_negated() { -self.variables[lit.node()] } else { self.variables[lit.node()] }
    }

    /// Adds that `premise` implies one of `options`.
    fn implication(&mut self, premise: i32, options: &[Lit]) {
        let clause: Vec<i32> = options.iter().map(|&option| self.literal(option)).chain([-premise]).collect();
        self.solver.add_clause(clause);
    }

    /// Reads `!(c & t) & !(!c & e)` as the negation of `if c then t else e`.
    fn selection(&self, [left, right]: [Lit; 2]) -> Option<[Lit; 3]> {
        let operands = |side: Lit| self.aig.operands(side.node()).filter(|_| side.is_negated());
        let (first, second) = (operands(left)?, operands(right)?);
        let (i, j) = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().find(|&(i, j)| first[i] == !second[j])?;
        Some([first[i], first[1 - i], second[1 - j]])
    }

    fn define_pending(&mut self) -> Result<(), Halt> {
        while let Some(lit) = self.undefined.pop() {
            let Some(operands) = self.aig.operands(lit.node()) else { continue };
            self.context.budget.spend(16)?;
            let premise = self.literal(lit);
            if let Some([condition, then, otherwise]) = self.selection(operands) {
                self.implication(premise, &[!condition, then.negated_if(!lit.is_negated())]);
                self.implication(premise, &[condition, otherwise.negated_if(!lit.is_negated())]);
            } else if lit.is_negated() {
                self.implication(premise, &operands.map(|operand| !operand));
            } else {
                operands.into_iter().for_each(|operand| self.implication(premise, &[operand]));
            }
        }
        Ok(())
    }

    /// Makes `value` exact for a gate.
    pub fn define(&mut self, lit: Lit) -> Result<(), Halt> {
        self.literal(lit);
        self.literal(!lit);
        self.define_pending()
    }

    pub fn clause(&mut self, options: &[Lit]) -> Result<(), Halt> {
        self.context.budget.spend(8 + options.len())?;
        if !options.contains(&Lit::TRUE) {
            let clause: Vec<i32> = options.iter().map(|&option| self.literal(option)).collect();
            self.solver.add_clause(clause);
        }
        self.define_pending()
    }

    pub fn solve(&mut self, assumption: Lit) -> Result<Outcome, Halt> {
        let assumption = self.literal(assumption);
        self.define_pending()?;
        self.solver.reserve(self.variable_count);
        match self.solver.solve_with([assumption]) {
            None => Err(Halt::Stopped),
            Some(true) => Ok(Outcome::Satisfiable),
            Some(false) if self.solver.failed(assumption) => Ok(Outcome::AssumptionFails),
            Some(false) => Ok(Outcome::Contradictory),
        }
    }

    /// After `Satisfiable`, for a literal that went through `define`.
    pub fn value(&self, lit: Lit) -> bool {
        self.solver.value(self.variables[lit.node()]).unwrap_or(false) != lit.is_negated()
    }
}
