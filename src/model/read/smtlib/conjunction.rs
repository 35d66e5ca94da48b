//! This module turns asserted SMT-LIB formulas into rows, bounds and conditions.

use rustc_hash::FxHashSet;

use super::values::{Formula, FormulaKind, Linear, Literal, Relation};
use crate::base::error::Parsed;
use crate::base::int::{Int, IntExt};
use crate::base::interval::Interval;
use crate::base::linear::Term;
use crate::base::range::{Range, Side};
use crate::base::rational::{Rational, common_denominator, fraction};
use crate::model::conditions::Arrow;
use crate::model::read::builder::{ModelBuilder, not_an_ilp};

/// What a comparison of a single variable becomes. Without a role, it becomes a bound if its numbers allow that.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Row,
    Bound,
}

/// A comparison, scaled so that its numbers are integers.
struct Row {
    terms: Vec<Term>,
    range: Range,
    scale: Int,
    strict_side: Option<Side>,
}

impl Row {
    /// Converts a comparison or its negation to a row. Returns `None` for a negated equation.
    fn of(value: &Linear, relation: Relation, holds: bool, builder: &ModelBuilder) -> Option<Row> {
        let (range, mut strict_side) = match (relation, holds) {
            (Relation::Equal, true) => (Range::exactly(0), None),
            (Relation::Equal, false) => return None,
            (Relation::AtMost, true) => (Range::at_most(0), None),
            (Relation::Below, true) => (Range::at_most(0), Some(Side::Upper)),
            (Relation::AtMost, false) => (Range::at_least(0), Some(Side::Lower)),
            (Relation::Below, false) => (Range::at_least(0), None),
        };
        let scale = common_denominator(value.terms.values().chain([&value.constant]));
        let terms: Vec<Term> =
            value.terms.iter().map(|(variable, factor)| (*variable, (factor * &scale).floor())).collect();
        let mut range = range.minus(&(&value.constant * &scale).floor());
        if let Some(side) = strict_side.take_if(|_| terms.iter().all(|term| !builder.is_continuous(term.0))) {
            range = range.without_end(side);
        }
        Some(Row { terms, range, scale, strict_side })
    }

    /// Returns the variable and its allowed interval, if the row has only one variable and is not strict.
    fn as_bound(&self) -> Option<(usize, Interval)> {
        let ([(variable, factor)], None) = (&self.terms[..], self.strict_side) else { return None };
        Some((*variable, Interval::from(&self.range).times(&fraction(Int::ONE, factor.clone()))))
    }

    fn add_to(self, builder: &mut ModelBuilder, role: Option<Role>) {
        match (self.as_bound(), role) {
            (Some(bound), Some(Role::Bound)) => builder.further_bounds.push(bound),
            // SMT-LIB has no bounds apart from rows, so a row on one variable becomes its bound.
            (Some((variable, interval)), None) if self.terms[0].1.magnitude().is_one() => {
                let bounds = &mut builder.model.variables[variable];
                *bounds = bounds.intersect(&interval.inward());
            }
            _ => {
                let row = builder.model.push_row(None, self.terms, self.range);
                row.scale = self.scale;
                row.strict_side = self.strict_side;
            }
        }
    }
}

/// The state for flattening assertions into rows. A shared formula is visited only once.
pub struct Conjunction<'a> {
    formulas: &'a [Formula],
    seen: Vec<[bool; 2]>,
    /// Variables that are 0 or within an interval, each with the byte offset of the formula that says so.
    semi_continuous: Vec<(usize, Interval, usize)>,
}

