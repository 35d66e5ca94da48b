//! The binary encoding, in which each step guesses one binary digit of every variable, least significant first.
//!
//! It follows Boudet and Comon, "Diophantine Equations, Presburger Arithmetic and Finite Automata" (1996).
//! `docs/theory.md` has the proofs.

use std::collections::BTreeMap;

use super::{column_choices, depth, signed_sums};
use crate::base::int::{Int, IntExt};
use crate::base::range::Range;
use crate::base::text::counted;
use crate::compiler::program::{Choice, Machine, Register, Selection, Step, Update};
use crate::instance::{Instance, Row};

/// Which two-sided rows become an equation with a slack variable. That is cheaper than a register for each bound.
#[derive(Clone, Copy, PartialEq)]
pub enum Slacks {
    /// Only those rows whose slack needs no more binary digits than the columns need anyway.
    WithinDepth,
    Always,
}

/// Returns the program and the system that it runs on. Choice `i` is the current binary digit of column `i`.
pub fn encode(mut system: Instance, slacks: Slacks) -> (Machine, Instance) {
    let first_slack = system.columns.len();
    let mut complete_depth = depth::Bounds::of(&system).digits();
    system.add_slacks(|row| row.range.is_bounded());
    let mut lower_sides = Vec::new();
    for row in &mut system.rows {
        let Some(&(slack, _)) = row.terms.last().filter(|term| term.0 >= first_slack) else { continue };
        let width = system.columns[slack].range.width().expect("the slack of a two-sided row is bounded");
        if slacks == Slacks::Always || width.bits() as u64 <= complete_depth {
            complete_depth = complete_depth.max(width.bits() as u64);
            continue;
        }
        // The slack keeps its choice, with no effect, because stored witnesses depend on the order of the choices.
        row.terms.pop();
        system.columns[slack].range = Range::exactly(0);
        let upper = row.range.lower.take().expect("the slack has made an equation");
        lower_sides.push(Row { range: Range::at_least(upper - width), ..row.clone() });
    }
    system.rows.append(&mut lower_sides);
    let complete_depth = Some(complete_depth);
    system.add_bound_rows(needs_row);
    let mut registers: Vec<Register> =
        system.rows.iter().enumerate().map(|(index, row)| row_register(index, row)).collect();
    let mut choices = column_choices(&system, |row| -direction(&system.rows[row]));
    let mut guards = BTreeMap::new();
    for (choice, column) in choices.iter_mut().zip(&system.columns) {
        choice.guard = column.range.upper.as_ref().map(|upper| {
            *guards.entry(upper.bits()).or_insert_with(|| {
                registers.push(digit_guard(upper.bits()));
                registers.len() - 1
            })
        });
    }
    if choices.is_empty() {
        // Hardware checkers have trouble with a circuit that has no inputs.
        choices.push(Choice { label: "nothing".into(), guard: None, effects: Vec::new() });
    }
    let selection = Selection::AnySubset;
    (Machine { header: Vec::new(), registers, choices, selection, complete_depth, move_limits: None }, system)
}

/// Returns whether an upper bound needs a row. For one of the form `2^k - 1`, limiting the binary digits is enough.
pub fn needs_row(upper: &Int) -> bool {
    (upper + Int::ONE).bits() == upper.bits()
}

/// Returns the sign that turns a row into `a x = b` or `a x <= b`.
pub fn direction(row: &Row) -> Int {
    if row.range.upper.is_some() { Int::ONE } else { Int::NEG_ONE }
}

fn row_register(index: usize, row: &Row) -> Register {
    let (negative, positive) = signed_sums(row.terms.iter().map(|term| &term.1));
    let (initial, fall, rise) = match (&row.range.lower, &row.range.upper) {
        (_, Some(upper)) => (upper.clone(), -positive, -negative),
        (lower, None) => (-lower.as_ref().expect("free rows were dropped"), negative, positive),
    };
    let is_equation = row.is_equation();
    // A register that cannot rise never returns from below 0, so its range may stop there.
    let min = if rise.is_zero() { Int::ZERO } else { fall.clone() };
    let max = if fall.is_zero() && is_equation { Int::ZERO } else { rise };
    Register {
        name: format!("r{}", index + 1).into(),
        label: row.name.clone(),
        min: min.min(initial.clone()),
        max: max.max(initial.clone()),
        initial,
        update: if is_equation { Update::HalveEven } else { Update::Halve },
        target: if is_equation { Range::exactly(0) } else { Range::NATURAL },
    }
}

/// Returns a guard: a register that is non-zero during the first `digits` steps, and 0 afterwards.
fn digit_guard(digits: usize) -> Register {
    let ones = (Int::ONE << digits) - Int::ONE;
    Register {
        name: format!("g{digits}").into(),
        label: format!("0 once variables of {} have none left", counted(digits, "digit")).into(),
        initial: ones.clone(),
        min: Int::ZERO,
        max: ones,
        update: Update::Halve,
        target: Range::ALL,
    }
}

pub fn point_of(run: &[Step], columns: usize) -> Vec<Int> {
    let mut point = vec![Int::ZERO; columns];
    for (position, step) in run.iter().enumerate() {
        for &choice in step.iter().filter(|&&choice| choice < columns) {
            point[choice] += Int::ONE << position;
        }
    }
    point
}

pub fn digits_of(point: &[Int]) -> usize {
    point.iter().map(Int::bits).max().unwrap_or(0)
}

pub fn run_of(point: &[Int]) -> Vec<Step> {
    (0..digits_of(point))
        .map(|position| (0..point.len()).filter(|&column| point[column].digit(position)).collect())
        .collect()
}
