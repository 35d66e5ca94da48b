//! This module checks witness circuits, the safety certificates of the Hardware Model Checking Competition. A witness
//! circuit simulates the model step by step, is in a bad state whenever the model is, and is safe by induction.

mod aiger;
mod mapping;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

pub use aiger::{Circuit, Literal};

use super::Refusal;
use mapping::{Mapped, Mapping};

/// A CNF formula. Its clauses are lists of DIMACS literals, each ended by 0.
pub struct Formula {
    pub literals: Vec<i32>,
    pub variable_count: i32,
    gates: FxHashMap<[i32; 2], i32>,
}

const TRUE: i32 = 1;

/// A circuit at one time step, given by the formula's literal for each of the circuit's variables.
struct Frame(FxHashMap<usize, i32>);

impl Frame {
    fn of(&self, literal: Literal) -> i32 {
        let plain = self.0[&(literal / 2)];
        if literal % 2 == 1 { -plain } else { plain }
    }

    fn each(&self, literals: &[Literal]) -> Vec<i32> {
        literals.iter().map(|&literal| self.of(literal)).collect()
    }
}

impl Formula {
    fn new() -> Formula {
        Formula { literals: vec![TRUE, 0], variable_count: TRUE, gates: FxHashMap::default() }
    }

    fn fresh(&mut self) -> i32 {
        self.variable_count += 1;
        self.variable_count
    }

    /// Returns the literal of an AND gate. Equal gates are shared, so that a copy of the model costs the solver
    /// nothing.
    fn and(&mut self, left: i32, right: i32) -> i32 {
        let operands = [left.min(right), left.max(right)];
        if let Some(&known) = self.gates.get(&operands) {
            return known;
        }
        let gate = self.fresh();
        self.literals.extend([-gate, left, 0, -gate, right, 0, gate, -left, -right, 0]);
        self.gates.insert(operands, gate);
        gate
    }

    fn equal(&mut self, left: i32, right: i32) -> i32 {
        let only_left = self.and(left, -right);
        let only_right = self.and(-left, right);
        self.and(-only_left, -only_right)
    }

    fn assume_all(&mut self, facts: &[i32]) {
        self.literals.extend(facts.iter().flat_map(|&fact| [fact, 0]));
    }

    /// Asserts that some goal is false. The result is unsatisfiable if the assumptions imply all goals.
    fn with_negated_goals(mut self, goals: &[i32]) -> Formula {
        self.literals.extend(goals.iter().map(|goal| -goal).chain([-TRUE, 0]));
        self
    }

    /// Encodes one time step of the circuit. Inputs and latches that are not in `given` may have any value. A later
    /// entry of `given` overrides an earlier one.
    fn frame(&mut self, circuit: &Circuit, given: &[(Literal, i32)]) -> Frame {
        let mut frame = Frame(FxHashMap::from_iter([(0, -TRUE)]));
        for leaf in circuit.leaves() {
            frame.0.insert(leaf / 2, self.fresh());
        }
        for &(leaf, value) in given {
            frame.0.insert(leaf / 2, value);
        }
        for &[gate, left, right] in &circuit.gates {
            let value = self.and(frame.of(left), frame.of(right));
            frame.0.insert(gate / 2, value);
        }
        frame
    }

    /// Returns, for each of the latches, a literal that is true if the latch has its reset value.
    fn in_reset<'a>(&mut self, latches: impl IntoIterator<Item = &'a aiger::Latch>, frame: &Frame) -> Vec<i32> {
        latches.into_iter().map(|latch| self.equal(frame.of(latch.literal), frame.of(latch.reset))).collect()
    }
}

fn next_values(circuit: &Circuit, frame: &Frame) -> Vec<(Literal, i32)> {
    circuit.latches.iter().map(|latch| (latch.literal, frame.of(latch.next))).collect()
}

fn not_bad(circuit: &Circuit, frame: &Frame) -> Vec<i32> {
    circuit.bad.iter().map(|&bad| -frame.of(bad)).collect()
}

