//! A model while it is being read, with the rules that several formats share.

use super::decimal::Decimal;
use super::limits::MAX_ADDED_DIGITS;
use crate::base::error::{Fault, Parsed, fault};
use crate::base::int::{Int, IntExt, int};
use crate::base::range::Range;
use crate::base::text::{quoted, some_of};
use crate::model::{Constraint, Model};

#[derive(Default)]
pub struct Draft {
    pub model: Model,
    pub warnings: Vec<Fault>,
    pub has_objective: bool,
    /// For each variable, where it first appears, until it is declared integer.
    continuous: Vec<Option<usize>>,
    added_digits: usize,
}

/// The value in a bound of an LP or MPS file.
pub enum BoundValue {
    Finite(Decimal),
    Infinite { negative: bool },
}

pub fn is_infinity(word: &str) -> bool {
    word.eq_ignore_ascii_case("inf") || word.eq_ignore_ascii_case("infinity")
}

pub const QUADRATIC: &str = "a quadratic term (a product of variables)";

pub fn not_an_ilp<T>(offset: usize, construct: &str) -> Parsed<T> {
    fault(offset, format!("{construct} is not supported: ilp2bp reads pure integer linear programs"))
}

impl Draft {
    pub fn of(model: Model) -> Draft {
        Draft { model, ..Draft::default() }
    }

    pub fn warn(&mut self, offset: usize, message: impl Into<String>) {
        self.warnings.push(Fault { offset, message: message.into() });
    }

    /// The index of a variable. A new one is non-negative, and continuous until declared integer.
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

    pub fn refuse_continuous(&self) -> Parsed<()> {
        let found: Vec<(usize, usize)> =
            self.continuous.iter().enumerate().filter_map(|(index, offset)| Some((index, (*offset)?))).collect();
        let Some(&(_, offset)) = found.first() else { return Ok(()) };
        let names = some_of(found.iter().map(|&(index, _)| &**self.model.name_of(index)));
        let subject = if found.len() == 1 { format!("variable {names} is") } else { format!("variables {names} are") };
        fault(offset, format!("the {subject} continuous; pass --all-integer to read every variable as an integer"))
    }

    /// Sets one end of a variable's range, rounded inward. From 1e20 on, outward, it is infinite.
    pub fn set_bound(&mut self, variable: usize, upper: bool, value: &BoundValue, offset: usize) -> Parsed<()> {
        let end = match value {
            BoundValue::Infinite { negative } if *negative != upper => None,
            BoundValue::Infinite { .. } => return fault(offset, "this bound is infinite on the wrong side"),
            BoundValue::Finite(number) => {
                self.count_digits(number.padding(number.places()), offset)?;
                let rounded = if upper { number.floor() } else { number.ceil() };
                let outward = if upper { rounded.clone() } else { -&rounded };
                let is_infinite = outward >= int(10i128.pow(20));
                if is_infinite && ![20, 30].iter().any(|&power| outward == int(10i128.pow(power))) {
                    self.warn(offset, "a bound of 1e20 or more is infinite; write it as a row to have it exact");
                }
                (!is_infinite).then_some(rounded)
            }
        };
        let range = &mut self.model.variables[variable];
        *(if upper { &mut range.upper } else { &mut range.lower }) = end;
        Ok(())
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

    /// Adds `lower <= terms <= upper`, multiplied through so that its numbers are whole.
    pub fn add_row(
        &mut self,
        name: Option<&str>,
        terms: Vec<(usize, Decimal)>,
        [lower, upper]: [Option<Decimal>; 2],
        offset: usize,
    ) -> Parsed<&mut Constraint> {
        let numbers = || terms.iter().map(|term| &term.1).chain(&lower).chain(&upper);
        let places = numbers().map(Decimal::places).max().unwrap_or(0);
        // Padding that fits a machine word or two costs no memory.
        self.count_digits(numbers().map(|number| number.padding(places).saturating_sub(20)).sum(), offset)?;
        // `collect` would keep the larger allocation of the draft's terms.
        let mut scaled = Vec::with_capacity(terms.len());
        scaled.extend(terms.into_iter().map(|(variable, factor)| (variable, factor.scaled(places))));
        let range = Range { lower: lower.map(|end| end.scaled(places)), upper: upper.map(|end| end.scaled(places)) };
        let row = self.model.push_row(name, scaled, range);
        row.decimals = places;
        Ok(row)
    }
}
