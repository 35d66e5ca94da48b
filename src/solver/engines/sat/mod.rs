//! Bounded model checking of the program's circuit on CaDiCaL, incremental over the depth.

mod cnf;
mod pseudo_boolean;

use super::{Context, Halt, Search, bounded_verdict};
use crate::base::int::{Int, IntExt};
use crate::compiler::circuit::aig::{Aig, Lit};
use crate::compiler::circuit::{Circuit, Logic, stored_width};
use crate::compiler::encode::{Encoded, Encoding, depth};
use crate::compiler::program::Step;
use crate::instance::{Finding, Instance, Reduction, Row};
use cnf::{Cnf, Outcome};

const NAME: &str = "the SAT engine";

pub fn search(instance: &Instance, encoding: Encoding, context: Context<'_>) -> Search {
    let Reduction { mut instance, lift } = instance.clone().non_negative();
    let mut direct = Vec::new();
    let mut binary_depth = None;
    if encoding == Encoding::Binary {
        binary_depth = Some(depth::binary(&instance));
        // A row over bounded columns needs no register: it is one constraint on their digits.
        let is_direct = |row: &Row| row.terms.iter().all(|term| instance.columns[term.0].range.is_bounded());
        (direct, instance.rows) = std::mem::take(&mut instance.rows).into_iter().partition(is_direct);
    }
    context.budget.poll()?;
    let encoded = Encoded::new(instance, encoding);
    let columns = &encoded.system.columns;
    let bounded_digits =
        columns.iter().filter_map(|column| column.range.upper.as_ref()).map(Int::bits).max().unwrap_or(0) as u64;
    // `binary_depth` does not count the slacks of two-sided rows, which are bounded.
    let complete = binary_depth.map(|depth| depth.max(bounded_digits)).or(encoded.program.complete_depth);

    let mut run = Unrolling::new(&encoded, context);
    let mut depth = if encoding == Encoding::Binary { bounded_digits.max(1) } else { 1 };
    loop {
        depth = complete.into_iter().chain(context.unwind).fold(depth, u64::min);
        context.progress.report("sat", format!("at depth {depth}"));
        while (run.taken.len() as u64) < depth {
            run.step()?;
        }
        for row in std::mem::take(&mut direct) {
            let digits = |(column, factor): &(usize, Int)| {
                let count = columns[*column].range.upper.as_ref().map_or(0, Int::bits);
                run.taken
                    .iter()
                    .take(count)
                    .enumerate()
                    .map(|(position, taken)| (taken[*column], factor << position))
                    .collect::<Vec<_>>()
            };
            pseudo_boolean::require(&mut run.cnf, &row.terms.iter().flat_map(digits).collect::<Vec<_>>(), &row.range)?;
        }
        let target = run.circuit.target(&mut run.cnf.aig, &run.state);
        let target = run.cnf.aig.all(target);
        match run.cnf.solve(target)? {
            Outcome::Satisfiable => return Ok(Finding::Solution(encoded.point_of(&run.trace())).lifted(&lift)),
            // Unless `--unwind` cut digits off the direct rows, no longer run can exist either.
            Outcome::Contradictory if encoding == Encoding::Unary || depth >= bounded_digits => {
                return Ok(Finding::Proof(format!(
                    "the circuit unrolled to depth {depth} is unsatisfiable, and so is every deeper one"
                )));
            }
            Outcome::Contradictory | Outcome::AssumptionFails => {}
        }
        if let Some(verdict) = bounded_verdict(depth, complete, context) {
            return verdict;
        }
        // A binary run can be padded with zero digits, so depths may be skipped.
        depth += if encoding == Encoding::Binary { depth / 2 + 1 } else { 1 };
    }
}

struct Unrolling<'a> {
    encoded: &'a Encoded,
    circuit: Circuit<'a>,
    cnf: Cnf<'a>,
    state: Vec<Vec<Lit>>,
    /// For each step and choice, whether it takes effect.
    taken: Vec<Vec<Lit>>,
}

impl<'a> Unrolling<'a> {
    fn new(encoded: &'a Encoded, context: Context<'a>) -> Unrolling<'a> {
        let state = encoded
            .program
            .registers
            .iter()
            .map(|register| Aig::constant(&register.initial, stored_width(register)))
            .collect();
        Unrolling { encoded, circuit: Circuit::of(&encoded.program), cnf: Cnf::new(context), state, taken: Vec::new() }
    }

    fn step(&mut self) -> Result<(), Halt> {
        let inputs: Vec<Vec<Lit>> =
            self.encoded.program.input_widths().into_iter().map(|width| self.cnf.aig.leaves(width)).collect();
        let (taken, is_valid) = self.circuit.choices(&mut self.cnf.aig, &self.state, &inputs);
        let mut required = vec![is_valid];
        for (index, word) in self.state.iter_mut().enumerate() {
            self.cnf.make_room(self.circuit.gate_estimate(index))?;
            *word = self.circuit.next(&mut self.cnf.aig, index, word, &taken, &mut required);
        }
        required.into_iter().try_for_each(|condition| self.cnf.clause(&[condition]))?;
        // A choice that matters to no clause must still have a value that fits its gates.
        taken.iter().try_for_each(|&choice| self.cnf.define(choice))?;
        self.taken.push(taken);
        Ok(())
    }

    fn trace(&self) -> Vec<Step> {
        self.taken
            .iter()
            .map(|taken| (0..taken.len()).filter(|&choice| self.cnf.value(taken[choice])).collect())
            .collect()
    }
}