struct Claim<'a> {
    model: &'a Circuit,
    witness: &'a Circuit,
    mapping: Mapping,
}

/// Returns five formulas. If all are unsatisfiable, the model is safe. Each comes with the refusal to report if it is
/// satisfiable.
pub fn obligations(model: &Circuit, witness: &Circuit) -> Result<[(Refusal, Formula); 5], Refusal> {
    let Mapped { witness, mapping, has_gates } = mapping::of(model, witness)?;
    let claim = Claim { model, witness: &witness, mapping };
    let obligations = [
        ("it does not start as the program does", claim.reset()),
        ("it does not step as the program does", claim.transition()),
        ("it does not exclude the target", claim.safety()),
        ("its invariant does not hold at the start", claim.base()),
        ("a step does not keep its invariant", claim.induction()),
    ];
    Ok(obligations.map(|(fault, formula)| match has_gates {
        true => (Refusal::Unsupported(format!("if its mapped gates must follow the program, {fault}")), formula),
        false => (Refusal::Wrong(fault.to_owned()), formula),
    }))
}

impl Claim<'_> {
    fn shared_values(&self, model: &Frame) -> Vec<(Literal, i32)> {
        self.mapping.iter().map(|(&leaf, &target)| (leaf, model.of(target))).collect()
    }

    fn shared_latches(&self) -> impl Iterator<Item = &aiger::Latch> {
        self.witness.latches.iter().filter(|latch| self.mapping.contains_key(&latch.literal))
    }

    /// Encodes the model in an arbitrary state, and the witness with the same values for the parts that they share.
    fn side_by_side(&self) -> (Formula, Frame, Frame) {
        let mut formula = Formula::new();
        let model = formula.frame(self.model, &[]);
        let witness = formula.frame(self.witness, &self.shared_values(&model));
        (formula, model, witness)
    }

    fn reset(&self) -> Formula {
        let (mut formula, model, witness) = self.side_by_side();
        let model_starts = formula.in_reset(&self.model.latches, &model);
        formula.assume_all(&model_starts);
        let witness_starts = formula.in_reset(self.shared_latches(), &witness);
        formula.with_negated_goals(&[witness_starts, witness.each(&self.witness.constraints)].concat())
    }

    fn transition(&self) -> Formula {
        let (mut formula, model, witness) = self.side_by_side();
        formula.assume_all(&witness.each(&self.witness.constraints));
        let model_after = formula.frame(self.model, &next_values(self.model, &model));
        let given = [next_values(self.witness, &witness), self.shared_values(&model_after)].concat();
        let witness_after = formula.frame(self.witness, &given);
        let mut goals = witness_after.each(&self.witness.constraints);
        for latch in self.shared_latches() {
            goals.push(formula.equal(witness_after.of(latch.literal), witness.of(latch.next)));
        }
        formula.with_negated_goals(&goals)
    }

    fn safety(&self) -> Formula {
        let (mut formula, model, witness) = self.side_by_side();
        formula.assume_all(&witness.each(&self.witness.constraints));
        formula.assume_all(&not_bad(self.witness, &witness));
        formula.with_negated_goals(&not_bad(self.model, &model))
    }

    fn base(&self) -> Formula {
        let mut formula = Formula::new();
        let start = formula.frame(self.witness, &[]);
        let in_reset = formula.in_reset(&self.witness.latches, &start);
        formula.assume_all(&in_reset);
        formula.assume_all(&start.each(&self.witness.constraints));
        formula.with_negated_goals(&not_bad(self.witness, &start))
    }

    fn induction(&self) -> Formula {
        let mut formula = Formula::new();
        let before = formula.frame(self.witness, &[]);
        let after = formula.frame(self.witness, &next_values(self.witness, &before));
        formula.assume_all(&before.each(&self.witness.constraints));
        formula.assume_all(&after.each(&self.witness.constraints));
        formula.assume_all(&not_bad(self.witness, &before));
        formula.with_negated_goals(&not_bad(self.witness, &after))
    }
}
