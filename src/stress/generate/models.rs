//! Draws random models with a required answer. Many of them are only just feasible, or only just infeasible.

use super::case::{Case, Form, model_of, solve};
use crate::base::error::Result;
use crate::base::int::{Int, int};
use crate::base::linear::{evaluate, sparse};
use crate::base::random::Random;
use crate::base::range::{Range, Side};
use crate::base::resources::budget::Budget;
use crate::compiler::compile::prepare;
use crate::compiler::emit::Style;
use crate::compiler::encode::{Encoded, Encoding};
use crate::compiler::program::Program;
use crate::model::Model;
use crate::solver::check::Verdict;

/// The exponents of the boundary values: powers of two at which an integer type ends, or at which a sum or a range
/// first needs the next wider type.
const EDGES: [usize; 13] = [6, 7, 8, 14, 15, 16, 30, 31, 32, 62, 63, 64, 65];
const ATTEMPTS: usize = 30;
/// One in this many infeasible models for threads need not become feasible through a lost update.
const OTHER_MODEL_ODDS: usize = 2;
/// The most threads in a program. Checkers are slow on more.
const MAX_THREADS: usize = 3;
/// The size level of random models for threads. It allows two rows, which the lowest level does not.
const CONCURRENT_LEVEL: usize = 1;
const MAX_NUDGES: usize = 6;

/// Returns the greatest depth that a program may have at a size level, for a checker that unwinds it.
fn max_depth(level: usize, style: Style) -> u64 {
    if style == Style::Varied { 5 + level as u64 } else { 12 + 6 * level as u64 }
}

/// Returns a random model in which every row is tight at a planted solution.
fn tight_model(random: &mut Random, level: usize, Form { encoding, style, .. }: Form) -> Model {
    // The length of a unary run grows with the values of the variables, including the slacks.
    let is_unary = matches!(encoding, Encoding::Unary | Encoding::Concurrent);
    // Most idioms need small numbers, and bring their own boundary values.
    let has_edge = random.one_in(if style == Style::Varied { 6 } else { 2 });
    let edge = if has_edge { Some(Int::ONE << random.pick(&EDGES)) } else { None };
    let largest = random.pick(&[1, 3, 7, 7 + 10 * level as i64]);
    let mut ranges = Vec::new();
    let mut planted = Vec::new();
    let most_variables = if encoding == Encoding::Concurrent { MAX_THREADS - 1 } else { 2 + level };
    for _ in 0..random.between(1, most_variables as i64) {
        let mut width = int(random.pick(&[1, 1, 1, 2, 3, 2 + level as i64]));
        if let Some(edge) = edge.as_ref().filter(|_| encoding == Encoding::Flat && random.one_in(5)) {
            width = edge + random.between(-1, 0);
        }
        let lower = if random.one_in(4) { int(random.between(-3, 3)) } else { Int::ZERO };
        let range = Range::between(lower.clone(), &lower + &width);
        planted.push(range.clamp(&(&lower + if random.one_in(4) { width } else { int(random.between(0, 2)) })));
        ranges.push(match random.below(if is_unary { 24 } else { 12 }) {
            0 => Range::ALL,
            1 | 2 => Range::at_least(lower),
            _ => range,
        });
    }
    let mut model = Model::numbered(ranges);
    for _ in 0..random.between(1, 1 + (level as i64 + 1) / 2) {
        let mut factor = || match &edge {
            _ if random.one_in(5) => Int::ZERO,
            Some(edge) if random.one_in(2) => (edge + random.between(-2, 1)) * random.pick(&[-1, 1]),
            _ => int(random.between(-largest, largest)),
        };
        let terms = sparse(planted.iter().map(|_| factor()).collect::<Vec<_>>());
        let value = evaluate(&terms, &planted);
        let range = match random.below(if is_unary && edge.is_some() { 3 } else { 6 }) {
            0 | 1 => Range::exactly(value),
            2 => Range::between(value.clone(), value + random.between(1, 2)),
            _ => Range::ending(random.pick(&Side::BOTH), value),
        };
        model.push_row(None, terms, range);
    }
    model
}

/// Returns a small infeasible model whose concurrent program reaches its target if one update is lost.
pub(super) fn lost_update_model(random: &mut Random) -> Model {
    let size = random.between(2, 100);
    let factor = int(size * random.pick(&[-1, 1]));
    let right_hand_side = int(random.between(1, size - 1) * random.pick(&[-1, 1]));
    // The moves of the two variables cancel, so the target is reached if the right-hand side is never subtracted.
    let mut model = Model::numbered(vec![Range::between(Int::ZERO, Int::ONE); 2]);
    model.push_row(None, sparse(vec![factor.clone(), -factor]), Range::exactly(right_hand_side));
    model
}

/// Shifts the right-hand side of a random row by 1, away from the planted solution.
fn nudged(model: &Model, random: &mut Random) -> Model {
    let mut model = model.clone();
    let row = random.below(model.constraints.len());
    let range = &mut model.constraints[row].range;
    *range = range.minus(&if range.lower.is_some() { Int::NEG_ONE } else { Int::ONE });
    model
}

/// Shifts rows until the model is infeasible. Returns the last feasible model, and the first infeasible one if any.
fn around_the_border(mut model: Model, random: &mut Random) -> Result<[Option<Model>; 2]> {
    for _ in 0..MAX_NUDGES {
        let next = nudged(&model, random);
        if solve(&next)?.verdict == Verdict::Infeasible {
            return Ok([Some(model), Some(next)]);
        }
        model = next;
    }
    Ok([Some(model), None])
}

/// Returns what presolve leaves as a model in its own right, so that its answer does not depend on presolve.
fn presolved(model: Model) -> Result<Model> {
    let prepared = prepare(&model, true, &Budget::unlimited())?;
    Ok(if prepared.settled.is_some() { model } else { model_of(&prepared.reduction.instance) })
}

/// Returns whether the program has few enough threads and steps for the size level.
fn is_small_enough(program: &Program, level: usize, style: Style) -> bool {
    let threads = program.move_limits().map_or(0, <[_]>::len);
    let most_threads = if level == 0 { MAX_THREADS - 1 } else { MAX_THREADS };
    let most_steps = max_depth(level, if program.is_concurrent() { Style::Varied } else { style });
    threads <= most_threads && program.complete_depth().is_some_and(|depth| depth <= most_steps)
}

/// Draws a case with the given answer, or returns `None` if none was found. A higher level allows a larger model.
pub fn draw(random: &mut Random, level: usize, form: Form, is_feasible: bool) -> Result<Option<Case>> {
    let is_concurrent = form.encoding == Encoding::Concurrent;
    // On a model that needs its lock, a checker that mishandles locks raises a false alarm.
    if is_concurrent && !is_feasible && !random.one_in(OTHER_MODEL_ODDS) {
        return Case::of(lost_update_model(random), form, false);
    }
    for _ in 0..ATTEMPTS {
        let mut drawn = Some(tight_model(random, if is_concurrent { CONCURRENT_LEVEL } else { level }, form));
        if !is_feasible || random.one_in(2) {
            let [feasible, infeasible] = around_the_border(drawn.expect("it was just drawn"), random)?;
            drawn = if is_feasible { feasible } else { infeasible };
        }
        let Some(model) = drawn else { continue };
        let model = if random.one_in(4) { presolved(model)? } else { model };
        let encoded = Encoded::of_model(&model, form.encoding);
        if is_small_enough(&encoded.program, level, form.style)
            && let Some(case) = Case::of(model, form, is_feasible)?
        {
            return Ok(Some(case));
        }
    }
    Ok(None)
}
