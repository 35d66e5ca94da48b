//! Conditions are the constraints that are not plain rows: semi-continuous variables, special ordered sets and
//! indicator rows. This module keeps them as the user wrote them.
//!
//! A model's rows and bounds hold in every solution. What holds only sometimes is kept in its conditions, so code
//! that ignores them works on a relaxation, and cannot cut off a solution.

mod implied;
mod rewrite;

use dashu_base::Abs;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use rewrite::Rewriting;

use super::Model;
use super::violations::excess;
use crate::base::error::{Parsed, fault};
use crate::base::int::Int;
use crate::base::interval::{Interval, past};
use crate::base::range::{Range, Side};
use crate::base::rational::Rational;
use crate::base::sum::Sum;
use crate::base::text::{Name, quoted};

#[derive(Clone, Debug)]
pub enum Condition {
    /// The variable is either 0 or within the range. Its bounds in the model cover both cases.
    Semi {
        variable: usize,
        range: Interval,
    },
    /// A special ordered set. Only `width` adjacent members may be nonzero, where `width` is 1 or 2.
    Ordered {
        name: Name,
        width: usize,
        members: Vec<usize>,
    },
    Indicator(Indicator),
}

/// An indicator constraint, which ties a row to the value of a 0/1 variable. The model's row is free, and its range is
/// kept here.
#[derive(Clone, Debug)]
pub struct Indicator {
    pub row: usize,
    pub range: Range,
    pub variable: usize,
    pub value: bool,
    pub arrow: Arrow,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arrow {
    /// If the variable has the value, the row holds.
    If,
    /// If the row holds, the variable has the value.
    OnlyIf,
    Both,
}

impl Arrow {
    /// Returns the arrow as it is written in an LP file.
    pub fn symbol(self) -> &'static str {
        match self {
            Arrow::If => "->",
            Arrow::OnlyIf => "<-",
            Arrow::Both => "<->",
        }
    }
}

/// One of the ways to satisfy a condition. Each is a set of linear constraints.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Case {
    /// The semi-continuous variable is 0.
    Zero,
    /// The semi-continuous variable, or the indicator's row, is within its range.
    Within,
    /// All members of the set are 0, except the adjacent members that start at this position.
    Neighbours(usize),
    /// The indicator does not constrain its row.
    Free,
    /// The indicator's row is violated on this side of its range.
    Beyond(Side),
}

impl Indicator {
    /// Returns the values of the row's sum that violate this side of the range. The row must have only integer
    /// variables.
    fn beyond(&self, side: Side) -> Option<Range> {
        Some(Range::ending(side.opposite(), self.range.end(side)? + side.sign()))
    }

    /// Returns whether the variable, rounded to an integer, has the indicator's value.
    pub fn is_on(&self, values: &[Rational]) -> bool {
        values[self.variable].round() == Int::from(self.value)
    }

    fn nearest_case(&self, model: &Model, values: &[Rational]) -> (Case, Rational) {
        let row = &model.constraints[self.row];
        let sum = || Sum::of(&row.terms, values).total();
        let distance = |range: &Range| excess(&sum(), &range.into()).unwrap_or_default() / &row.scale;
        match (self.is_on(values), self.arrow) {
            (true, Arrow::OnlyIf) | (false, Arrow::If) => (Case::Free, Rational::ZERO),
            (true, _) => (Case::Within, distance(&self.range)),
            (false, _) => {
                let beyond = |side| Some((Case::Beyond(side), distance(&self.beyond(side)?)));
                let nearest = Side::BOTH.into_iter().filter_map(beyond).min_by(|first, second| first.1.cmp(&second.1));
                // A row without bounds always holds, so it is the variable that is wrong, by 1.
                nearest.unwrap_or((Case::Free, Rational::ONE))
            }
        }
    }
}

