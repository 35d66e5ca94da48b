//! Linear programming over an instance's relaxation.
//!
//! Variables are the columns and then the rows, as in `Instance::ranges`. Pivots are chosen in
//! floating point, but `Infeasible` is only returned with an identity that was checked exactly.

mod exact;
mod farkas;
mod float;

pub use farkas::Identity;

use crate::base::int::{Int, IntExt};
use crate::base::linear::Term;
use crate::base::random::Random;
use crate::base::range::{Range, Side};
use crate::base::resources::budget::{Budget, Stop};
use crate::instance::Instance;

/// A variable's value: `floor + fraction`, with the fraction 0 if it is whole.
pub struct Value {
    pub floor: Int,
    pub fraction: f64,
}

impl Value {
    pub fn rounded(&self) -> Int {
        &self.floor + Int::from(self.fraction > 0.5)
    }
}

/// Each basic variable, one to a line, as a form over the non-basic ones, one to a slot.
trait Tableau {
    /// The coefficients of a line, roughly, but 0 only for what counts as 0.
    fn line(&self, line: usize, into: &mut Vec<f64>);
    /// How far the line's variable is above (positive) or below its range; 0 if within.
    fn excess(&self, line: usize, variable: usize, range: &Range) -> f64;
    fn value(&self, line: usize) -> Value;
    /// Adds `change` to the non-basic `variable` in `slot`.
    fn shift(&mut self, slot: usize, variable: usize, change: &Int);
    /// Swaps the two variables, each given with its non-basic value. Returns the work done.
    fn pivot(&mut self, line: usize, slot: usize, leaving: (usize, &Int), entering: (usize, &Int)) -> usize;
    /// Multiples of the variables that sum to 0, perhaps only roughly.
    fn relation(&self, line: usize, basic: usize, non_basic: &[usize]) -> Vec<Term>;
}

pub enum Status {
    /// Exactly so for an exact tableau, else only as far as floating point can tell.
    Feasible,
    Infeasible(Identity),
    /// Floating point failed.
    Unsure,
}

#[derive(Clone, Copy)]
enum Place {
    Line(usize),
    Slot(usize),
}

pub struct Simplex<'a> {
    instance: &'a Instance,
    is_exact: bool,
    tableau: Box<dyn Tableau>,
    ranges: Vec<Range>,
    places: Vec<Place>,
    basic: Vec<usize>,
    non_basic: Vec<usize>,
    /// The value of the variable in each slot.
    values: Vec<Int>,
    random: Random,
}

const MAX_EXACT_CELLS: usize = 20_000;
const MAX_FLOAT_CELLS: usize = 16_000_000;

