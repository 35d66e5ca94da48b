//! Encodes an instance as a program whose target is reachable exactly when the instance is feasible.
//!
//! `docs/theory.md` defines the encodings and proves them correct. "The paper" is Enea, Habermehl, Inverso and Parlato,
//! "On the Path-Width of Integer Linear Programming" (arXiv 1408.5958).

pub mod binary;
mod concurrent;
pub mod depth;
mod flat;
mod header;
mod invariant;
#[cfg(test)]
mod tests;
pub mod unary;

use crate::base::int::Int;
use crate::base::range::Range;
use crate::compiler::program::{Choice, Failure, Machine, Program, Step};
use crate::instance::{Instance, Lift, Reduction};
use crate::model::Model;
use binary::Slacks;

/// How a run of the program represents a solution.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Encoding {
    /// Each step adds 1 to one variable, as in the paper of Enea, Habermehl, Inverso and Parlato
    #[default]
    Unary,
    /// Each step guesses one binary digit of every variable
    Binary,
    /// No loop: every variable is chosen once, and then each row is tested
    Flat,
    /// The paper's program with a thread for each variable; for C and Promela
    Concurrent,
}

impl Encoding {
    /// The encodings without threads, which every format supports.
    pub(crate) const ALL: [Encoding; 3] = [Encoding::Unary, Encoding::Binary, Encoding::Flat];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Encoding::Unary => "unary",
            Encoding::Binary => "binary",
            Encoding::Flat => "flat",
            Encoding::Concurrent => "concurrent",
        }
    }
}

/// A program, together with what is needed to turn its runs into solutions and back.
pub struct Encoded {
    pub program: Program,
    pub encoding: Encoding,
    /// The system that the program runs on, including its slack variables.
    pub system: Instance,
    /// The map from solutions of `system` to solutions of the instance that was encoded.
    pub lift: Lift,
}

impl Encoded {
    pub fn new(instance: Instance, encoding: Encoding) -> Encoded {
        match encoding {
            Encoding::Unary => Encoded::looping(instance, encoding, unary::encode),
            Encoding::Binary => {
                Encoded::looping(instance, encoding, |system| binary::encode(system, Slacks::WithinDepth))
            }
            Encoding::Flat => Encoded::flat(instance, usize::MAX),
            Encoding::Concurrent => Encoded::looping(instance, encoding, concurrent::encode),
        }
    }

    fn looping(instance: Instance, encoding: Encoding, encode: impl Fn(Instance) -> (Machine, Instance)) -> Encoded {
        let Reduction { instance, lift } = instance.non_negative();
        let (machine, system) = encode(instance);
        Encoded { program: Program::Looping(machine), encoding, system, lift }
    }

    /// Returns the binary program in which every two-sided row has a slack variable. Stored witnesses of version 1 are
    /// runs of this program.
    pub fn binary_with_every_slack(instance: Instance) -> Encoded {
        Encoded::looping(instance, Encoding::Binary, |system| binary::encode(system, Slacks::Always))
    }

    /// Returns the flat program, with at most `open_digits` binary digits for each unbounded variable. With fewer than
    /// `Encoded::open_digits` returns, the program may lose solutions.
    pub fn flat(instance: Instance, open_digits: usize) -> Encoded {
        let Reduction { instance, lift } = instance.non_negative();
        let (flat, system) = flat::encode(instance, open_digits);
        Encoded { program: Program::Flat(flat), encoding: Encoding::Flat, system, lift }
    }

    /// Returns the number of binary digits that the flat program gives to unbounded variables, or `None` if there are
    /// no such variables.
    pub fn open_digits(instance: &Instance) -> Option<usize> {
        if instance.is_bounded() {
            None
        } else {
            depth::Bounds::of(&instance.clone().non_negative().instance).open_digits
        }
    }

    /// Returns the program's transition system. Panics for the flat encoding, which has none.
    pub fn machine(&self) -> &Machine {
        match &self.program {
            Program::Looping(machine) => machine,
            Program::Flat(_) => panic!("a flat program has no registers"),
        }
    }