impl Condition {
    /// Returns the case that the values are nearest to, and by how much they violate it.
    fn nearest_case(&self, model: &Model, values: &[Rational]) -> (Case, Rational) {
        match self {
            Condition::Semi { variable, range } => {
                let size = values[*variable].clone().abs();
                let distance = excess(&values[*variable], range).unwrap_or_default();
                if size <= distance { (Case::Zero, size) } else { (Case::Within, distance) }
            }
            Condition::Ordered { width, members, .. } => {
                let size = |members: &[usize]| {
                    members.iter().fold(Rational::ZERO, |sum, &member| sum + values[member].clone().abs())
                };
                let total = size(members);
                let outside = members.windows(*width).map(|neighbours| &total - size(neighbours));
                let (distance, place) = outside.zip(0..).min().expect("a set is longer than its width");
                (Case::Neighbours(place), distance)
            }
            Condition::Indicator(indicator) => indicator.nearest_case(model, values),
        }
    }

    /// Describes the condition for use in messages.
    fn label(&self, model: &Model) -> String {
        match self {
            Condition::Semi { variable, .. } => format!("the semi-continuity of {}", quoted(model.name_of(*variable))),
            Condition::Ordered { name, .. } => format!("the set {}", quoted(name)),
            Condition::Indicator(indicator) => {
                format!("the indicator row {}", quoted(&model.constraints[indicator.row].name))
            }
        }
    }

    fn always_holds(&self) -> bool {
        match self {
            Condition::Semi { range, .. } => range.contains(&Rational::ZERO),
            Condition::Ordered { width, members, .. } => members.len() <= *width,
            Condition::Indicator(_) => false,
        }
    }
}

impl Model {
    /// Adds the conditions read from a file, each given with its byte offset. Their ranges are taken from the model's
    /// rows and bounds.
    pub(super) fn impose(&mut self, mut conditions: Vec<(Condition, usize)>) -> Parsed<()> {
        for (condition, _) in &mut conditions {
            match condition {
                Condition::Semi { variable, range } => {
                    *range = self.interval_of(*variable);
                    let lower = range.lower.clone().map(|lower| lower.min(Rational::ZERO));
                    let upper = range.upper.clone().map(|upper| upper.max(Rational::ZERO));
                    self.set_interval(*variable, Interval { lower, upper });
                }
                Condition::Ordered { .. } => {}
                Condition::Indicator(indicator) => {
                    indicator.range = std::mem::take(&mut self.constraints[indicator.row].range);
                }
            }
        }
        for (condition, offset) in conditions {
            if let Condition::Indicator(indicator) = &condition {
                self.validate(indicator).or_else(|cause| fault(offset, cause))?;
            }
            if !condition.always_holds() {
                self.conditions.push(condition);
            }
        }
        Ok(())
    }

    fn validate(&self, indicator: &Indicator) -> Result<(), String> {
        let own = &self.variables[indicator.variable];
        if own.intersect(&Range::BINARY) != *own || self.is_continuous(indicator.variable) {
            return Err(format!("the indicator {} is not a 0/1 variable", quoted(self.name_of(indicator.variable))));
        }
        let continuous = self.constraints[indicator.row].terms.iter().find(|term| self.is_continuous(term.0));
        match continuous {
            Some((variable, _)) if indicator.arrow != Arrow::If => Err(format!(
                "`{}` is allowed only for a row over integers, and {} is continuous: whether such a row fails rests on \
                 a solver's tolerance. State the other case as a row of its own, with `->` and the margin that you mean",
                indicator.arrow.symbol(),
                quoted(self.name_of(*variable))
            )),
            _ => Ok(()),
        }
    }

    pub(crate) fn has_conditions(&self) -> bool {
        !self.conditions.is_empty()
    }

    pub(crate) fn indicators(&self) -> impl Iterator<Item = &Indicator> {
        self.conditions.iter().filter_map(|condition| match condition {
            Condition::Indicator(indicator) => Some(indicator),
            _ => None,
        })
    }

    pub(crate) fn indicators_by_row(&self) -> FxHashMap<usize, &Indicator> {
        self.indicators().map(|indicator| (indicator.row, indicator)).collect()
    }

    /// Returns the semi-continuous variables. Their bounds in the model are derived from their conditions, and are not
    /// the user's.
    pub(crate) fn semi_continuous(&self) -> FxHashSet<usize> {
        let variable = |condition: &Condition| match condition {
            Condition::Semi { variable, .. } => Some(*variable),
            _ => None,
        };
        self.conditions.iter().filter_map(variable).collect()
    }

