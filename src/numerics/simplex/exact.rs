//! The dual simplex method in integers, for small instances that floating point cannot be trusted to finish.

use super::Value;
use super::tableau::IntegerTableau;
use crate::base::int::Int;
use crate::base::linear::Term;
use crate::base::random::Random;
use crate::base::range::{Range, Side};
use crate::base::resources::budget::{Budget, Stop};
use crate::instance::Instance;

#[derive(Clone, Copy)]
enum Place {
    Line(usize),
    Slot(usize),
}

pub struct ExactSimplex {
    tableau: IntegerTableau,
    places: Vec<Place>,
    basic: Vec<usize>,
    non_basic: Vec<usize>,
    /// The value of the variable in each slot.
    values: Vec<Int>,
    random: Random,
}

impl ExactSimplex {
    pub fn new(instance: &Instance) -> ExactSimplex {
        let (columns, rows, values) = (instance.columns.len(), instance.rows.len(), instance.origin());
        ExactSimplex {
            tableau: IntegerTableau::new(instance, &values),
            places: (0..columns).map(Place::Slot).chain((0..rows).map(Place::Line)).collect(),
            basic: (columns..columns + rows).collect(),
            non_basic: (0..columns).collect(),
            values,
            random: Random::new(1),
        }
    }

    pub fn move_into(&mut self, variable: usize, range: &Range) {
        if let Place::Slot(slot) = self.places[variable]
            && !range.contains(&self.values[slot])
        {
            let value = range.clamp(&self.values[slot]);
            self.tableau.shift(slot, &(&value - &self.values[slot]));
            self.values[slot] = value;
        }
    }

    pub fn value(&self, variable: usize) -> Value {
        match self.places[variable] {
            Place::Line(line) => self.tableau.value(line),
            Place::Slot(slot) => Value { floor: self.values[slot].clone(), fraction: 0.0 },
        }
    }

    /// Whether the variable in `slot` can rise, or else fall.
    fn can_move(&self, ranges: &[Range], slot: usize, up: bool) -> bool {
        ranges[self.non_basic[slot]].end(if up { Side::Upper } else { Side::Lower }) != Some(&self.values[slot])
    }

    /// The dual simplex method. Random costs on leaving the current vertex keep it from stalling;
    /// should it stall all the same, Bland's rule takes over, which ends in exact arithmetic.
    /// Gives a relation that refutes the ranges, or `None` if they can be met.
    pub fn solve(&mut self, ranges: &[Range], budget: &Budget<'_>) -> Result<Option<Vec<Term>>, Stop> {
        let patience = 50 + 10 * self.basic.len() + self.non_basic.len();
        let mut costs = Vec::with_capacity(self.non_basic.len());
        for slot in 0..self.non_basic.len() {
            let direction =
                f64::from(i8::from(self.can_move(ranges, slot, true)) - i8::from(self.can_move(ranges, slot, false)));
            costs.push(direction * (1.0 + self.random.fraction()));
        }
        let mut entries = Vec::new();
        for round in 0.. {
            let bland = round > patience;
            budget.spend(ranges.len())?;
            let Some((line, is_above)) = self.leaving(ranges, bland, &mut entries) else { return Ok(None) };
            self.tableau.line(line, &mut entries);
            let Some(slot) = self.entering(ranges, &entries, &costs, is_above, bland) else {
                return Ok(Some(self.tableau.relation(line, self.basic[line], &self.non_basic)));
            };
            let ratio = costs[slot] / entries[slot];
            costs.iter_mut().zip(&entries).for_each(|(cost, entry)| *cost -= ratio * entry);
            costs[slot] = ratio;
            let (leaving, entering) = (self.basic[line], self.non_basic[slot]);
            let bound = ranges[leaving]
                .end(if is_above { Side::Upper } else { Side::Lower })
                .expect("an end that was crossed is finite")
                .clone();
            let work = self.tableau.pivot(line, slot, &bound, &self.values[slot]);
            (self.basic[line], self.non_basic[slot], self.values[slot]) = (entering, leaving, bound);
            (self.places[entering], self.places[leaving]) = (Place::Line(line), Place::Slot(slot));
            budget.spend(work)?;
        }
        unreachable!("the rounds have no end")
    }

    /// A line whose variable is out of range, by steepest edge, and whether it is above.
    fn leaving(&self, ranges: &[Range], bland: bool, entries: &mut Vec<f64>) -> Option<(usize, bool)> {
        let candidates = self.basic.iter().enumerate().filter_map(|(line, &variable)| {
            let excess = self.tableau.excess(line, &ranges[variable]);
            (excess != 0.0).then_some((line, variable, excess))
        });
        let mut candidates: Vec<_> = candidates.collect();
        if bland {
            return candidates
                .into_iter()
                .min_by_key(|candidate| candidate.1)
                .map(|(line, _, excess)| (line, excess > 0.0));
        }
        // Measuring a line is dear, so only the worst few are measured.
        candidates.sort_unstable_by(|a, b| b.2.abs().total_cmp(&a.2.abs()));
        let scored = candidates.into_iter().take(8).map(|(line, _, excess)| {
            self.tableau.line(line, entries);
            (excess.abs() / (1.0 + crate::base::floats::dot(entries, entries)).sqrt(), (line, excess > 0.0))
        });
        scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }

    fn entering(
        &self,
        ranges: &[Range],
        entries: &[f64],
        costs: &[f64],
        must_fall: bool,
        bland: bool,
    ) -> Option<usize> {
        let scored = entries.iter().enumerate().filter(|entry| *entry.1 != 0.0).filter_map(|(slot, &entry)| {
            let up = (entry > 0.0) != must_fall;
            let cost = if up { costs[slot] } else { -costs[slot] };
            // The small addend prefers large pivots among near ties.
            let score = if bland { self.non_basic[slot] as f64 } else { (cost.max(0.0) + 1e-4) / entry.abs() };
            self.can_move(ranges, slot, up).then_some((score, slot))
        });
        scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }
}
