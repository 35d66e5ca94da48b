//! This module rewrites conditions as big-M rows over 0/1 variables.
//!
//! The new variables, called switches, come after the user's, so dropping them maps a solution back. Where a bound for
//! a big-M row is missing, an indicator remains in place of the row. It has one side and the arrow `->`. Stored
//! certificates and witnesses refer to these variables and rows in this order, so neither may change.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Arrow, Case, Condition, Indicator};
use crate::base::int::{Int, IntExt};
use crate::base::interval::{Interval, extreme};
use crate::base::linear::{Term, combine, scaled};
use crate::base::range::{Range, Side};
use crate::base::rational::{Rational, denominator_of};
use crate::base::text::{Name, Names, some_of};
use crate::model::{Constraint, Model};

/// The link from a rewritten model to the model with the user's conditions.
#[derive(Debug)]
pub struct Rewriting {
    stated: Model,
    /// The meaning of each new variable.
    switches: Vec<Switch>,
}

/// A new 0/1 variable, which is 1 if its condition is satisfied by one of these cases.
#[derive(Debug)]
struct Switch {
    condition: usize,
    cases: Vec<Case>,
}

struct Rewriter {
    model: Model,
    /// Variable bounds that hold in every solution.
    bounds: Vec<Interval>,
    variable_names: Names,
    row_names: Names,
    switches: Vec<Switch>,
    /// The number of the condition that is being rewritten.
    condition: usize,
}

impl Indicator {
    /// Returns the only bounded side of an indicator in a rewritten model, and the bound on that side.
    pub(super) fn only_side(&self) -> (Side, &Int) {
        Side::BOTH.into_iter().find_map(|side| Some((side, self.range.end(side)?))).expect("rewriting leaves one side")
    }

    /// Returns the indicator as a big-M row. While the variable does not have the indicator's value, the right-hand
    /// side is relaxed to `farthest`.
    fn big_m_row(&self, row: &Constraint, farthest: &Rational) -> Constraint {
        let (side, end) = self.only_side();
        let end = &Rational::from(end.clone());
        let [if_zero, if_one] = if self.value { [farthest, end] } else { [end, farthest] };
        let scale = denominator_of(farthest);
        let mut terms = scaled(&row.terms, &scale);
        terms.push((self.variable, ((if_zero - if_one) * &scale).floor()));
        let range = Range::ending(side, (if_zero * &scale).floor());
        Constraint { terms: combine(terms), range, scale: &row.scale * scale, ..row.clone() }
    }
}

