//! Implements `gen`, which generates models from a seed. The answer of each is known by construction, by an exhaustive
//! computation or by a verified certificate.

mod certified;
mod coins;
mod graded;
pub mod label;
mod partition;
mod structured;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

use clap::ValueEnum;

pub use graded::graded_set;

use crate::base::error::{Error, Result};
use crate::base::int::Int;
use crate::base::random::Random;
use crate::model::Model;
use crate::model::read::ReadOptions;
use crate::model::write::{self, Target};
use label::Label;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Family {
    /// Pay an amount with SIZE coins of BITS bits, at or just past their Frobenius number
    #[value(alias = "frobenius")]
    Coins,
    /// The same with coins p*M + r, for small p and r and M of BITS bits: one direction is thin
    Knapsack,
    /// Market split: SIZE equations over 10*(SIZE-1) 0/1 variables, coefficients below 2^BITS
    #[value(alias = "market-split")]
    Split,
    /// Subset sum over SIZE items of BITS bits
    #[value(alias = "subset-sum")]
    Subset,
    /// SIZE dense equations; the planted values have BITS bits, and the obstruction is modulo 7
    Dense,
    /// A thin, unbounded polyhedron in SIZE variables, with coefficients of about BITS bits
    Thin,
    /// SIZE holes, and as many pigeons or one more
    #[value(alias = "pigeon")]
    Pigeonhole,
    /// The state equation of a Petri net with SIZE places; firing counts have BITS bits
    Petri,
}

/// The parameters of `gen`, which determine one model.
#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    pub family: Family,
    pub size: usize,
    pub bits: usize,
    pub feasible: bool,
    pub seed: u64,
}

/// A generated model with the reason for its answer. It has a solution exactly if it is feasible.
struct Known {
    model: Model,
    solution: Option<Vec<Int>>,
    reason: String,
}

const PLANTED: &str = "a solution was planted";

impl Family {
    pub fn name(self) -> String {
        self.to_possible_value().expect("no family is hidden").get_name().to_owned()
    }

    pub fn summary(self) -> String {
        self.to_possible_value().and_then(|value| value.get_help().map(ToString::to_string)).unwrap_or_default()
    }

    /// Returns `size` or else the family's default size, and the default bits for that size.
    pub fn defaults(self, size: Option<usize>) -> (usize, usize) {
        let (default_size, bits) = match self {
            Family::Coins => (4, 10),
            Family::Knapsack => (5, 12),
            Family::Split => (3, 7),
            Family::Subset => (16, size.unwrap_or(16).saturating_add(8).min(120)),
            Family::Dense | Family::Petri => (4, 6),
            Family::Thin => (4, 5),
            Family::Pigeonhole => (6, 1),
        };
        (size.unwrap_or(default_size), bits)
    }

    /// Returns the size and the bits for a level of difficulty. Each level is slightly harder than the one before.
    pub fn at_level(self, level: usize) -> (usize, usize) {
        match self {
            Family::Coins => (3 + level / 5, 5 + level),
            Family::Knapsack => (3 + level / 5, 5 + level / 2),
            Family::Split => (2 + level / 12, 3 + level % 12),
            Family::Subset => (4 + level, 8 + level),
            Family::Dense => (1 + level / 5, 2 + level / 2),
            Family::Thin => (2 + level / 3, 3 + level / 2),
            Family::Pigeonhole => (2 + level + level.pow(2) / 100, 1),
            Family::Petri => (2 + level + level.pow(2) / 30, 2 + level / 4),
        }
    }

    /// Returns the ranges of sizes and bits for which the answer can be established.
    fn limits(self, feasible: bool) -> (RangeInclusive<usize>, RangeInclusive<usize>) {
        match self {
            Family::Coins => (2..=50, 3..=60),
            Family::Knapsack => (2..=50, 5..=56),
            Family::Split => (2..=if feasible { 100 } else { 8 }, 3..=16),
            Family::Subset if feasible => (2..=1000, 2..=1000),
            Family::Subset => (2..=80, 3..=200),
            Family::Dense => (1..=500, 1..=1000),
            Family::Thin => (2..=1000, 3..=60),
            Family::Pigeonhole => (1..=700, 1..=1),
            Family::Petri => (2..=200_000, 1..=1000),
        }
    }
}

impl Recipe {
    pub fn answer(&self) -> &'static str {
        if self.feasible { "feasible" } else { "infeasible" }
    }

    pub fn validate(&self) -> Result<()> {
        let (sizes, bits) = self.family.limits(self.feasible);
        for (flag, value, allowed) in [("--size", self.size, sizes), ("--bits", self.bits, bits)] {
            if !allowed.contains(&value) {
                let answer = self.answer();
                let family = self.family.name();
                let lowest = allowed.start();
                let highest = allowed.end();
                return Err(Error::new(format!(
                    "for {answer} {family} models, {flag} must be from {lowest} to {highest}"
                )));
            }
        }
        Ok(())
    }

    /// Returns the text of an LP file that has the answer in its opening comment.
    pub fn generate(&self) -> Result<String> {
        self.validate()?;
        let random = &mut Random::new(self.seed);
        let Known { model, solution, reason } = match self.family {
            Family::Coins | Family::Knapsack => coins::generate(self, random)?,
            Family::Split => partition::market_split(self, random)?,
            Family::Subset => partition::subset_sum(self, random)?,
            Family::Dense => structured::dense(self, random),
            Family::Thin => structured::thin(self, random),
            Family::Pigeonhole => structured::pigeonhole(self, random),
            Family::Petri => structured::petri(self, random),
        };
        if let Some(point) = &solution {
            model
                .verify(point)
                .map_err(|cause| Error::new(format!("internal error: the planted point is not a solution: {cause}")))?;
        }
        let text = write::to_text(&model, Target::Lp)?;
        let Recipe { size, bits, seed, .. } = self;
        let command = format!(
            "ilp2bp gen {} --size {size} --bits {bits} --answer {} --seed {seed}",
            self.family.name(),
            self.answer()
        );
        // The label must match the model as it will be read back, with each ranged row split into two rows.
        Ok(Label { solution, reason }.write(&command, &Model::parse(&text, &ReadOptions::default())?) + &text)
    }
}
