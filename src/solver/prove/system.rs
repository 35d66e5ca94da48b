//! Defines `System`, an instance in which each bound of a column or row is backed by a line of the certificate.
//!
//! Every column stands for a form with integer coefficients over the model's variables. So any sum of rows and bounds,
//! any rounding and any split in the system is also valid in the model. The bounds are integers even for a form with a
//! continuous column; such bounds are only ever rounded outward.

use super::derivation_log::{DerivationLog, Line, Statement};
use super::header::lines_of;
use crate::base::int::{Int, IntExt};
use crate::base::interval::Interval;
use crate::base::linear::{Term, activity, combine, negated, scaled, sum_of};
use crate::base::range::{Range, Side};
use crate::base::rational::{Rational, common_denominator, denominator_of, fraction};
use crate::instance::mixed::{Constraint, Mixed, Variable};
use crate::instance::{Affine, Column, Instance, Lift, Row};
use crate::solver::engines::Halt;

/// The lines that state a range's lower and upper bound.
pub type Lines = [Option<Line>; 2];

#[derive(Clone, Default)]
pub struct System {
    pub instance: Instance,
    /// The lines that bound each variable. The variables are the columns, followed by the rows.
    pub lines: Vec<Lines>,
    /// Each column in terms of the model's variables.
    pub forms: Lift,
    /// The columns that need not be integers, sorted.
    pub continuous: Vec<usize>,
    /// A row whose upper bound is strict. VIPR has no strict inequalities, so the row has no line, and a case is closed
    /// by showing that the row's sum is at least that bound.
    pub goal: Option<usize>,
}

/// A derivation that has yet to be written: multiples of variables that add up to `divisor` times a form, and the bound
/// on the form that follows.
pub struct Plan {
    premises: Vec<Term>,
    divisor: Int,
    side: Side,
    pub end: Int,
}

impl System {
    /// Returns the system and the number of lines that state it. A bound that is not an integer becomes a row.
    pub fn of(mixed: Mixed) -> (System, usize) {
        let mut instance = Instance::default();
        let mut count = 0;
        let mut lines = Vec::new();
        let mut push_row = |Constraint { name, terms, sides }| {
            let scale = common_denominator(sides.lower.iter().chain(&sides.upper));
            instance.rows.push(match scale.is_one() {
                true => Row { name, terms, range: sides.inward() },
                false => Row { name, terms: scaled(&terms, &scale), range: sides.times(&scale.into()).inward() },
            });
        };
        mixed.constraints.into_iter().for_each(&mut push_row);
        for (column, Variable { name, bounds, .. }) in mixed.variables.iter().enumerate() {
            if !bounds.lower.iter().chain(&bounds.upper).all(Rational::is_int) {
                push_row(Constraint { name: name.clone(), terms: vec![(column, Int::ONE)], sides: bounds.clone() });
            }
            instance.columns.push(Column { name: name.clone(), range: bounds.outward() });
        }
        for range in instance.ranges() {
            let first = count;
            count += lines_of(range).len();
            lines.push([range.lower.as_ref().map(|_| first), range.upper.as_ref().map(|_| count - 1)]);
        }
        let continuous = (0..mixed.variables.len()).filter(|&column| !mixed.variables[column].is_integer).collect();
        (System { forms: Lift::identity(instance.columns.len()), instance, lines, continuous, goal: None }, count)
    }

    pub fn is_integer(&self, column: usize) -> bool {
        self.continuous.binary_search(&column).is_err()
    }

    pub fn is_whole(&self, form: &[Term]) -> bool {
        form.iter().all(|term| self.is_integer(term.0))
    }

    /// Adds the goal that the cost is less than `value`. The cost must have a continuous column. Returns the multiple
    /// of the cost that the new row holds.
    pub fn set_goal(&mut self, cost: &[Term], value: &Rational) -> Int {
        let scale = denominator_of(value);
        self.goal = Some(self.push_row(scaled(cost, &scale), Range::at_most(value.numerator().clone()), [None; 2]));
        scale
    }

    /// Returns what each case must derive: a contradiction or, if there is a goal, its negation.
    pub fn conclusion(&self) -> Statement {
        let Some(goal) = self.goal.map(|row| &self.instance.rows[row]) else { return Statement::absurd() };
        self.statement(&goal.terms, Side::Lower, goal.range.upper.as_ref().expect("a goal has an upper side"))
    }

