//! Encodings: an instance becomes a program whose target is reachable exactly when it is feasible.

pub mod binary;
pub mod depth;
mod header;
#[cfg(test)]
mod tests;
pub mod unary;

use crate::base::int::Int;
use crate::compiler::program::{Choice, Failure, Program, Step};
use crate::instance::{Instance, Lift, Reduction};
use crate::model::Model;

/// How a run of the program spells out a solution.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Encoding {
    /// The paper's program: each step adds 1 to one variable
    #[default]
    Unary,
    /// Each step guesses one binary digit of every variable
    Binary,
}

impl Encoding {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Encoding::Unary => "unary",
            Encoding::Binary => "binary",
        }
    }
}

/// A program, with what it takes to turn its runs into solutions and back.
pub struct Encoded {
    pub program: Program,
    pub encoding: Encoding,
    /// The system that the program runs on, slacks included.
    pub system: Instance,
    /// From `system` to the instance that was encoded.
    pub lift: Lift,
}

impl Encoded {
    pub fn new(instance: Instance, encoding: Encoding) -> Encoded {
        let Reduction { instance, lift } = instance.non_negative();
        let (program, system) = match encoding {
            Encoding::Unary => unary::encode(instance),
            Encoding::Binary => binary::encode(instance),
        };
        Encoded { program, encoding, system, lift }
    }

    /// Encodes a reduction of `model`, for people to read: the header explains the way back.
    pub fn documented(model: &Model, reduction: Reduction, encoding: Encoding, remark: Option<&str>) -> Encoded {
        let mut encoded = Encoded::new(reduction.instance, encoding);
        encoded.lift = reduction.lift.then(&encoded.lift);
        encoded.program.header = header::lines(model, &encoded, remark);
        encoded
    }

    /// The model's program with no presolve.
    pub fn of_model(model: &Model, encoding: Encoding) -> Encoded {
        Encoded::documented(model, Reduction::unchanged(Instance::of(model)), encoding, None)
    }

    /// Replays a trace and reads the solution off it.
    pub fn solution_of(&self, trace: &[Step]) -> Result<Vec<Int>, Failure> {
        Ok(self.point_of(&self.program.replay(trace)?))
    }

    /// The point that a run spells out, given the choices that took effect.
    pub fn point_of(&self, run: &[Step]) -> Vec<Int> {
        let columns = self.system.columns.len();
        self.lift.apply(&match self.encoding {
            Encoding::Unary => unary::point_of(run, columns),
            Encoding::Binary => binary::point_of(run, columns),
        })
    }

    /// The solution of `system` for a solution of an instance that was encoded with no presolve.
    pub fn system_point(&self, solution: &[Int]) -> Vec<Int> {
        self.system.with_slack_values(self.lift.non_negative_preimage(solution))
    }

    /// The number of steps in `run_of(point)`.
    pub fn run_length(&self, point: &[Int]) -> Int {
        match self.encoding {
            Encoding::Unary => point.iter().sum::<Int>() + Int::ONE,
            Encoding::Binary => binary::digits_of(point).into(),
        }
    }

    /// A run to the target for a solution of `system`. The caller checks `run_length` first.
    pub fn run_of(&self, point: &[Int]) -> Vec<Step> {
        match self.encoding {
            Encoding::Unary => unary::run_of(point),
            Encoding::Binary => binary::run_of(point),
        }
    }
}

/// A choice for each column. `factor_of` scales the column's entries in a row.
fn column_choices(system: &Instance, factor_of: impl Fn(usize) -> Int) -> Vec<Choice> {
    let mut counts = vec![0; system.columns.len()];
    system.rows.iter().flat_map(|row| &row.terms).for_each(|term| counts[term.0] += 1);
    let choice = |(column, count): (&crate::instance::Column, usize)| Choice {
        label: column.name.clone(),
        guard: None,
        effects: Vec::with_capacity(count),
    };
    let mut choices: Vec<Choice> = system.columns.iter().zip(counts).map(choice).collect();
    for (index, row) in system.rows.iter().enumerate() {
        let factor = factor_of(index);
        for (column, coefficient) in &row.terms {
            choices[*column].effects.push((index, coefficient * &factor));
        }
    }
    choices
}

/// The sum of the negative values, and that of the positive ones.
fn signed_sums<'a>(values: impl Iterator<Item = &'a Int>) -> (Int, Int) {
    let mut sums = (Int::ZERO, Int::ZERO);
    values.for_each(|value| *(if *value < Int::ZERO { &mut sums.0 } else { &mut sums.1 }) += value);
    sums
}