impl<'a> Conjunction<'a> {
    pub fn new(formulas: &'a [Formula]) -> Conjunction<'a> {
        Conjunction { formulas, seen: vec![[false; 2]; formulas.len()], semi_continuous: Vec::new() }
    }

    pub fn add_to(&mut self, builder: &mut ModelBuilder, assertion: Literal, role: Option<Role>) -> Parsed<()> {
        let mut pending = vec![assertion];
        while let Some(literal @ Literal { formula, holds }) = pending.pop() {
            if std::mem::replace(&mut self.seen[formula][usize::from(holds)], true) {
                continue;
            }
            let Formula { offset, shape } = &self.formulas[formula];
            match shape {
                FormulaKind::All(parts) if holds => pending.extend(parts.iter().rev()),
                FormulaKind::All(parts) => match parts[..] {
                    [] => _ = builder.model.push_row(None, Vec::new(), Range::exactly(1)),
                    [only] => pending.push(!only),
                    [first, second] if self.add_condition(builder, [!first, !second], *offset)? => {}
                    _ => return not_an_ilp(*offset, "a disjunction (`or`, `=>`, or a negated `and`)"),
                },
                FormulaKind::Comparison(..) => match self.row_of(literal, builder) {
                    Some(row) => row.add_to(builder, role),
                    None => return not_an_ilp(*offset, "a disjunction (`distinct`, or a negated `=`)"),
                },
            }
        }
        Ok(())
    }

    fn row_of(&self, literal: Literal, builder: &ModelBuilder) -> Option<Row> {
        let FormulaKind::Comparison(value, relation) = &self.formulas[literal.formula].shape else { return None };
        Row::of(value, *relation, literal.holds, builder)
    }

    /// Returns the variable that a literal fixes, and its value.
    fn assignment(&self, literal: Literal, builder: &ModelBuilder) -> Option<(usize, Rational)> {
        let (variable, interval) = self.row_of(literal, builder)?.as_bound()?;
        Some((variable, interval.point()?.clone()))
    }

    /// Returns the interval to which a literal restricts this variable, if the literal says nothing else.
    fn interval_of(&self, variable: usize, literal: Literal, builder: &ModelBuilder) -> Option<Interval> {
        let parts = match &self.formulas[literal.formula].shape {
            FormulaKind::All(parts) if literal.holds => &parts[..],
            _ => &[literal],
        };
        parts.iter().try_fold(Interval::ALL, |interval, &part| {
            let (_, own) = self.row_of(part, builder)?.as_bound().filter(|bound| bound.0 == variable)?;
            Some(interval.intersect(&own))
        })
    }

    /// Adds a disjunction of the form `(=> (= b 1) row)` or `(or (= x 0) bounds)` as a condition. Returns false for any
    /// other disjunction.
    fn add_condition(
        &mut self,
        builder: &mut ModelBuilder,
        [first, second]: [Literal; 2],
        offset: usize,
    ) -> Parsed<bool> {
        if let Some((variable, value)) = self.assignment(!first, builder)
            && let Some(row) = self.row_of(second, builder).filter(|row| row.strict_side.is_none())
        {
            builder.add_indicator(builder.model.constraints.len(), variable, &value, Arrow::If, offset)?;
            row.add_to(builder, Some(Role::Row));
            return Ok(true);
        }
        if let Some((variable, _)) = self.assignment(first, builder).filter(|(_, value)| value.is_zero())
            && let Some(interval) = self.interval_of(variable, second, builder)
        {
            self.semi_continuous.push((variable, interval, offset));
            return Ok(true);
        }
        Ok(false)
    }

    /// Declares the semi-continuous variables. One whose other bounds exclude 0 is simply restricted to its interval.
    pub fn finish(self, builder: &mut ModelBuilder) {
        let further = builder.further_bounds.iter().filter(|(_, bounds)| !bounds.contains(&Rational::ZERO));
        let never_zero: FxHashSet<usize> = further.map(|bound| bound.0).collect();
        for (variable, interval, offset) in self.semi_continuous {
            if builder.model.variables[variable].contains(&Int::ZERO) && !never_zero.contains(&variable) {
                builder.declare_semi(variable, offset);
            }
            builder.further_bounds.push((variable, interval));
        }
    }
}
