//! Samples random paths through the first levels of the enumeration, which show where its work lies.

use super::float_basis::FloatBasis;
use super::{improve, reduced_basis};
use crate::base::random::Random;
use crate::base::resources::budget::Budget;
use crate::instance::{Instance, Lift};
use crate::numerics::lattice::lift_of;
use crate::solver::engines::Halt;

const LEVELS: usize = 20;
/// The nodes of the widest level lie about this many times as far from the centre as solutions do.
const SPREAD: f64 = 1.1;

pub struct Sampled {
    /// The map from the coordinates of the enumeration's basis to the instance's columns.
    pub lift: Lift,
    /// The last coordinates of each path, in reverse order.
    pub paths: Vec<Vec<i64>>,
}

/// Draws from an approximately standard normal distribution.
fn normal(random: &mut Random) -> f64 {
    (0..12).map(|_| random.fraction()).sum::<f64>() - 6.0
}

/// Samples `count` paths, and leaves out those that violate a pinned row.
pub fn sample(instance: &Instance, count: usize, budget: &Budget<'_>) -> Result<Sampled, Halt> {
    let mut basis = reduced_basis(instance, budget)?;
    let random = &mut Random::new(0);
    improve(instance, &mut basis, budget)?;
    let float_basis = FloatBasis::of(instance, &basis);
    let rank = basis.vectors.len();
    let mut paths = Vec::new();
    let deviation = SPREAD * float_basis.clearance(instance, &basis);
    let first = rank.saturating_sub(LEVELS);
    for _ in 0..count {
        let mut values = vec![0; rank];
        for level in (first..rank).rev() {
            let above: f64 =
                (level + 1..rank).map(|upper| values[upper] as f64 * basis.coefficients()[upper][level]).sum();
            let offset = normal(random) * deviation / basis.norms()[level].sqrt();
            values[level] = (float_basis.target[level] - above + offset).round() as i64;
        }
        if float_basis.slices.admit(&values[float_basis.slices.level..]) {
            paths.push(values[first..].iter().rev().copied().collect());
        }
    }
    Ok(Sampled { lift: lift_of(&basis, &float_basis.origin, rank), paths })
}
