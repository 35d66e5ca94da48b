//! Enumerates the lattice points of a `Frame` depth first.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::gram_schmidt::{Frame, LANES, Lanes};
use crate::base::floats::nearest;
use crate::base::int::Int;
use crate::base::resources::budget::{Budget, Stop};
use crate::instance::Instance;

#[derive(Clone, Copy, Default)]
struct Level {
    centre: f64,
    /// The next value to try upward, as `below` is the next downward. Each is infinite once its direction is exhausted.
    above: f64,
    below: f64,
    /// The squared length of the position that the levels above make.
    length_above: f64,
    /// The highest level whose value has changed since `partial_centres` was brought up to date.
    stale_from: usize,
}

pub struct Walk<'a> {
    instance: &'a Instance,
    frame: &'a Frame,
    levels: Vec<Level>,
    values: Vec<f64>,
    /// Entry `[i][j]` is the centre of level `i` as far as the levels from `j` on determine it.
    partial_centres: Vec<Vec<f64>>,
    /// The position after each level, followed by the frame's `rest`.
    positions: Vec<Lanes>,
    /// Whether all values stayed within the range for which the frame's error margin is proven.
    pub kept_margin: bool,
}

/// A depth and a shared counter. At that depth, a thread enters only the subtrees whose numbers it draws from the
/// counter.
pub type Sharing<'a> = Option<(usize, &'a AtomicUsize)>;

/// From this offset on, the computed sign of `t` is certain.
const CERTAIN_SIGN: f64 = 0.01;
const NODES_PER_POLL: usize = 1024;

/// Sets `position` to `above + offset * direction`, and returns its 1-norm.
#[inline(always)]
fn advance(position: &mut [Lanes], above: &[Lanes], offset: f32, direction: &[Lanes]) -> f32 {
    let mut sums = [0.0f32; LANES];
    for ((position, above), direction) in position.iter_mut().zip(above).zip(direction) {
        *position = std::array::from_fn(|lane| above[lane] + offset * direction[lane]);
        sums = std::array::from_fn(|lane| sums[lane] + position[lane].abs());
    }
    let quarter: [f32; 4] =
        std::array::from_fn(|lane| (sums[lane] + sums[lane + 8]) + (sums[lane + 4] + sums[lane + 12]));
    (quarter[0] + quarter[2]) + (quarter[1] + quarter[3])
}

#[cold]
fn meet_slices(frame: &Frame, values: &[f64]) -> bool {
    frame.slices.admit(&values[frame.slices.level..].iter().map(|&value| value as i64).collect::<Vec<_>>())
}

impl<'a> Walk<'a> {
    pub fn new(instance: &'a Instance, frame: &'a Frame) -> Walk<'a> {
        let rank = frame.norms.len();
        Walk {
            instance,
            frame,
            levels: vec![Level { stale_from: rank.saturating_sub(1), ..Level::default() }; rank],
            values: vec![0.0; rank],
            partial_centres: frame.shifts.iter().map(|shift| vec![-shift; rank + 1]).collect(),
            positions: frame.rest.repeat(rank + 1),
            kept_margin: true,
        }
    }

    /// Returns a solution, or `None` if the enumeration ends without one.
    pub fn run(&mut self, sharing: Sharing<'_>, budget: &Budget<'_>) -> Result<Option<Vec<Int>>, Stop> {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has the one feature that the function needs.
            return unsafe { self.search_with_avx2(sharing, budget) };
        }
        self.search(sharing, budget)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn search_with_avx2(&mut self, sharing: Sharing<'_>, budget: &Budget<'_>) -> Result<Option<Vec<Int>>, Stop> {
        self.search(sharing, budget)
    }

    #[inline(always)]
    fn search(&mut self, sharing: Sharing<'_>, budget: &Budget<'_>) -> Result<Option<Vec<Int>>, Stop> {
        let rank = self.levels.len();
        if rank == 0 {
            return Ok(self.solution());
        }
        let frame = self.frame;
        let groups = self.frame.rest.len();
        let shared_level = sharing.map_or(usize::MAX, |(depth, _)| rank - 1 - depth);
        let mut subtrees = 0;
        let mut ticket = None;
        let mut index = rank - 1;
        let mut nodes = 0;
        self.open(index, frame.rest_norm);
        while index < rank {
            nodes += 1;
            if nodes % NODES_PER_POLL == 0 {
                budget.spend(NODES_PER_POLL)?;
            }
            let level = &mut self.levels[index];
            let goes_up = level.above - level.centre <= level.centre - level.below;
            let value = if goes_up { level.above } else { level.below };
            let offset = value - level.centre;
            let length = level.length_above + offset * offset * frame.norms[index];
            if length > frame.squared_radius {
                index += 1;
                continue;
            }
            if value.abs() > frame.max_value {
                self.kept_margin = false;
                index += 1;
                continue;
            }
            let (own, above) = self.positions[index * groups..].split_at_mut(groups);
            let one_norm = advance(own, &above[..groups], offset as f32, &frame.directions[index]);
            // By Hölder's inequality, |w|^2 = <w, y> <= |w|_1 for y in the box and its projection w. Where that fails,
            // it also fails for every value further out on the same side.
            let fails = length > f64::from(one_norm) + frame.margin;
            let step = if fails && offset.abs() > CERTAIN_SIGN { f64::INFINITY } else { 1.0 };
            level.above += if goes_up { step } else { 0.0 };
            level.below -= if goes_up { 0.0 } else { step };
            if fails {
                continue;
            }
            self.values[index] = value;
            if index == frame.slices.level && !meet_slices(frame, &self.values) {
                continue;
            }
            if let (true, Some((_, tickets))) = (index == shared_level, sharing) {
                subtrees += 1;
                if *ticket.get_or_insert_with(|| tickets.fetch_add(1, Ordering::Relaxed) + 1) != subtrees {
                    continue;
                }
                ticket = None;
            }
            if index > 0 {
                index -= 1;
                self.open(index, length);
            } else if own.iter().flatten().all(|entry| f64::from(entry.abs()) <= 1.0 + frame.margin) {
                budget.spend(rank * rank)?;
                if let Some(point) = self.solution() {
                    return Ok(Some(point));
                }
            }
        }
        Ok(None)
    }

    /// Starts on a level, given the values of those above it.
    #[inline(always)]
    fn open(&mut self, index: usize, length_above: f64) {
        let stale_from = self.levels[index].stale_from;
        let partial = &mut self.partial_centres[index];
        let mu = &self.frame.mu[index];
        let mut centre = partial[stale_from + 1];
        for upper in (index + 1..=stale_from).rev() {
            centre -= self.values[upper] * mu[upper];
            partial[upper] = centre;
        }
        if let Some(lower) = index.checked_sub(1) {
            self.levels[lower].stale_from = self.levels[lower].stale_from.max(stale_from);
        }
        let above = nearest(centre + 0.5);
        let stale_from = (index + 1).min(self.values.len() - 1);
        self.levels[index] = Level { centre, above, below: above - 1.0, length_above, stale_from };
    }

    fn solution(&self) -> Option<Vec<Int>> {
        let mut point = self.frame.origin.clone();
        for (vector, &value) in self.frame.vectors.iter().zip(&self.values) {
            for (entry, step) in point.iter_mut().zip(vector) {
                *entry += step * value as i64;
            }
        }
        self.instance.is_solved_by(&point).then_some(point)
    }
}