    pub fn range(&self, variable: usize) -> &Range {
        match variable.checked_sub(self.instance.columns.len()) {
            None => &self.instance.columns[variable].range,
            Some(row) => &self.instance.rows[row].range,
        }
    }

    pub fn row_variable(&self, row: usize) -> usize {
        self.instance.columns.len() + row
    }

    /// Appends a row and returns its index.
    pub fn push_row(&mut self, terms: Vec<Term>, range: Range, lines: Lines) -> usize {
        self.instance.rows.push(Row { name: "".into(), terms, range });
        self.lines.push(lines);
        self.instance.rows.len() - 1
    }

    pub fn push_inequality(&mut self, terms: Vec<Term>, side: Side, end: Int, line: Line) -> usize {
        self.push_row(terms, Range::ending(side, end), Side::BOTH.map(|own| (own == side).then_some(line)))
    }

    pub fn truncate_rows(&mut self, count: usize) {
        self.instance.rows.truncate(count);
        self.lines.truncate(self.row_variable(count));
    }

    pub fn retain_rows(&mut self, is_kept: &[bool]) {
        let rows =
            std::mem::take(&mut self.instance.rows).into_iter().zip(self.lines.split_off(self.instance.columns.len()));
        for ((row, lines), _) in rows.zip(is_kept).filter(|entry| *entry.1) {
            self.push_row(row.terms, row.range, lines);
        }
    }

    /// Replaces one bound of a variable and its line, and returns the old bound and line.
    pub fn replace_end(&mut self, variable: usize, side: Side, new: Option<(Int, Line)>) -> Option<(Int, Line)> {
        let (end, line) = new.unzip();
        let old_end = std::mem::replace(self.instance.range_mut(variable).end_mut(side), end);
        old_end.zip(std::mem::replace(&mut self.lines[variable][side.index()], line))
    }

    pub fn statement(&self, form: &[Term], side: Side, end: &Int) -> Statement {
        let Affine { terms, constant } = self.forms.substitute(form);
        Statement { terms, side, end: end - constant }
    }

    /// Writes the two assumptions of a split: that the form is greater than `below`, and that it is at most `below`.
    pub fn split(&self, log: &mut DerivationLog, form: &[Term], below: &Int) -> Result<[Line; 2], Halt> {
        let above = log.assume(&self.statement(form, Side::Lower, &(below + Int::ONE)))?;
        Ok([above, log.assume(&self.statement(form, Side::Upper, below))?])
    }

    /// Returns these multiples of rows, with the multiples of columns that make the whole sum equal `divisor * form`.
    pub fn premises(&self, rows: &[Term], divisor: &Int, form: &[Term]) -> Vec<Term> {
        let count = self.instance.columns.len();
        let opposite = negated(rows);
        let parts = opposite.iter().map(|(row, multiple)| (&self.instance.rows[*row].terms[..], multiple));
        let of_rows = rows.iter().filter(|row| !row.1.is_zero()).map(|(row, multiple)| (count + row, multiple.clone()));
        sum_of(parts.chain([(form, divisor)])).into_iter().chain(of_rows).collect()
    }

    /// Plans the bound on `form` that follows from these multiples of rows, with the columns' bounds making up the
    /// difference from `divisor * form`. Returns `None` if a bound that it needs is missing.
    pub fn plan(&self, rows: &[Term], divisor: &Int, form: &[Term], side: Side) -> Option<Plan> {
        let premises = self.premises(rows, divisor, form);
        let multiple = activity(&premises, |variable| self.range(variable));
        let range = match self.is_whole(form) {
            true => multiple.divided_by(divisor),
            false => Interval::from(&multiple).times(&fraction(Int::ONE, divisor.clone())).outward(),
        };
        let end = range.end(side)?.clone();
        Some(Plan { premises, divisor: divisor.clone(), side, end })
    }

