//! Runs a pruned enumeration that processes its nodes in batches, so that its loops vectorise and seldom branch. It
//! computes in single precision, and may miss points.

use super::super::slices::Slices;
use crate::base::resources::budget::{Budget, Stop};

const LANES: usize = 8;
/// The number of nodes in a batch, chosen so that the centres of two batches fit in the L1 cache.
const BATCH: usize = 64;
type Batch = [f32; BATCH];
const NODES_PER_WORK: usize = 3;
const NODES_PER_POLL: usize = 1000 * NODES_PER_WORK;
/// Adding and then subtracting this constant rounds a small number to an integer.
const ROUNDER: f32 = (3u32 << 22) as f32;

/// A group of floats, aligned so that it never straddles two cache lines.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Lanes([f32; LANES]);

/// The current batch of nodes on one level, and the children of the batch above that are still to be visited.
struct Level {
    norm: f32,
    limit: f32,
    /// The Gram-Schmidt coefficients of this level's vector along the directions of the levels below.
    mu: Vec<Lanes>,
    count: usize,
    parents: [u8; BATCH],
    values: Batch,
    /// The squared length of each node, including this level's contribution.
    lengths: Batch,
    /// For each node, the centres of all levels below. `next_centres` repeats the centre of the next level.
    centres: Vec<Lanes>,
    next_centres: Batch,
    ring: Ring,
}

/// One child of each node in the batch above. The first ring has the children nearest to their centres, the next has
/// the second nearest, and so on.
struct Ring {
    /// The number of the next ring, or `None` after a ring in which every child was too long.
    next: Option<u32>,
    /// The parents of the `count` children that are short enough. The first `taken` have been in a batch.
    short: [u8; BATCH],
    count: usize,
    taken: usize,
    values: Batch,
    lengths: Batch,
}

pub struct Batches<'a> {
    slices: &'a Slices,
    /// One entry for each level, followed by one for the root.
    levels: Vec<Level>,
}

/// A callback that receives the value of each level at a leaf, and returns whether to stop.
pub type Visitor<'a> = &'a mut dyn FnMut(&[i64]) -> Result<bool, Stop>;

/// Returns the number of nodes that can be visited with this much work.
pub fn nodes_in(work: u64) -> f64 {
    work as f64 * NODES_PER_WORK as f64
}

