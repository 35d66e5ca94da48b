//! Splits a model along the lattice coordinates on which the lattice engines branch first. Sampled paths of the
//! enumeration estimate the work in each part.

use std::collections::BTreeMap;

use super::Part;
use crate::base::int::Int;
use crate::base::resources::budget::Budget;
use crate::instance::{Affine, Instance, Reduction};
use crate::numerics::lattice::coordinates_of;
use crate::presolve;
use crate::solver::engines::enumeration::{Sampled, sample};

const PATHS: usize = 20_000;
const PATHS_PER_PART: usize = 200;
/// An earlier coordinate is preferred as long as neither half gets more than this times its share of the work.
const TOLERANCE: f64 = 1.2;

struct Cut {
    level: usize,
    below: i64,
    lower_parts: usize,
    /// The work per part in the more heavily loaded half, relative to the mean.
    imbalance: f64,
}

/// Splits the instance into at most `count` parts. Returns `None` if the lattice reformulation does not suit it.
pub fn split(instance: &Instance, count: usize) -> Option<Vec<Part>> {
    if !presolve::suits_lattice(instance) {
        return None;
    }
    let budget = &Budget::unlimited();
    let mut parts = Vec::new();
    let closed = match instance.is_bounded() {
        true => instance.clone(),
        false => presolve::close_open_sides(instance, budget).ok()?,
    };
    let Reduction { instance: lattice, lift } =
        presolve::suits_lattice(&closed).then(|| presolve::reformulate(&closed, budget))?.ok()?;
    let Sampled { lift: basis, paths } = sample(&lattice, PATHS + PATHS_PER_PART * count, budget).ok()?;
    let mut coordinates = coordinates_of(&lift.then(&basis), lattice.columns.len(), budget).ok()?.0;
    coordinates.reverse();
    divide(Part::default(), paths, count, &coordinates, &mut parts);
    (parts.len() > 1).then_some(parts)
}

fn divide(part: Part, paths: Vec<Vec<i64>>, count: usize, coordinates: &[Affine], parts: &mut Vec<Part>) {
    let levels = if count > 1 { paths.first().map_or(0, Vec::len) } else { 0 };
    let cuts = (0..levels).filter_map(|level| best_cut(&paths, level, count));
    let Some(cut) = cuts.min_by(|a, b| a.imbalance.max(TOLERANCE).total_cmp(&b.imbalance.max(TOLERANCE))) else {
        return parts.push(part);
    };
    let Affine { terms, constant } = &coordinates[cut.level];
    let [lower, upper] = part.halves(terms, &(Int::from(cut.below) - constant));
    let (lower_paths, upper_paths) = paths.into_iter().partition(|path| path[cut.level] <= cut.below);
    divide(lower, lower_paths, cut.lower_parts, coordinates, parts);
    divide(upper, upper_paths, count - cut.lower_parts, coordinates, parts);
}

fn best_cut(paths: &[Vec<i64>], level: usize, count: usize) -> Option<Cut> {
    let mut tally = BTreeMap::new();
    let mut seen = 0;
    for path in paths {
        *tally.entry(path[level]).or_insert(0usize) += 1;
    }
    tally.pop_last();
    let cut_at = |(below, more): (i64, usize)| {
        seen += more;
        let share = count as f64 * seen as f64 / paths.len() as f64;
        let lower_parts = (share.round() as usize).clamp(1, count - 1);
        let imbalance = (share / lower_parts as f64).max((count as f64 - share) / (count - lower_parts) as f64);
        // A half with far too little work counts as an imbalance too.
        let imbalance = imbalance
            .max(0.8 * lower_parts as f64 / share)
            .max(0.8 * (count - lower_parts) as f64 / (count as f64 - share));
        Cut { level, below, lower_parts, imbalance }
    };
    tally.into_iter().map(cut_at).min_by(|a, b| a.imbalance.total_cmp(&b.imbalance))
}