    /// Writes a planned derivation, and returns its bound and its line. `form` must be the form that the plan is for.
    pub fn write(&self, log: &mut DerivationLog, plan: Plan, form: &[Term]) -> Result<(Int, Line), Halt> {
        let sum_side = plan.side.through(&plan.divisor);
        let line_of = |(variable, multiple): Term| {
            (self.lines[variable][sum_side.through(&multiple).index()].expect("each end has its line"), multiple)
        };
        let mut multiples = combine(plan.premises.iter().cloned().map(line_of).collect());
        // The reference checker rounds no equation, so a sum of equations first becomes an inequality.
        let is_equation = |(variable, _): &Term| self.lines[*variable][0] == self.lines[*variable][1];
        let rounds = !form.is_empty() && self.is_whole(form);
        if rounds && plan.premises.iter().all(is_equation) {
            let value =
                |(variable, multiple): &Term| self.range(*variable).point().expect("it is an equation") * multiple;
            let sum = scaled(form, &plan.divisor);
            let statement = self.statement(&sum, sum_side, &plan.premises.iter().map(value).sum());
            multiples = vec![(log.add_up(&statement, &multiples, &Int::ONE, true)?, Int::ONE)];
        }
        let line = log.add_up(&self.statement(form, plan.side, &plan.end), &multiples, &plan.divisor, rounds)?;
        Ok((plan.end, line))
    }

    /// Derives both bounds on the form that these multiples of rows imply, and returns them with their lines.
    pub fn derive(
        &self,
        log: &mut DerivationLog,
        rows: &[Term],
        divisor: &Int,
        form: &[Term],
    ) -> Result<(Range, Lines), Halt> {
        let mut range = Range::ALL;
        let mut lines = [None; 2];
        for side in Side::BOTH {
            if let Some(plan) = self.plan(rows, divisor, form, side) {
                let (end, line) = self.write(log, plan, form)?;
                (*range.end_mut(side), lines[side.index()]) = (Some(end), Some(line));
            }
        }
        Ok((range, lines))
    }

    /// Derives a line that implies the conclusion, if this sum of rows cannot hold within the bounds.
    pub fn refute(&self, log: &mut DerivationLog, rows: &[Term]) -> Result<Option<Line>, Halt> {
        let is_goal = |row: &&Term| Some(row.0) == self.goal;
        if let Some((goal, multiple)) = rows.iter().find(|row| is_goal(row) && !row.1.is_zero()) {
            let (goal, others): (_, Vec<Term>) =
                (&self.instance.rows[*goal], rows.iter().filter(|row| !is_goal(row)).cloned().collect());
            let plan = self
                .plan(&others, &-multiple, &goal.terms, Side::Lower)
                .filter(|plan| Some(&plan.end) >= goal.range.upper.as_ref());
            return plan.map(|plan| Ok(self.write(log, plan, &goal.terms)?.1)).transpose();
        }
        let premises = self.premises(rows, &Int::ONE, &[]);
        let zero = activity(&premises, |variable| self.range(variable));
        let absurd_end =
            |side: Side| Some((side, zero.end(side).filter(|end| (*end * side.sign()).negative())?.clone()));
        let Some((side, end)) = Side::BOTH.into_iter().find_map(absurd_end) else { return Ok(None) };
        Ok(Some(self.write(log, Plan { premises, divisor: Int::ONE, side, end }, &[])?.1))
    }

    /// Derives a contradiction, if some row cannot hold within the bounds.
    pub fn refute_by_one_row(&self, log: &mut DerivationLog) -> Result<Option<Line>, Halt> {
        let is_broken = |row: &Row| self.instance.activity(&row.terms).intersect(&row.range).is_empty();
        self.instance.rows.iter().position(is_broken).map_or(Ok(None), |row| self.refute(log, &[(row, Int::ONE)]))
    }

    /// Returns the subsystem with these columns and rows. The rows must use no other columns, and `place_of` gives each
    /// column's new index.
    pub fn part(&self, columns: &[usize], rows: &[usize], place_of: &[usize]) -> System {
        let mut part = System::default();
        for &column in columns {
            part.instance.columns.push(self.instance.columns[column].clone());
            part.lines.push(self.lines[column]);
            part.forms.0.push(self.forms.0[column].clone());
        }
        for &row in rows {
            let Row { terms, range, .. } = &self.instance.rows[row];
            let terms = terms.iter().map(|(column, factor)| (place_of[*column], factor.clone())).collect();
            part.push_row(terms, range.clone(), self.lines[self.row_variable(row)]);
        }
        part
    }
}

/// Derives a contradiction from the lines of a range, if the range is empty.
pub fn refute_if_empty(log: &mut DerivationLog, range: &Range, lines: Lines) -> Result<Option<Line>, Halt> {
    let [Some(lower), Some(upper)] = lines.map(|line| line.filter(|_| range.is_empty())) else { return Ok(None) };
    log.add_up(&Statement::absurd(), &[(lower, Int::ONE), (upper, Int::NEG_ONE)], &Int::ONE, false).map(Some)
}