impl<'a> Batches<'a> {
    /// Prepares an enumeration around the point whose coordinates along the Gram-Schmidt vectors are `target`.
    pub fn new(
        coefficients: &[Vec<f64>],
        norms: &[f64],
        limits: &[f64],
        target: &[f64],
        slices: &'a Slices,
    ) -> Batches<'a> {
        let level = |index: usize| Level::new(&coefficients[index][..index], norms[index], limits[index]);
        let mut root = Level { count: 1, ..Level::new(target, 0.0, 0.0) };
        root.centres.clone_from(&root.mu);
        root.next_centres[0] = target.last().map_or(0.0, |&centre| centre as f32);
        Batches { slices, levels: (0..norms.len()).map(level).chain([root]).collect() }
    }

    pub fn run(&mut self, visitor: Visitor<'_>, budget: &Budget<'_>) -> Result<(), Stop> {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has the one feature that the function needs.
            return unsafe { self.walk_with_avx2(visitor, budget) };
        }
        self.walk(visitor, budget)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn walk_with_avx2(&mut self, visitor: Visitor<'_>, budget: &Budget<'_>) -> Result<(), Stop> {
        self.walk(visitor, budget)
    }

    #[inline(always)]
    fn walk(&mut self, visitor: Visitor<'_>, budget: &Budget<'_>) -> Result<(), Stop> {
        let rank = self.levels.len() - 1;
        let mut index = rank.saturating_sub(1);
        let mut nodes = 0;
        while index < rank {
            let (lower, upper) = self.levels.split_at_mut(index + 1);
            lower[index].fill(index, &upper[0]);
            nodes += lower[index].count + 4;
            if lower[index].count == 0 {
                index += 1;
            } else if index > 0 {
                if index == self.slices.level {
                    self.keep_to_slices();
                }
                index -= 1;
                self.levels[index].ring.next = Some(0);
            } else if self.visit_leaves(visitor)? {
                break;
            }
            if nodes > NODES_PER_POLL {
                budget.spend(std::mem::take(&mut nodes) / NODES_PER_WORK)?;
            }
        }
        Ok(())
    }

    /// Returns the values from level `index` upward, for the node at `place` in that level's batch.
    fn values(&self, index: usize, mut place: usize) -> Vec<i64> {
        let mut values = Vec::new();
        for level in &self.levels[index..self.levels.len() - 1] {
            values.push(level.values[place] as i64);
            place = level.parents[place].into();
        }
        values
    }

    #[cold]
    fn keep_to_slices(&mut self) {
        let index = self.slices.level;
        for place in 0..self.levels[index].count {
            if !self.slices.admit(&self.values(index, place)) {
                self.levels[index].lengths[place] = f32::INFINITY;
            }
        }
    }

    fn visit_leaves(&self, visitor: Visitor<'_>) -> Result<bool, Stop> {
        for place in 0..self.levels[0].count {
            if visitor(&self.values(0, place))? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Level {
    fn new(mu: &[f64], norm: f64, limit: f64) -> Level {
        let lanes =
            |chunk: &[f64]| Lanes(std::array::from_fn(|lane| chunk.get(lane).map_or(0.0, |&value| value as f32)));
        Level {
            norm: norm as f32,
            limit: limit as f32,
            mu: mu.chunks(LANES).map(lanes).collect(),
            count: 0,
            parents: [0; BATCH],
            values: [0.0; BATCH],
            lengths: [0.0; BATCH],
            centres: vec![Lanes::default(); BATCH * mu.len().div_ceil(LANES)],
            next_centres: [0.0; BATCH],
            ring: Ring {
                next: Some(0),
                short: [0; BATCH],
                count: 0,
                taken: 0,
                values: [0.0; BATCH],
                lengths: [0.0; BATCH],
            },
        }
    }

    /// Loads the next batch of children. The batch is empty once there are none left.
    #[inline(always)]
    fn fill(&mut self, index: usize, above: &Level) {
        self.count = 0;
        while self.count < BATCH && (self.ring.taken < self.ring.count || self.next_ring(above)) {
            let more = (self.ring.count - self.ring.taken).min(BATCH - self.count);
            for (place, &parent) in (self.count..).zip(&self.ring.short[self.ring.taken..][..more]) {
                let place = place % BATCH;
                let from = usize::from(parent) % BATCH;
                (self.parents[place], self.values[place], self.lengths[place]) =
                    (parent, self.ring.values[from], self.ring.lengths[from]);
            }
            self.count += more;
            self.ring.taken += more;
        }
        let Some(next) = index.checked_sub(1) else { return };
        let mu = &self.mu[..];
        let inherited = &above.centres[..];
        let centres = &mut self.centres[..];
        let groups = above.mu.len();
        for place in 0..self.count.min(BATCH) {
            let value = self.values[place];
            let inherited = &inherited[usize::from(self.parents[place]) * groups..][..mu.len()];
            self.next_centres[place] =
                inherited[next / LANES].0[next % LANES] - value * mu[next / LANES].0[next % LANES];
            subtract(&mut centres[place * mu.len()..][..mu.len()], inherited, value, mu);
        }
    }

    /// Computes the next ring, and returns whether any of its children is short enough.
    #[inline(always)]
    fn next_ring(&mut self, above: &Level) -> bool {
        let Some(number) = self.ring.next else { return false };
        let distance = number.div_ceil(2) as f32 * if number % 2 == 1 { 1.0 } else { -1.0 };
        let norm = self.norm;
        let limit = self.limit;
        let ring = &mut self.ring;
        let mut count = 0;
        for parent in 0..BATCH {
            let centre = above.next_centres[parent];
            let nearest = (centre + ROUNDER) - ROUNDER;
            let value = nearest + distance * 1f32.copysign(centre - nearest);
            (ring.values[parent], ring.lengths[parent]) =
                (value, above.lengths[parent] + (value - centre) * (value - centre) * norm);
        }
        for parent in 0..above.count.min(BATCH) {
            ring.short[count % BATCH] = parent as u8;
            count += usize::from(ring.lengths[parent] <= limit);
        }
        (ring.taken, ring.count, ring.next) = (0, count, (count > 0).then_some(number + 1));
        count > 0
    }
}

#[inline(always)]
fn subtract(centres: &mut [Lanes], inherited: &[Lanes], value: f32, mu: &[Lanes]) {
    for group in 0..centres.len() {
        let mut moved = inherited[group];
        let mu = mu[group];
        for lane in 0..LANES {
            moved.0[lane] -= value * mu.0[lane];
        }
        centres[group] = moved;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::base::range::Range;
    use crate::instance::Instance;
    use crate::numerics::lattice::{Basis, Vector};
    use crate::testing::points;

    #[test]
    fn the_leaves_are_the_points_within_all_limits() {
        let slices =
            Slices::of(&Instance::default(), &Basis::new(vec![Vector::unit(0, 0); 5], Vec::new()), &Vector::unit(0, 0));
        for mut random in (0..4).map(Random::new) {
            // Multiples of 1/8 keep single precision exact.
            let mut row = || (0..5).map(|_| random.between(-2, 2) as f64 / 8.0).collect::<Vec<f64>>();
            let mu = (0..5).map(|_| row()).collect::<Vec<_>>();
            let target = row();
            let norms = [2.0, 1.0, 1.0, 0.75, 0.75];
            let limits = [6.0, 6.0, 5.0, 4.0, 3.0];
            let is_within = |values: &Vec<i64>| {
                let mut length = 0.0;
                (0..5).rev().all(|level| {
                    let above: f64 = (level + 1..5).map(|upper| values[upper] as f64 * mu[upper][level]).sum();
                    length += (values[level] as f64 + above - target[level]).powi(2) * norms[level];
                    length <= limits[level]
                })
            };
            let all = points(vec![Range::between(-4, 4); 5].iter());
            let all = all.iter().map(|point| point.iter().map(|value| value.try_into().unwrap()).collect());
            let mut expected = all.filter(is_within).collect::<Vec<Vec<i64>>>();
            let mut found = Vec::new();
            let mut note = |values: &[i64]| {
                found.push(values.to_vec());
                Ok(false)
            };
            Batches::new(&mu, &norms, &limits, &target, &slices).run(&mut note, &Budget::unlimited()).unwrap();
            expected.sort();
            found.sort();
            assert!(found == expected && found.len() > 3 * BATCH, "{} of {}", found.len(), expected.len());
        }
    }
}
