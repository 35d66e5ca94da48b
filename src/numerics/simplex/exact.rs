//! Runs the simplex method on a dense integer tableau, for small instances on which floating point is unreliable.

use super::Value;
use super::tableau::IntegerTableau;
use crate::base::int::{Int, IntExt};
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

/// The result of minimising or maximising a linear form.
pub enum Reach {
    /// The form has an optimum. These multiples of rows, with some multiples of columns, add up to `unit` times the
    /// form, and each of those rows and columns is at a bound.
    End { rows: Vec<Term>, unit: Int },
    /// The form is unbounded along this direction of the columns.
    Ray(Vec<Int>),
}

#[derive(Clone)]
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
        let columns = instance.columns.len();
        let rows = instance.rows.len();
        let values = instance.origin();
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

    /// Returns the numerators of the columns' values, and their common denominator.
    pub fn point(&self) -> (Vec<Int>, Int) {
        let numerator = |place: &Place| match *place {
            Place::Line(line) => self.tableau.numerator(line).clone(),
            Place::Slot(slot) => &self.values[slot] * self.tableau.denominator(),
        };
        (self.places[..self.values.len()].iter().map(numerator).collect(), self.tableau.denominator().clone())
    }

    fn push_line(&mut self, form: &[Term]) {
        let mut of_lines = Vec::new();
        let mut of_slots = Vec::new();
        for (column, factor) in form {
            match self.places[*column] {
                Place::Line(line) => of_lines.push((line, factor.clone())),
                Place::Slot(slot) => of_slots.push((slot, factor.clone())),
            }
        }
        self.tableau.push_line(&of_lines, &of_slots, &self.values);
    }

    /// Adds a row, whose sum becomes the last variable.
    pub fn add_row(&mut self, form: &[Term]) {
        self.push_line(form);
        self.places.push(Place::Line(self.basic.len()));
        self.basic.push(self.places.len() - 1);
    }

    /// Moves `form` as far as possible toward `side` by the primal simplex method. The current point must be within the
    /// ranges.
    pub fn push(&mut self, form: &[Term], side: Side, ranges: &[Range], budget: &Budget<'_>) -> Result<Reach, Stop> {
        let goal = self.basic.len();
        let mut entries = Vec::new();
        self.push_line(form);
        let mut steps_before_bland = 10 * ranges.len();
        let reach = loop {
            self.tableau.line(goal, &mut entries);
            let rises = |slot: usize| (entries[slot] > 0.0) == (side == Side::Upper);
            let useful =
                (0..entries.len()).filter(|&slot| entries[slot] != 0.0 && self.can_move(ranges, slot, rises(slot)));
            steps_before_bland = steps_before_bland.saturating_sub(1);
            let chosen = match steps_before_bland {
                0 => useful.min_by_key(|&slot| self.non_basic[slot]),
                _ => useful.max_by(|&a, &b| entries[a].abs().total_cmp(&entries[b].abs())),
            };
            let Some(slot) = chosen else {
                break Reach::End { rows: self.rows_in(goal), unit: self.tableau.denominator().clone() };
            };
            let toward = if rises(slot) { Side::Upper } else { Side::Lower };
            let Some((variable, end)) = self.first_stop(slot, toward, ranges) else {
                break Reach::Ray(self.rates(slot, toward));
            };
            match self.places[variable] {
                Place::Line(line) => budget.spend(self.swap(line, slot, end))?,
                Place::Slot(_) => self.move_into(variable, &Range::exactly(end)),
            }
        };
        self.tableau.pop_line();
        budget.spend(4 * ranges.len() * (1 + self.tableau.denominator().bits() / 64))?;
        Ok(reach)
    }

    /// Returns the coefficients that a line of the tableau has on the non-basic rows.
    fn rows_in(&self, line: usize) -> Vec<Term> {
        let of_slot = |slot: usize| {
            Some((self.non_basic[slot].checked_sub(self.values.len())?, self.tableau.entry(line, slot).clone()))
        };
        (0..self.values.len()).filter_map(of_slot).collect()
    }

    /// Returns the variable that first reaches a bound as the variable in `slot` moves, and that bound.
    fn first_stop(&self, slot: usize, toward: Side, ranges: &[Range]) -> Option<(usize, Int)> {
        let denominator = self.tableau.denominator();
        let moving = self.non_basic[slot];
        let own = ranges[moving].end(toward).map(|end| ((end - &self.values[slot]).magnitude(), Int::ONE, moving, end));
        let others = self.basic.iter().enumerate().filter_map(|(line, &variable)| {
            let rate = Some(self.tableau.entry(line, slot)).filter(|rate| !rate.is_zero())?;
            let end = ranges[variable].end(toward.through(rate))?;
            Some(((end * denominator - self.tableau.numerator(line)).magnitude(), rate.magnitude(), variable, end))
        });
        let first = others.chain(own).min_by(|a, b| (&a.0 * &b.1).cmp(&(&b.0 * &a.1)).then(a.2.cmp(&b.2)))?;
        Some((first.2, first.3.clone()))
    }

    /// Returns the rates at which the columns change as the variable in `slot` moves.
    fn rates(&self, slot: usize, toward: Side) -> Vec<Int> {
        let rate = |place: &Place| match *place {
            Place::Line(line) => self.tableau.entry(line, slot) * toward.sign(),
            Place::Slot(own) if own == slot => self.tableau.denominator() * toward.sign(),
            Place::Slot(_) => Int::ZERO,
        };
        self.places[..self.values.len()].iter().map(rate).collect()
    }

    /// Pivots so that the variable of `line` leaves the basis with this value. Returns the work done.
    fn swap(&mut self, line: usize, slot: usize, value: Int) -> usize {
        let leaving = self.basic[line];
        let entering = self.non_basic[slot];
        let work = self.tableau.pivot(line, slot, &value, &self.values[slot]);
        (self.basic[line], self.non_basic[slot], self.values[slot]) = (entering, leaving, value);
        (self.places[entering], self.places[leaving]) = (Place::Line(line), Place::Slot(slot));
        work
    }

    /// Returns whether the variable in `slot` can rise (if `up`) or fall (otherwise).
    fn can_move(&self, ranges: &[Range], slot: usize, up: bool) -> bool {
        ranges[self.non_basic[slot]].end(if up { Side::Upper } else { Side::Lower }) != Some(&self.values[slot])
    }

    /// Runs the dual simplex method. Returns multiples of rows that prove the ranges infeasible, or `None` if they are
    /// feasible.
    ///
    /// Random costs on leaving the current vertex keep the method from stalling. If it stalls anyway, Bland's rule
    /// takes over, which always terminates in exact arithmetic.
    pub fn solve(&mut self, ranges: &[Range], budget: &Budget<'_>) -> Result<Option<Vec<Term>>, Stop> {
        let steps_before_bland = 50 + 10 * self.basic.len() + self.non_basic.len();
        let mut costs = Vec::with_capacity(self.non_basic.len());
        for slot in 0..self.non_basic.len() {
            let direction =
                f64::from(i8::from(self.can_move(ranges, slot, true)) - i8::from(self.can_move(ranges, slot, false)));
            costs.push(direction * (1.0 + self.random.fraction()));
        }
        let mut entries = Vec::new();
        for round in 0.. {
            let bland = round > steps_before_bland;
            budget.spend(ranges.len())?;
            let Some((line, is_above)) = self.leaving(ranges, bland, &mut entries) else { return Ok(None) };
            self.tableau.line(line, &mut entries);
            let Some(slot) = self.entering(ranges, &entries, &costs, is_above, bland) else {
                let own = self.basic[line].checked_sub(self.values.len()).map(|row| (row, -self.tableau.denominator()));
                return Ok(Some(self.rows_in(line).into_iter().chain(own).collect()));
            };
            let ratio = costs[slot] / entries[slot];
            for (cost, entry) in costs.iter_mut().zip(&entries) {
                *cost -= ratio * entry;
            }
            costs[slot] = ratio;
            let bound = ranges[self.basic[line]]
                .end(if is_above { Side::Upper } else { Side::Lower })
                .expect("an end that was crossed is finite")
                .clone();
            budget.spend(self.swap(line, slot, bound))?;
        }
        unreachable!("the rounds have no end")
    }

    /// Chooses, by steepest edge, a line whose variable is out of range. Also returns whether it is above the range.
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
        // Computing the norm of a line is expensive, so only the most violated lines are scored.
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