impl<'a> Simplex<'a> {
    /// `None` if the dense tableau would be too large.
    pub fn new(instance: &'a Instance) -> Option<Simplex<'a>> {
        let cells = instance.rows.len().saturating_mul(instance.columns.len());
        let bits = instance.largest_bits();
        // Rounding errors in the multipliers are absorbed by bounds, so those must be finite.
        let floats_suffice = instance.is_bounded() && bits <= 26;
        let is_exact = !floats_suffice && cells * (1 + bits / 256) <= MAX_EXACT_CELLS;
        (is_exact || (cells <= MAX_FLOAT_CELLS && bits <= 200))
            .then(|| Simplex::start(instance, is_exact, instance.ranges().cloned().collect()))
    }

    fn start(instance: &'a Instance, is_exact: bool, ranges: Vec<Range>) -> Simplex<'a> {
        let (columns, rows) = (instance.columns.len(), instance.rows.len());
        let values: Vec<Int> = ranges[..columns].iter().map(|range| range.clamp(&Int::ZERO)).collect();
        Simplex {
            instance,
            is_exact,
            tableau: if is_exact {
                Box::new(exact::IntegerTableau::new(instance, &values))
            } else {
                Box::new(float::Float::new(instance, &values))
            },
            ranges,
            places: (0..columns).map(Place::Slot).chain((0..rows).map(Place::Line)).collect(),
            basic: (columns..columns + rows).collect(),
            non_basic: (0..columns).collect(),
            values,
            random: Random::new(1),
        }
    }

    pub fn ranges(&self) -> &[Range] {
        &self.ranges
    }

    /// The range must not be empty. Returns the one that it replaces.
    pub fn set_range(&mut self, variable: usize, range: Range) -> Range {
        if let Place::Slot(slot) = self.places[variable]
            && !range.contains(&self.values[slot])
        {
            let value = range.clamp(&self.values[slot]);
            self.tableau.shift(slot, variable, &(&value - &self.values[slot]));
            self.values[slot] = value;
        }
        std::mem::replace(&mut self.ranges[variable], range)
    }

    /// The columns' values.
    pub fn point(&self) -> Vec<Value> {
        let value = |place: &Place| match *place {
            Place::Line(line) => self.tableau.value(line),
            Place::Slot(slot) => Value { floor: self.values[slot].clone(), fraction: 0.0 },
        };
        self.places[..self.instance.columns.len()].iter().map(value).collect()
    }

    pub fn solve(&mut self, budget: &Budget<'_>) -> Result<Status, Stop> {
        let status = self.iterate(budget)?;
        if !matches!(status, Status::Unsure) {
            return Ok(status);
        }
        self.refresh();
        self.iterate(budget)
    }

    /// Rebuilds the tableau, which sheds the rounding errors gathered so far.
    pub fn refresh(&mut self) {
        let random = Random::new(self.random.word());
        *self = Simplex { random, ..Simplex::start(self.instance, self.is_exact, std::mem::take(&mut self.ranges)) };
    }

    /// Whether the variable in `slot` can rise, or else fall.
    fn can_move(&self, slot: usize, up: bool) -> bool {
        self.ranges[self.non_basic[slot]].end(if up { Side::Upper } else { Side::Lower }) != Some(&self.values[slot])
    }

    /// The dual simplex method. Random costs on leaving the current vertex keep it from stalling;
    /// should it stall all the same, Bland's rule takes over, which ends in exact arithmetic.
    fn iterate(&mut self, budget: &Budget<'_>) -> Result<Status, Stop> {
        let patience = 50 + 10 * self.basic.len() + self.non_basic.len();
        let mut costs = Vec::with_capacity(self.non_basic.len());
        for slot in 0..self.non_basic.len() {
            let direction = f64::from(i8::from(self.can_move(slot, true)) - i8::from(self.can_move(slot, false)));
            costs.push(direction * (1.0 + self.random.fraction()));
        }
        let mut entries = Vec::new();
        for round in 0.. {
            let bland = round > patience;
            if round > 2 * patience && !self.is_exact {
                break;
            }
            budget.spend(self.ranges.len())?;
            let Some((line, is_above)) = self.leaving(bland, &mut entries) else { return Ok(Status::Feasible) };
            self.tableau.line(line, &mut entries);
            let Some(slot) = self.entering(&entries, &costs, is_above, bland) else {
                let identity =
                    Identity::of(self.instance, self.tableau.relation(line, self.basic[line], &self.non_basic));
                budget.spend(identity.work)?;
                return Ok(if identity.refutes(&self.ranges) { Status::Infeasible(identity) } else { Status::Unsure });
            };
            let ratio = costs[slot] / entries[slot];
            costs.iter_mut().zip(&entries).for_each(|(cost, entry)| *cost -= ratio * entry);
            costs[slot] = ratio;
            let (leaving, entering) = (self.basic[line], self.non_basic[slot]);
            let bound = self.ranges[leaving]
                .end(if is_above { Side::Upper } else { Side::Lower })
                .expect("an end that was crossed is finite")
                .clone();
            let work = self.tableau.pivot(line, slot, (leaving, &bound), (entering, &self.values[slot]));
            (self.basic[line], self.non_basic[slot], self.values[slot]) = (entering, leaving, bound);
            (self.places[entering], self.places[leaving]) = (Place::Line(line), Place::Slot(slot));
            budget.spend(work)?;
        }
        Ok(Status::Unsure)
    }

    /// A line whose variable is out of range, by steepest edge, and whether it is above.
    fn leaving(&self, bland: bool, entries: &mut Vec<f64>) -> Option<(usize, bool)> {
        let candidates = self.basic.iter().enumerate().filter_map(|(line, &variable)| {
            let excess = self.tableau.excess(line, variable, &self.ranges[variable]);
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

    fn entering(&self, entries: &[f64], costs: &[f64], must_fall: bool, bland: bool) -> Option<usize> {
        let scored = entries.iter().enumerate().filter(|entry| *entry.1 != 0.0).filter_map(|(slot, &entry)| {
            let up = (entry > 0.0) != must_fall;
            let cost = if up { costs[slot] } else { -costs[slot] };
            // The small addend prefers large pivots among near ties.
            let score = if bland { self.non_basic[slot] as f64 } else { (cost.max(0.0) + 1e-4) / entry.abs() };
            self.can_move(slot, up).then_some((score, slot))
        });
        scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }

    /// Solves with some ranges replaced for the moment, and gives the point if it is feasible.
    pub fn probe(&mut self, changes: Vec<(usize, Range)>, budget: &Budget<'_>) -> Result<(Status, Vec<Value>), Stop> {
        let saved: Vec<_> =
            changes.into_iter().map(|(variable, range)| (variable, self.set_range(variable, range))).collect();
        let status = self.solve(budget);
        let point = if matches!(status, Ok(Status::Feasible)) { self.point() } else { Vec::new() };
        saved.into_iter().rev().for_each(|(variable, range)| drop(self.set_range(variable, range)));
        Ok((status?, point))
    }

    /// The unit cube test of Bromberger and Weidenbach: a point so deep inside that rounding it
    /// cannot break a row. The last columns are held at `fixed`. The result is verified.
    pub fn round_inner_point(&mut self, fixed: &[Int], budget: &Budget<'_>) -> Result<Option<Vec<Int>>, Stop> {
        let columns = self.instance.columns.len();
        let free = columns - fixed.len();
        let mut changes: Vec<(usize, Range)> = (free..).zip(fixed.iter().cloned().map(Range::exactly)).collect();
        for (variable, row) in (columns..).zip(&self.instance.rows) {
            let rounded = row.terms.iter().filter(|term| term.0 < free && self.ranges[term.0].point().is_none());
            let margin = rounded.map(|term| term.1.magnitude()).sum::<Int>() >> 1;
            let inner = row.range.minus(&margin).intersect(&row.range.minus(&-margin));
            if inner.is_empty() {
                return Ok(None);
            }
            changes.push((variable, inner));
        }
        let (status, point) = self.probe(changes, budget)?;
        let point: Vec<Int> = point.iter().map(Value::rounded).collect();
        Ok((matches!(status, Status::Feasible) && self.instance.is_solved_by(&point)).then_some(point))
    }
}