impl Model {
    /// Returns the model with its conditions replaced by rows, wherever single rows imply the bounds that this needs.
    pub(crate) fn rewritten(&self) -> Cow<'_, Model> {
        if !self.has_conditions() || self.rewriting.is_some() {
            return Cow::Borrowed(self);
        }
        let mut model = self.relaxed();
        // A bound on the objective remains the last row, and is not used to derive variable bounds here.
        let objective_rows = model.constraints.split_off(model.constraints.len() - self.objective_rows);
        let mut rewriter = Rewriter {
            bounds: model.implied_bounds(),
            variable_names: Names::taken(self.variables.keys()),
            row_names: self.row_names(),
            model,
            switches: Vec::new(),
            condition: 0,
        };
        for (number, condition) in self.conditions.iter().enumerate() {
            rewriter.condition = number;
            match condition {
                Condition::Semi { variable, range } => rewriter.semi(*variable, range),
                Condition::Ordered { width, members, .. } => rewriter.ordered(*width, members),
                Condition::Indicator(indicator) => rewriter.indicator(indicator),
            }
        }
        let Rewriter { mut model, bounds, switches, .. } = rewriter;
        model.constraints.extend(objective_rows);
        model.rewriting = Some(Arc::new(Rewriting { stated: self.clone(), switches }));
        model.set_big_m(|terms, side| extreme(terms, side, |variable| &bounds[variable]));
        Cow::Owned(model)
    }

    /// Replaces each indicator of this rewritten model by a big-M row, if `farthest` gives a bound on its sum.
    pub(crate) fn set_big_m(&mut self, mut farthest: impl FnMut(&[Term], Side) -> Option<Rational>) {
        self.conditions.retain(|condition| {
            let Condition::Indicator(indicator) = condition else { unreachable!("rewriting leaves only indicators") };
            let row = &mut self.constraints[indicator.row];
            let Some(farthest) = farthest(&row.terms, indicator.only_side().0) else { return true };
            *row = indicator.big_m_row(row, &farthest);
            false
        });
    }

    /// Returns the model with the user's own variables, rows and conditions, before any rewriting and any grid.
    pub(crate) fn stated(&self) -> &Model {
        let written = self.written();
        written.rewriting.as_ref().map_or(written, |rewriting| &rewriting.stated)
    }

    /// Extends the values of the user's variables with the matching values of the variables that rewriting added.
    pub(crate) fn with_switches(&self, mut values: Vec<Rational>) -> Vec<Rational> {
        let Some(Rewriting { stated, switches }) = self.written().rewriting.as_deref() else { return values };
        let cases: Vec<Case> = stated.conditions.iter().map(|own| own.nearest_case(stated, &values).0).collect();
        let is_on = |switch: &Switch| switch.cases.contains(&cases[switch.condition]);
        values.extend(switches.iter().map(|switch| Rational::from(u8::from(is_on(switch)))));
        values
    }

    /// Returns a message that names the bounds that the first indicator of this rewritten model lacks. The model must
    /// have an indicator.
    pub(crate) fn lack_of_bound(&self) -> String {
        let indicator = self.indicators().next().expect("a bound is missing");
        let (side, _) = indicator.only_side();
        let bounds = self.implied_bounds();
        let needed = self.constraints[indicator.row].terms.iter().map(|term| (term.0, side.through(&term.1)));
        let missing: Vec<(usize, Side)> =
            needed.filter(|&(variable, side)| bounds[variable].end(side).is_none()).collect();
        let clause = |side: Side| {
            let names: Vec<&str> =
                missing.iter().filter(|own| own.1 == side).map(|own| &**self.name_of(own.0)).collect();
            let verb = if names.len() == 1 { "has" } else { "each have" };
            let bound = ["a lower", "an upper"][side.index()];
            (!names.is_empty()).then(|| format!("{} {verb} {bound} bound", some_of(names.into_iter())))
        };
        let clauses: Vec<String> = Side::BOTH.into_iter().filter_map(clause).collect();
        let others = if self.conditions.len() > 1 { ", and other conditions may need more" } else { "" };
        format!("a condition can be stated as rows only if {}{others}", clauses.join(" and "))
    }
}

impl Rewriter {
    fn new_switch(&mut self, name: &str, cases: Vec<Case>) -> usize {
        self.switches.push(Switch { condition: self.condition, cases });
        self.model.intern(&self.variable_names.fresh(name), Range::BINARY)
    }

    fn name_after(&self, variable: usize, suffix: &str) -> String {
        format!("{}.{suffix}", self.model.name_of(variable))
    }

    fn push_row(&mut self, name: &str, terms: Vec<Term>, range: Range) -> &mut Constraint {
        let name = self.row_names.fresh(name);
        self.model.push_row(Some(&name), terms, range)
    }

    /// Requires the row to be in `range`, which has one side, while the variable has the value.
    fn push_indicator(&mut self, row: usize, range: Range, variable: usize, value: bool) {
        let indicator = Indicator { row, range, variable, value, arrow: Arrow::If };
        self.model.conditions.push(Condition::Indicator(indicator));
    }

    /// Bounds the variable on this side by `end` while one of the switches is 1, and by 0 otherwise. If `end` is
    /// `None`, there must be exactly one switch.
    fn tie(&mut self, variable: usize, side: Side, end: Option<&Rational>, switches: &[usize]) {
        let name = self.name_after(variable, ["lower", "upper"][side.index()]);
        let up_to_zero = Range::ending(side, Int::ZERO);
        let Some(end) = end else {
            self.push_indicator(self.model.constraints.len(), up_to_zero, switches[0], false);
            self.push_row(&name, vec![(variable, Int::ONE)], Range::ALL);
            return;
        };
        let switched = switches.iter().map(|&switch| (switch, -end.numerator()));
        let terms = switched.chain([(variable, denominator_of(end))]).collect();
        self.push_row(&name, terms, up_to_zero).scale = denominator_of(end);
    }

