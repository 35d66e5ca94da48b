//! Unrolls a program's loop into a formula for a SAT solver, one step at a time.

use super::aig::{Aig, Lit};
use super::cnf::Cnf;
use super::{Circuit, Logic, stored_width};
use crate::compiler::program::Machine;

pub struct Unrolling<'a> {
    circuit: Circuit<'a>,
    state: Vec<Vec<Lit>>,
}

impl<'a> Unrolling<'a> {
    pub fn new(machine: &'a Machine) -> Unrolling<'a> {
        let initial = machine.registers.iter().map(|register| Aig::constant(&register.initial, stored_width(register)));
        Unrolling { circuit: Circuit::of(machine), state: initial.collect() }
    }

    /// Returns a rough upper bound on the number of gates that a step makes.
    pub fn gates_per_step(&self) -> usize {
        (0..self.state.len()).map(|register| self.circuit.gate_estimate(register)).sum()
    }

    /// Unrolls one more step, and returns the conditions under which it is allowed. Before each register, `proceed`
    /// gets an estimate of that register's gates, and can abort by returning an error.
    pub fn step<E>(
        &mut self,
        cnf: &mut Cnf,
        inputs: &[Vec<Lit>],
        mut proceed: impl FnMut(usize) -> Result<(), E>,
    ) -> Result<Vec<Lit>, E> {
        let (taken, is_valid) = self.circuit.choices(&mut cnf.aig, &self.state, inputs);
        let mut required = vec![is_valid];
        for (index, word) in self.state.iter_mut().enumerate() {
            proceed(self.circuit.gate_estimate(index))?;
            *word = self.circuit.next(&mut cnf.aig, index, word, &taken, &mut required);
        }
        Ok(required)
    }

    /// Returns a literal that says whether the state after the steps so far is a target state.
    pub fn is_at_target(&self, cnf: &mut Cnf) -> Lit {
        let conditions = self.circuit.target(&mut cnf.aig, &self.state);
        cnf.aig.all(conditions)
    }
}
