//! This module gives the unit tests random models, and solves them by brute force.

use crate::base::int::{Int, IntExt, int};
use crate::base::linear::{evaluate, sparse};
use crate::base::random::Random;
use crate::base::range::Range;
use crate::base::rational::Rational;
use crate::instance::Instance;
use crate::model::Model;
use crate::model::objective::{Goal, Objective, Sense};
use crate::model::read::ReadOptions;

pub fn parse(text: &str) -> Model {
    Model::parse(text, &ReadOptions::default()).unwrap()
}

/// Returns a bounded model with a few rows that hold or nearly hold at a planted point. Some rows are linearly
/// dependent. With `huge`, some coefficients are near a power of two at which machine arithmetic overflows or rounds.
pub fn bounded_model(random: &mut Random, huge: bool) -> Model {
    let columns = 1 + random.below(5);
    let bounds: Vec<(i64, i64)> = (0..columns).map(|_| (random.between(-3, 2), random.between(0, 4))).collect();
    let planted: Vec<Int> = bounds.iter().map(|&(lower, width)| int(lower + random.between(0, width))).collect();
    let mut model = Model::numbered(bounds.iter().map(|&(lower, width)| Range::between(lower, lower + width)));
    let edge = if huge { Int::ONE << [31, 53, 63, 127][random.below(4)] } else { Int::ZERO };
    let mut rows: Vec<Vec<Int>> = Vec::new();
    for _ in 0..1 + random.below(3) {
        let row: Vec<Int> = match rows.first().zip(rows.last()).filter(|_| random.one_in(4)) {
            Some((first, last)) => first.iter().zip(last).map(|(a, b)| a * 2 - b * 3).collect(),
            None => (0..columns).map(|_| &edge * random.between(-1, 1) + random.between(-9, 9)).collect(),
        };
        let terms = sparse(row.clone());
        let side = evaluate(&terms, &planted) + if random.one_in(2) { 0 } else { random.between(-4, 4) };
        let range = match random.below(6) {
            0 => Range::at_least(side),
            1 => Range::at_most(side),
            2 => Range::between(side.clone(), side + random.between(-1, 3)),
            _ => Range::exactly(side),
        };
        model.push_row(None, terms, range);
        rows.push(row);
    }
    model
}

/// Returns a model that has only free variables, and whether it is feasible. It is made from a bounded model by turning
/// the bounds into rows, adding an unused variable, and applying a random unimodular change of variables.
pub fn unbounded_model(random: &mut Random, huge: bool) -> (Model, bool) {
    let bounded = bounded_model(random, huge);
    let columns = bounded.variables.len() + 1;
    let unit = |index| (0..columns).map(|column| int(u8::from(column == index))).collect::<Vec<_>>();
    let mut rows: Vec<(Vec<Int>, Range)> =
        bounded.variables.values().enumerate().map(|(index, range)| (unit(index), range.clone())).collect();
    for row in &bounded.constraints {
        rows.push(((0..columns).map(|column| evaluate(&row.terms, &unit(column))).collect(), row.range.clone()));
    }
    for _ in 0..2 * columns {
        let target = random.below(columns);
        let factor = random.between(-2, 2);
        let source = (target + 1 + random.below(columns - 1)) % columns;
        for (row, _) in &mut rows {
            row[target] = &row[target] + &row[source] * factor;
        }
    }
    let mut model = Model::numbered(vec![Range::ALL; columns]);
    for (row, range) in rows {
        model.push_row(None, sparse(row), range);
    }
    (model, !solutions(&Instance::of(&bounded)).is_empty())
}

pub fn with_objective(mut model: Model, random: &mut Random, scale: &Int) -> Model {
    let factor = |_| scale * random.between(-2, 2) + random.between(-9, 9);
    let terms = sparse((0..model.variables.len()).map(factor).collect::<Vec<_>>());
    let sense = if random.one_in(2) { Sense::Minimize } else { Sense::Maximize };
    model.goal = Goal::One(Objective {
        sense,
        terms,
        denominator: int(random.between(1, 3)),
        constant: Rational::from(random.between(-5, 5)),
    });
    model
}

/// Returns a model of packing and covering rows with an integrality gap, so that it needs cuts and branching.
pub fn gapped_model(random: &mut Random) -> Model {
    let widths: Vec<i64> = (0..9 + random.below(2)).map(|_| if random.one_in(5) { 3 } else { 1 }).collect();
    let planted: Vec<Int> = widths.iter().map(|&width| int(random.between(0, width))).collect();
    let mut model = Model::numbered(widths.iter().map(|&width| Range::between(0, width)));
    for _ in 0..2 + random.below(7) {
        let largest = [1, 7, 90, 100_000][random.below(4)];
        let least = if random.one_in(3) { -largest } else { 1 };
        let terms = sparse(
            widths
                .iter()
                .map(|_| int(if random.one_in(2) { 0 } else { random.between(least, largest) }))
                .collect::<Vec<_>>(),
        );
        let side = evaluate(&terms, &planted);
        let slack = random.between(0, largest);
        let range = match random.below(7) {
            0 => Range::between(side.clone(), side + slack),
            1..=3 => Range::at_least(side - slack),
            _ => Range::at_most(side + slack),
        };
        model.push_row(None, terms, range);
    }
    model
}

/// Returns every integer point within the ranges, which must be bounded.
pub fn points<'a>(ranges: impl Iterator<Item = &'a Range>) -> Vec<Vec<Int>> {
    ranges.fold(vec![Vec::new()], |points, range| {
        let (lower, upper) = range.ends().unwrap();
        let values = || lower.small().unwrap()..=upper.small().unwrap();
        points.iter().flat_map(|point| values().map(move |value| [&point[..], &[int(value)]].concat())).collect()
    })
}

pub fn solutions(bounded: &Instance) -> Vec<Vec<Int>> {
    let mut all = points(bounded.columns.iter().map(|column| &column.range));
    all.retain(|point| bounded.is_solved_by(point));
    all
}

/// Returns bounded and unbounded models, each with whether it is feasible.
pub fn models_with_answers(count: u64) -> impl Iterator<Item = (Model, bool)> {
    (0..count).map(|seed| {
        let random = &mut Random::new(seed);
        let huge = seed % 3 == 0;
        if seed % 4 == 3 {
            return unbounded_model(random, huge);
        }
        let model = bounded_model(random, huge);
        let is_feasible = !solutions(&Instance::of(&model)).is_empty();
        (model, is_feasible)
    })
}