    fn semi(&mut self, variable: usize, range: &Interval) {
        let switch = self.new_switch(&self.name_after(variable, "on"), vec![Case::Within]);
        for side in Side::BOTH {
            let end = range.end(side).or(self.bounds[variable].end(side)).cloned();
            self.tie(variable, side, end.as_ref(), &[switch]);
        }
    }

    /// Rewrites a special ordered set, with one switch for each run of `width` adjacent members.
    fn ordered(&mut self, width: usize, members: &[usize]) {
        let starts = 0..=members.len() - width;
        let switches: Vec<usize> = starts
            .map(|place| self.new_switch(&self.name_after(members[place], "on"), vec![Case::Neighbours(place)]))
            .collect();
        for (place, &member) in members.iter().enumerate() {
            let runs = place.saturating_sub(width - 1)..switches.len().min(place + 1);
            let mut own = switches[runs.clone()].to_vec();
            let bounds = self.bounds[member].clone();
            if own.len() > 1 && bounds.width().is_none() {
                // An indicator can have only one variable, so add a variable that is the sum of both switches.
                let name = self.name_after(member, "used");
                let either = self.new_switch(&name, runs.map(Case::Neighbours).collect());
                let terms = own.iter().map(|&switch| (switch, Int::ONE)).chain([(either, Int::NEG_ONE)]);
                self.push_row(&name, terms.collect(), Range::exactly(0));
                own = vec![either];
            }
            for side in Side::BOTH {
                // If the bound on this side does not go past 0, it already implies the row.
                if bounds.end(side).is_none_or(|end| (end.numerator() * side.sign()).positive()) {
                    self.tie(member, side, bounds.end(side), &own);
                }
            }
        }
        let terms = switches.iter().map(|&switch| (switch, Int::ONE)).collect();
        self.push_row(&self.name_after(members[0], "set"), terms, Range::at_most(1));
    }

    /// Splits an indicator into one-sided implications. The first uses the original row, and each further one uses a
    /// copy of it.
    fn indicator(&mut self, indicator: &Indicator) {
        let row = self.model.constraints[indicator.row].clone();
        let mut implications = Vec::new();
        if indicator.arrow != Arrow::OnlyIf {
            let side_of = |side| Some(Range::ending(side, indicator.range.end(side)?.clone()));
            let sides = Side::BOTH.into_iter().filter_map(side_of);
            implications.extend(sides.map(|range| (range, indicator.variable, indicator.value)));
        }
        if indicator.arrow != Arrow::If {
            implications.extend(self.converse(indicator, &row.name));
        }
        for (number, (range, variable, value)) in implications.into_iter().enumerate() {
            let place = if number == 0 { indicator.row } else { self.model.constraints.len() };
            if number > 0 {
                self.model.constraints.push(Constraint { name: self.row_names.fresh(&row.name), ..row.clone() });
            }
            self.push_indicator(place, range, variable, value);
        }
    }

    /// Returns the implications that force the row to be violated while the variable does not have the indicator's
    /// value. Each is a range, with the variable and the value that enforce it.
    fn converse(&mut self, indicator: &Indicator, name: &Name) -> Vec<(Range, usize, bool)> {
        let ways = Side::BOTH.into_iter().filter_map(|side| Some((side, indicator.beyond(side)?)));
        let ways: Vec<(Side, Range)> = ways.collect();
        if let [(_, range)] = &ways[..] {
            return vec![(range.clone(), indicator.variable, !indicator.value)];
        }
        let mut implications = Vec::new();
        for (side, range) in ways {
            let name = format!("{name}.{}", ["below", "above"][side.index()]);
            implications.push((range, self.new_switch(&name, vec![Case::Beyond(side)]), true));
        }
        // Either the variable has the indicator's value, or one of the switches is 1.
        let (factor, least) = if indicator.value { (Int::ONE, 1) } else { (Int::NEG_ONE, 0) };
        let terms = implications.iter().map(|own| (own.1, Int::ONE)).chain([(indicator.variable, factor)]);
        self.push_row(&format!("{name}.fails"), terms.collect(), Range::at_least(least));
        implications
    }
}
