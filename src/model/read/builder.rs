//! This module builds a model while a file is read, and implements the rules that several formats share.

use rustc_hash::{FxHashMap, FxHashSet};

use super::ReadOptions;
use super::decimal::{Decimal, Scale};
use super::limits::MAX_ADDED_DIGITS;
use super::rounding::Rounding;
use crate::base::error::{Fault, Parsed, fault};
use crate::base::int::{Int, IntExt, int};
use crate::base::interval::Interval;
use crate::base::linear::combine;
use crate::base::range::{Range, Side};
use crate::base::rational;
use crate::base::rational::Rational;
use crate::base::text::{Name, quoted};
use crate::model::conditions::{Arrow, Condition, Indicator};
use crate::model::objective::{Goal, Objective, Sense};
use crate::model::{Constraint, Model};

#[derive(Default)]
pub struct ModelBuilder {
    pub model: Model,
    pub options: ReadOptions,
    pub warnings: Vec<Fault>,
    /// For each variable, the offset of its first appearance, or `None` once it is declared integer.
    continuous: Vec<Option<usize>>,
    /// The bounds that are not integers. The model has them rounded inward.
    fractional_bounds: FxHashMap<(usize, Side), Decimal>,
    /// The note about the first 17-digit number that was read as a shorter one.
    pub shortened: Option<Fault>,
    pub rounding: Rounding,
    /// The conditions, each with its byte offset in the file.
    pub conditions: Vec<(Condition, usize)>,
    /// Warnings that may be the cause of a later error.
    suspicions: Vec<Fault>,
    added_digits: usize,
    semi: FxHashSet<usize>,
    /// The number of special ordered sets.
    sets: usize,
    /// Bounds that hold in addition to a variable's own. They may be fractional.
    pub further_bounds: Vec<(usize, Interval)>,
}

/// The value in a bound of an LP or MPS file.
pub enum BoundValue {
    Finite(Decimal),
    Infinite { negative: bool },
}

pub fn is_infinity(word: &str) -> bool {
    word.eq_ignore_ascii_case("inf") || word.eq_ignore_ascii_case("infinity")
}

/// Returns how many members of a special ordered set of type `S1` or `S2` may be nonzero.
pub fn ordered_width(word: &str) -> Option<usize> {
    ["S1", "S2"].iter().position(|kind| word.eq_ignore_ascii_case(kind)).map(|index| index + 1)
}

pub const QUADRATIC: &str = "a quadratic term (a product of variables)";

pub fn not_an_ilp<T>(offset: usize, construct: &str) -> Parsed<T> {
    fault(offset, format!("{construct} is not supported: ilp2bp reads integer linear programs"))
}

impl ModelBuilder {
    pub fn new(options: &ReadOptions) -> ModelBuilder {
        ModelBuilder { options: options.clone(), rounding: Rounding::new(options.fractions), ..ModelBuilder::default() }
    }

    pub fn of(model: Model) -> ModelBuilder {
        ModelBuilder { model, ..ModelBuilder::default() }
    }

    pub fn warn(&mut self, offset: usize, message: impl Into<String>) {
        self.warnings.push(Fault { offset, message: message.into() });
    }

    /// Returns the index of a variable. A new variable is non-negative, and continuous until it is declared integer.
    pub fn variable(&mut self, name: &str, offset: usize) -> usize {
        let index = self.model.intern(name, Range::NATURAL);
        if index == self.continuous.len() {
            self.continuous.push(Some(offset));
        }
        index
    }

    pub fn declare_integer(&mut self, variable: usize) {
        self.continuous[variable] = None;
    }

    pub fn is_continuous(&self, variable: usize) -> bool {
        self.continuous[variable].is_some()
    }

    /// Declares a variable semi-continuous. Declaring it a second time has no effect.
    pub fn declare_semi(&mut self, variable: usize, offset: usize) {
        if self.semi.insert(variable) {
            self.conditions.push((Condition::Semi { variable, range: Interval::ALL }, offset));
        }
    }