    /// Composes the program's lift with `lift`, which leads to the model's variables, and writes the header comment.
    pub fn document(&mut self, model: &Model, lift: &Lift, remark: Option<&str>) {
        self.lift = lift.then(&self.lift);
        *self.program.header_mut() = header::lines(model, self, remark);
    }

    /// Returns the model's program, without presolve.
    pub fn of_model(model: &Model, encoding: Encoding) -> Encoded {
        let mut encoded = Encoded::new(Instance::of(model), encoding);
        *encoded.program.header_mut() = header::lines(model, &encoded, None);
        encoded
    }

    /// Returns the model's program without presolve, with register ranges, move limits and a completeness depth that
    /// are also large enough for `twin`. The two models differ only in one right-hand side.
    pub fn beside_twin(model: &Model, twin: &Model, encoding: Encoding) -> Encoded {
        let [mut encoded, other] = [model, twin].map(|model| Encoded::new(Instance::of(model), encoding));
        if let (Program::Looping(own), Program::Looping(other)) = (&mut encoded.program, other.program) {
            own.complete_depth = own.complete_depth.zip(other.complete_depth).map(|(own, other)| own.max(other));
            let limits = own.move_limits.iter_mut().flatten().zip(other.move_limits.into_iter().flatten());
            for (limit, other) in limits {
                *limit = limit.zip(other).map(|(own, other)| own.max(other));
            }
            // Guards are left alone, because a guard's range says how many binary digits it counts.
            let pairs = own.registers.iter_mut().zip(other.registers).filter(|(own, _)| own.target != Range::ALL);
            for (register, other) in pairs.filter(|(own, other)| own.name == other.name) {
                register.min = other.min.min(register.min.clone());
                register.max = other.max.max(register.max.clone());
            }
        }
        *encoded.program.header_mut() = header::lines(model, &encoded, None);
        encoded
    }

    /// Replays a trace, and returns the solution that it represents.
    pub fn solution_of(&self, trace: &[Step]) -> Result<Vec<Int>, Failure> {
        Ok(self.point_of(&self.program.replay(trace)?))
    }

    /// Returns the point that a run represents. The run must list only the choices that took effect.
    pub fn point_of(&self, run: &[Step]) -> Vec<Int> {
        let columns = self.system.columns.len();
        self.lift.apply(&match self.encoding {
            Encoding::Unary | Encoding::Concurrent => unary::point_of(run, columns),
            Encoding::Binary => binary::point_of(run, columns),
            Encoding::Flat => self.program.inputs_of(&run[0])[..columns].to_vec(),
        })
    }

    /// Maps a solution of an instance that was encoded without presolve to a solution of `system`.
    pub fn system_point(&self, solution: &[Int]) -> Vec<Int> {
        self.system.with_slack_values(self.lift.non_negative_preimage(solution))
    }

    /// Returns the number of steps in `run_of(point)`.
    pub fn run_length(&self, point: &[Int]) -> Int {
        match self.encoding {
            Encoding::Unary | Encoding::Concurrent => point.iter().sum::<Int>() + Int::ONE,
            Encoding::Binary => binary::digits_of(point).into(),
            Encoding::Flat => Int::ONE,
        }
    }

    /// Returns a run to the target for a solution of `system`. The run can be huge, so check `run_length` first.
    pub fn run_of(&self, point: &[Int]) -> Vec<Step> {
        match self.encoding {
            Encoding::Unary | Encoding::Concurrent => unary::run_of(point),
            Encoding::Binary => binary::run_of(point),
            Encoding::Flat => vec![self.program.step_of(point)],
        }
    }
}

/// Returns a choice for each column. `factor_of` gives the factor by which the entries of a row are scaled.
fn column_choices(system: &Instance, factor_of: impl Fn(usize) -> Int) -> Vec<Choice> {
    let mut counts = vec![0; system.columns.len()];
    for term in system.rows.iter().flat_map(|row| &row.terms) {
        counts[term.0] += 1;
    }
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

/// Returns the sum of the negative values and the sum of the positive ones.
fn signed_sums<'a>(values: impl Iterator<Item = &'a Int>) -> (Int, Int) {
    let mut sums = (Int::ZERO, Int::ZERO);
    for value in values {
        *(if *value < Int::ZERO { &mut sums.0 } else { &mut sums.1 }) += value;
    }
    sums
}
