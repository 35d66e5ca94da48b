//! Semi-continuous variables, special ordered sets and indicator rows, as rows over 0/1 variables.
//!
//! Each needs bounds, which may also follow from the other rows.

use super::{Constraint, Model};
use crate::base::error::{Parsed, fault};
use crate::base::int::{Int, IntExt};
use crate::base::interval::{Interval, extreme};
use crate::base::linear::{Term, scaled};
use crate::base::range::{Range, Side};
use crate::base::rational::{Rational, denominator_of};
use crate::base::text::{Name, Names, quoted};

/// Passes over the rows in search of the bounds that are missing.
const BOUNDING_ROUNDS: usize = 5;

pub enum Condition {
    /// The variable is 0, or within its bounds.
    Semi(usize),
    /// Only so many neighbours among the members, 1 or 2, are not 0.
    Ordered { width: usize, members: Vec<usize> },
    /// The row need only hold while the 0/1 variable has this value.
    Indicator { row: usize, variable: usize, value: bool },
}

/// Variables of our own. The one at the place of the first member that is not 0, or else the last, is 1.
#[derive(Clone, Debug)]
pub struct Switches {
    members: Vec<usize>,
    binaries: Vec<usize>,
}

impl Switches {
    /// Fills in our variables, if a solution from elsewhere has none of them.
    pub fn set_in(&self, values: &mut [Option<Rational>]) {
        let is_used = |member: &usize| values[*member].as_ref().is_some_and(|value| !value.is_zero());
        if let Some(first) = self.members.iter().position(is_used)
            && self.binaries.iter().all(|&binary| values[binary].is_none())
        {
            values[self.binaries[first.min(self.binaries.len() - 1)]] = Some(Rational::ONE);
        }
    }
}

struct Rewriter<'a> {
    model: &'a mut Model,
    /// They hold in every solution.
    bounds: Vec<Interval>,
    variable_names: Names,
    row_names: Names,
}

impl Model {
    /// The variables' own bounds and, where one is missing, what a row implies.
    fn implied_bounds(&self) -> Vec<Interval> {
        let mut bounds: Vec<Interval> = (0..self.variables.len()).map(|variable| self.interval_of(variable)).collect();
        for _ in 0..BOUNDING_ROUNDS {
            for (row, side) in self.constraints.iter().flat_map(|row| Side::BOTH.map(|side| (row, side))) {
                let Some(end) = row.range.end(side) else { continue };
                let least_of = |(variable, factor): &Term, bounds: &[Interval]| {
                    bounds[*variable].end(side.opposite().through(factor)).map(|bound| bound * factor)
                };
                let parts: Vec<Option<Rational>> = row.terms.iter().map(|term| least_of(term, &bounds)).collect();
                let open = parts.iter().filter(|part| part.is_none()).count();
                let room = parts.iter().flatten().fold(Rational::from(end.clone()), |room, part| room - part);
                for ((variable, factor), part) in row.terms.iter().zip(parts) {
                    if open == usize::from(part.is_none()) {
                        let bound = bounds[*variable].end_mut(side.through(factor));
                        bound.get_or_insert_with(|| (&room + part.unwrap_or_default()) / factor);
                    }
                }
            }
        }
        bounds
    }

    /// Each condition comes with its place in the file.
    pub(crate) fn impose(&mut self, conditions: Vec<(Condition, usize)>) -> Parsed<()> {
        if conditions.is_empty() {
            return Ok(());
        }
        // First what only holds sometimes is taken out, so that no bound is drawn from it.
        let lifted: Vec<Interval> = conditions.iter().map(|(condition, _)| self.lift(condition)).collect();
        let (bounds, row_names) = (self.implied_bounds(), self.row_names());
        let variable_names = Names::taken(self.variables.keys());
        let mut rewriter = Rewriter { model: self, bounds, variable_names, row_names };
        for ((condition, offset), range) in conditions.into_iter().zip(lifted) {
            let rewritten = match condition {
                Condition::Semi(variable) => rewriter.semi(variable, &range),
                Condition::Ordered { width, members } => rewriter.ordered(width, members),
                Condition::Indicator { row, variable, value } => rewriter.indicator(row, &range, variable, value),
            };
            rewritten.or_else(|cause| fault(offset, cause))?;
        }
        Ok(())
    }

    /// Frees a row, or widens a variable's range to 0. Returns the range that it had.
    fn lift(&mut self, condition: &Condition) -> Interval {
        match *condition {
            Condition::Ordered { .. } => Interval::default(),
            Condition::Indicator { row, .. } => {
                (&std::mem::replace(&mut self.constraints[row].range, Range::ALL)).into()
            }
            Condition::Semi(variable) => {
                let own = self.interval_of(variable);
                let wider = Interval {
                    lower: own.lower.clone().map(|lower| lower.min(Rational::ZERO)),
                    upper: own.upper.clone().map(|upper| upper.max(Rational::ZERO)),
                };
                match self.is_continuous(variable) {
                    true => self.make_continuous(variable, [wider.lower, wider.upper]),
                    false => self.variables[variable] = wider.inward(),
                }
                own
            }
        }
    }
}

