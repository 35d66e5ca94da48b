//! The unary encoding, in which each step adds one column to the registers.
//!
//! This is the program `P_I` of Enea, Habermehl, Inverso and Parlato (arXiv 1408.5958). It has a register for each row
//! of `A x = b`, and a bit `B` that says whether `b` has been subtracted.

use std::cmp::Ordering;

use super::{column_choices, depth, signed_sums};
use crate::base::int::{Int, IntExt};
use crate::base::range::Range;
use crate::compiler::program::{Choice, Machine, Register, Selection, Step, Update};
use crate::instance::Instance;

/// Returns the program and the system that it runs on. Choice 0 subtracts `b`, and choice `i` adds column `i`, counted
/// from 1.
pub fn encode(non_negative: Instance) -> (Machine, Instance) {
    let system = non_negative.standard_form();
    (machine_of(&system), system)
}

/// Returns the program for a system that has only equations. The system's upper bounds affect only the completeness
/// depth.
pub fn machine_of(system: &Instance) -> Machine {
    let mut subtract_b = Choice { label: "-b".into(), guard: None, effects: Vec::new() };
    let mut registers = Vec::with_capacity(system.rows.len() + 1);
    let register = |name, label, (min, max), target: u8| Register {
        name,
        label,
        initial: Int::ZERO,
        min,
        max,
        update: Update::Keep,
        target: Range::exactly(target),
    };
    for (index, row) in system.rows.iter().enumerate() {
        let minus_b = -row.range.point().expect("standard form has only equations");
        // This differs from the paper's bound, which loses solutions. See docs/theory.md.
        let range = signed_sums(row.terms.iter().map(|term| &term.1).chain([&minus_b]));
        registers.push(register(format!("r{}", index + 1).into(), row.name.clone(), range, 0));
        if !minus_b.is_zero() {
            subtract_b.effects.push((index, minus_b));
        }
    }
    subtract_b.effects.push((registers.len(), Int::ONE));
    registers.push(register("B".into(), "b has been subtracted".into(), (Int::ZERO, Int::ONE), 1));
    let mut choices = column_choices(system, |_| Int::ONE);
    choices.insert(0, subtract_b);
    let complete_depth = depth::unary(system, &registers);
    let selection = Selection::ExactlyOne;
    Machine { header: Vec::new(), registers, choices, selection, complete_depth, move_limits: None }
}

pub fn point_of(run: &[Step], columns: usize) -> Vec<Int> {
    let mut counts = vec![0u64; columns + 1];
    for &choice in run.iter().flatten() {
        counts[choice] += 1;
    }
    counts[1..].iter().map(|&count| count.into()).collect()
}

/// The point in time `numerator / denominator` of a schedule.
#[derive(Clone, Copy, Debug)]
pub struct Time {
    pub numerator: u64,
    pub denominator: u64,
}

impl Time {
    pub fn compare(self, other: Time) -> Ordering {
        let cross = |a: Time, b: Time| u128::from(a.numerator) * u128::from(b.denominator);
        cross(self, other).cmp(&cross(other, self))
    }
}

/// Returns every move of a solution with its time, in order. If a choice makes `s` moves, its move `k` comes at time
/// `k / s`. This order keeps each register within its range.
pub fn schedule(point: &[Int]) -> Vec<(usize, Time)> {
    let counts = point.iter().map(|value| value.small().expect("the caller has checked the run's length") as u64);
    let times =
        |(choice, denominator)| (0..denominator).map(move |numerator| (choice, Time { numerator, denominator }));
    let mut moves: Vec<(usize, Time)> = [1].into_iter().chain(counts).enumerate().flat_map(times).collect();
    moves.sort_by(|a, b| a.1.compare(b.1));
    moves
}

pub fn run_of(point: &[Int]) -> Vec<Step> {
    schedule(point).into_iter().map(|(choice, _)| vec![choice]).collect()
}