    /// Runs `change` while each indicator row has the range that the user gave it.
    pub(super) fn with_indicator_ranges(&mut self, change: impl FnOnce(&mut Model)) {
        let swap = |model: &mut Model| {
            for condition in &mut model.conditions {
                if let Condition::Indicator(indicator) = condition {
                    std::mem::swap(&mut indicator.range, &mut model.constraints[indicator.row].range);
                }
            }
        };
        swap(self);
        change(self);
        swap(self);
    }

    /// Returns a description of each condition that the values violate, and the size of the violation.
    pub(super) fn broken_conditions(&self, values: &[Rational]) -> impl Iterator<Item = (String, Rational)> {
        self.conditions.iter().filter_map(|condition| {
            let (_, distance) = condition.nearest_case(self, values);
            (!distance.is_zero()).then(|| (condition.label(self), distance))
        })
    }

    /// Returns a model without conditions, in which each condition is replaced by the case that the values satisfy.
    pub(crate) fn decided_at(&self, values: &[Rational]) -> Model {
        let mut decided = self.relaxed();
        let zero = Interval::exactly(Rational::ZERO);
        for condition in &self.conditions {
            let (case, _) = condition.nearest_case(self, values);
            match (condition, case) {
                (Condition::Semi { variable, .. }, Case::Zero) => decided.narrow(*variable, &zero),
                (Condition::Semi { variable, range }, _) => decided.narrow(*variable, range),
                (Condition::Ordered { width, members, .. }, Case::Neighbours(place)) => {
                    for &member in members[..place].iter().chain(&members[place + width..]) {
                        decided.narrow(member, &zero);
                    }
                }
                (Condition::Ordered { .. }, _) => unreachable!("a set has no other cases"),
                (Condition::Indicator(indicator), case) => {
                    decided.narrow(indicator.variable, &Interval::exactly(values[indicator.variable].clone()));
                    decided.constraints[indicator.row].range = match case {
                        Case::Within => indicator.range.clone(),
                        Case::Beyond(side) => indicator.beyond(side).expect("the case exists"),
                        _ => Range::ALL,
                    };
                }
            }
        }
        decided
    }

    /// Returns the relaxation that has only the rows and bounds. It keeps no link to a model that it was rewritten
    /// from.
    pub(crate) fn relaxed(&self) -> Model {
        Model { conditions: Vec::new(), rewriting: None, ..self.clone() }
    }

    /// Returns a copy of this rewritten model with the given 0/1 variables fixed. Their indicators become plain rows or
    /// are dropped.
    pub(crate) fn with_choices(&self, choices: &[(usize, bool)]) -> Model {
        let mut chosen = self.clone();
        for &(variable, value) in choices {
            chosen.narrow(variable, &Interval::exactly(u8::from(value).into()));
        }
        let values: FxHashMap<usize, bool> = choices.iter().copied().collect();
        chosen.conditions.clear();
        for indicator in self.indicators() {
            match values.get(&indicator.variable) {
                None => chosen.conditions.push(Condition::Indicator(indicator.clone())),
                Some(&value) if value == indicator.value => {
                    chosen.constraints[indicator.row].range = indicator.range.clone();
                }
                Some(_) => {}
            }
        }
        chosen
    }

    /// Finds an indicator of this rewritten model that the point violates, or that steps along the ray would violate.
    pub(crate) fn broken_indicator(&self, point: &[Rational], ray: Option<&[Rational]>) -> Option<&Indicator> {
        self.indicators().filter(|indicator| indicator.is_on(point)).find(|indicator| {
            let (side, end) = indicator.only_side();
            let terms = &self.constraints[indicator.row].terms;
            let is_past =
                |values: &[Rational], end: Rational| past(&Sum::of(terms, values).total(), &end, side) > Rational::ZERO;
            is_past(point, end.clone().into()) || ray.is_some_and(|ray| is_past(ray, Rational::ZERO))
        })
    }
}