impl Rewriter<'_> {
    fn bound(&self, variable: usize, side: Side, user: &str) -> Result<Rational, String> {
        self.bounds[variable].end(side).cloned().ok_or_else(|| {
            let (name, side) = (quoted(self.model.name_of(variable)), ["a lower", "an upper"][side.index()]);
            format!("{user} can be stated exactly only if {name} has {side} bound; give it one")
        })
    }

    fn name_after(&self, variable: usize, suffix: &str) -> String {
        format!("{}.{suffix}", self.model.name_of(variable))
    }

    fn new_binary(&mut self, member: usize) -> usize {
        let name = self.variable_names.fresh(&self.name_after(member, "on"));
        self.model.intern(&name, Range::BINARY)
    }

    /// Holds the variable to `end` on this side while one of the binaries is 1, and else to 0.
    fn tie(&mut self, variable: usize, side: Side, end: &Rational, binaries: &[usize]) {
        let name = self.row_names.fresh(&self.name_after(variable, ["lower", "upper"][side.index()]));
        let switched = binaries.iter().map(|&binary| (binary, -end.numerator()));
        let terms = switched.chain([(variable, denominator_of(end))]).collect();
        self.model.push_row(Some(&name), terms, Range::ending(side, Int::ZERO)).scale = denominator_of(end);
    }

    fn semi(&mut self, variable: usize, range: &Interval) -> Result<(), String> {
        if range.contains(&Rational::ZERO) {
            return Ok(());
        }
        let binaries = vec![self.new_binary(variable)];
        for side in Side::BOTH {
            let end = match range.end(side) {
                Some(end) => end.clone(),
                None => self.bound(variable, side, "a semi-continuous variable")?,
            };
            self.tie(variable, side, &end, &binaries);
        }
        self.model.switches.push(Switches { members: vec![variable], binaries });
        Ok(())
    }

    /// A binary for each run of `width` neighbours.
    fn ordered(&mut self, width: usize, members: Vec<usize>) -> Result<(), String> {
        if members.len() <= width {
            return Ok(());
        }
        let binaries: Vec<usize> = members.windows(width).map(|run| self.new_binary(run[0])).collect();
        for (place, &member) in members.iter().enumerate() {
            let own = &binaries[place.saturating_sub(width - 1)..binaries.len().min(place + 1)];
            for side in Side::BOTH {
                let end = self.bound(member, side, "a special ordered set")?;
                // On a side that ends at 0 or short of it, the bound says all.
                if (end.numerator() * side.sign()).positive() {
                    self.tie(member, side, &end, own);
                }
            }
        }
        let name = self.row_names.fresh(&self.name_after(members[0], "set"));
        self.model.push_row(
            Some(&name),
            binaries.iter().map(|&binary| (binary, Int::ONE)).collect(),
            Range::at_most(1),
        );
        self.model.switches.push(Switches { members, binaries });
        Ok(())
    }

    /// While the variable has the other value, each side gives way as far as the sum can go.
    fn indicator(&mut self, index: usize, range: &Interval, variable: usize, value: bool) -> Result<(), String> {
        let own = &self.model.variables[variable];
        if own.intersect(&Range::BINARY) != *own || self.model.is_continuous(variable) {
            return Err(format!("the indicator {} is no 0/1 variable", quoted(self.model.name_of(variable))));
        }
        let row = self.model.constraints[index].clone();
        let mut rows = Vec::new();
        for (side, end) in Side::BOTH.into_iter().filter_map(|side| Some((side, range.end(side)?))) {
            for (member, factor) in &row.terms {
                self.bound(*member, side.through(factor), "an indicator row")?;
            }
            let farthest = extreme(&row.terms, side, |member| &self.bounds[member]).expect("each bound is there");
            let [if_zero, if_one] = if value { [&farthest, end] } else { [end, &farthest] };
            let (slope, scale) = (if_zero - if_one, denominator_of(&farthest));
            let mut terms = scaled(&row.terms, &scale);
            terms.push((variable, (slope * &scale).floor()));
            let name: Name = if rows.is_empty() { row.name.clone() } else { self.row_names.fresh(&row.name) };
            let range = Range::ending(side, (if_zero * &scale).floor());
            let terms = crate::base::linear::combine(terms);
            rows.push(Constraint { name, terms, range, scale: &row.scale * scale, strict_side: None });
        }
        let mut rows = rows.into_iter();
        self.model.constraints[index] = rows.next().unwrap_or(row);
        self.model.constraints.extend(rows);
        Ok(())
    }
}