    /// Adds a special ordered set. Each member comes with its weight, which determines the order. A set without a name
    /// is named `set` followed by its number.
    pub fn add_ordered_set(
        &mut self,
        name: Option<&str>,
        width: usize,
        mut members: Vec<(Rational, usize)>,
        offset: usize,
    ) -> Parsed<()> {
        self.sets += 1;
        let name = name.map_or_else(|| format!("set{}", self.sets).into(), Name::from);
        members.sort();
        if width > 1 && members.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return fault(offset, "two members of this set have the same weight, so their order is undefined");
        }
        let members: Vec<usize> = members.into_iter().map(|(_, variable)| variable).collect();
        if members.iter().collect::<FxHashSet<_>>().len() < members.len() {
            return fault(offset, "this set lists a variable twice");
        }
        self.conditions.push((Condition::Ordered { name, width, members }, offset));
        Ok(())
    }

    /// Adds an indicator whose arrow ties the row to the variable having `value`.
    pub fn add_indicator(
        &mut self,
        row: usize,
        variable: usize,
        value: &Rational,
        arrow: Arrow,
        offset: usize,
    ) -> Parsed<()> {
        if !value.is_zero() && !value.is_one() {
            return fault(offset, "an indicator's value must be 0 or 1");
        }
        let indicator = Indicator { row, range: Range::ALL, variable, value: value.is_one(), arrow };
        self.conditions.push((Condition::Indicator(indicator), offset));
        Ok(())
    }

    /// Adds a warning that can also be quoted as the possible cause of a later error.
    pub fn suspect(&mut self, offset: usize, message: impl Into<String>) {
        self.warn(offset, message);
        self.suspicions.extend(self.warnings.last().cloned());
    }

    pub fn explained(&self, mut error: Fault, text: &str) -> Fault {
        let nearest = self.suspicions.iter().min_by_key(|suspicion| suspicion.offset.abs_diff(error.offset));
        if let Some(suspicion) = nearest {
            error.message += &format!(" (perhaps because of line {}: {})", suspicion.line(text), suspicion.message);
        }
        error
    }

    /// Reads a number in an LP or MPS file. Programs often print a double with 17 digits, so such a number is read as
    /// the short decimal that gives the same double.
    pub fn printed_number(&mut self, text: &str, offset: usize) -> Parsed<Decimal> {
        let number = Decimal::parse(text, offset)?;
        let Some(short) = number.before_printing().filter(|_| !self.options.exact_decimals) else {
            return Ok(self.rounding.read(number, text, offset));
        };
        self.shortened.get_or_insert_with(|| {
            let message =
                format!("{} is read as {}, and so is each such number", quoted(text), rational::show(&short.exact()));
            Fault { offset, message: format!("{message} of 17 digits; --exact-decimals takes every digit") }
        });
        Ok(self.rounding.read(short, text, offset))
    }

    /// Returns the bound as it was written, before any rounding.
    pub fn exact_bound(&self, variable: usize, side: Side) -> Option<Rational> {
        match self.fractional_bounds.get(&(variable, side)) {
            Some(number) => Some(number.exact()),
            None => self.model.variables[variable].end(side).cloned().map(Into::into),
        }
    }

    /// Gives the continuous variables their exact bounds, and applies `further_bounds` to all variables.
    pub fn settle_continuous(&mut self) {
        let exact_bounds = |variable: usize| Side::BOTH.map(|side| self.exact_bound(variable, side));
        let variables = (0..self.continuous.len()).filter(|&variable| self.is_continuous(variable));
        let bounds: Vec<_> = variables
            .filter(|_| !self.options.all_integer)
            .map(|variable| (variable, exact_bounds(variable)))
            .collect();
        for (variable, bounds) in bounds {
            self.model.make_continuous(variable, bounds);
        }
        for (variable, bounds) in &self.further_bounds {
            self.model.narrow(*variable, bounds);
        }
    }

    /// Sets one bound of a variable, rounded inward. An upper bound of at least 1e20, or a lower bound of at most
    /// -1e20, counts as infinite.
    pub fn set_bound(&mut self, variable: usize, side: Side, value: &BoundValue, offset: usize) -> Parsed<()> {
        self.fractional_bounds.remove(&(variable, side));
        let end = match value {
            BoundValue::Infinite { negative } if *negative == (side == Side::Lower) => None,
            BoundValue::Infinite { .. } => return fault(offset, "this bound is infinite on the wrong side"),
            BoundValue::Finite(number) => {
                self.count_digits(number.padding(number.places()), offset)?;
                let rounded = if side == Side::Upper { number.floor() } else { number.ceil() };
                let outward = &rounded * side.sign();
                let is_infinite = outward >= int(10i128.pow(20));
                // Programs write infinity as a power of ten or as the largest double, so those get no warning.
                if is_infinite && outward.bits() != 1024 && outward.to_string().trim_end_matches('0') != "1" {
                    self.warn(offset, "a bound of 1e20 or more is infinite; write it as a row to have it exact");
                }
                if !is_infinite && !number.is_whole() {
                    self.fractional_bounds.insert((variable, side), number.clone());
                }
                (!is_infinite).then_some(rounded)
            }
        };
        *self.model.variables[variable].end_mut(side) = end;
        Ok(())
    }

    pub fn drop_bound(&mut self, variable: usize, side: Side) {
        self.fractional_bounds.remove(&(variable, side));
        *self.model.variables[variable].end_mut(side) = None;
    }

    pub fn has_negative_upper_bound(&self, variable: usize) -> bool {
        self.model.variables[variable].upper.as_ref().is_some_and(Int::negative)
    }

    pub fn quoted_name(&self, variable: usize) -> String {
        quoted(self.model.name_of(variable))
    }

    pub fn count_digits(&mut self, digits: usize, offset: usize) -> Parsed<()> {
        self.added_digits += digits;
        if self.added_digits > MAX_ADDED_DIGITS {
            return fault(
                offset,
                format!("written out, the numbers would grow by over {MAX_ADDED_DIGITS} digits, the limit"),
            );
        }
        Ok(())
    }

    /// Returns the scale that makes all the numbers integers. Fails if that would exceed the limit on digits.
    fn scale_for<'a>(&mut self, numbers: impl Iterator<Item = &'a Decimal> + Clone, offset: usize) -> Parsed<Scale> {
        let scale = Scale::of(numbers.clone());
        let divisor_digits = scale.divisor.bits() / 3;
        // Padding that fits a machine word or two costs no memory.
        let added = numbers.map(|number| (number.padding(scale.places) + divisor_digits).saturating_sub(20));
        self.count_digits(added.sum(), offset).map(|()| scale)
    }

    pub fn add_objective(
        &mut self,
        sense: Sense,
        terms: Vec<(usize, Decimal)>,
        constant: Decimal,
        offset: usize,
    ) -> Parsed<()> {
        let scale = self.scale_for(terms.iter().map(|term| &term.1), offset)?;
        let terms = combine(terms.into_iter().map(|(variable, factor)| (variable, factor.scaled(&scale))).collect());
        let objective = Objective { sense, terms, denominator: scale.factor(), constant: constant.exact() };
        self.model.goal.add(Goal::One(objective));
        Ok(())
    }

    /// Adds the row `lower <= terms <= upper`, scaled so that its numbers are integers.
    pub fn add_row(
        &mut self,
        name: Option<&str>,
        terms: Vec<(usize, Decimal)>,
        [lower, upper]: [Option<Decimal>; 2],
        offset: usize,
    ) -> Parsed<&mut Constraint> {
        let scale = self.scale_for(terms.iter().map(|term| &term.1).chain(&lower).chain(&upper), offset)?;
        // `collect` would reuse the larger allocation of the decimal terms.
        let mut scaled = Vec::with_capacity(terms.len());
        scaled.extend(terms.into_iter().map(|(variable, factor)| (variable, factor.scaled(&scale))));
        let range = Range { lower: lower.map(|end| end.scaled(&scale)), upper: upper.map(|end| end.scaled(&scale)) };
        let row = self.model.push_row(name, scaled, range);
        row.scale = scale.factor();
        Ok(row)
    }
}
