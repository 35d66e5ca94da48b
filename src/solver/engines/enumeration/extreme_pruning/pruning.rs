//! Chooses the limits on a node's length that give the most expected solutions for the work.
//!
//! By the Gaussian heuristic, a node's children lie evenly along their direction. So the worth of a
//! node depends only on its level and length, and follows from that of its children, less a price
//! for the node itself. A node is kept while it is worth anything.

use crate::base::floats::dot;
use crate::base::resources::budget::{Budget, Stop};

/// The number of steps into which the squared length is divided.
const STEPS: usize = 192;
/// The search for the price stops once it is known to within this factor.
const PRICE_TOLERANCE: f64 = 1.3;
const MAX_TRIES: usize = 60;

pub struct Pruning {
    /// For each level, the greatest squared length that a node on it may have.
    pub limits: Vec<f64>,
    /// The price of one node, measured in lattice points of the ball. It is also the expected yield per node.
    pub price: f64,
    /// The expected number of points that the enumeration finds, minus the price of its nodes.
    worth: f64,
}

/// Returns the best pruning for a given price. `room` is the squared length that all levels together may add.
fn at_price(norms: &[f64], room: f64, price: f64) -> Pruning {
    let step = room / STEPS as f64;
    let reach = |steps: f64| 2.0 * (steps.max(0.0) * step).sqrt();
    let children: Vec<f64> = (0..STEPS).map(|added| reach(added as f64 + 0.5) - reach(added as f64 - 0.5)).collect();
    let mut worths = vec![1.0; STEPS];
    let mut limits = Vec::new();
    for norm in norms {
        limits.push(worths.len() as f64 * step);
        let worth_at = |length: usize| dot(&worths[length..], &children[..worths.len() - length]) / norm.sqrt() - price;
        worths = (0..worths.len()).map(worth_at).take_while(|&worth| worth > 0.0).collect();
    }
    Pruning { limits, price, worth: worths.first().copied().unwrap_or(0.0) }
}

/// Returns the pruning with the greatest yield. That is the one whose enumeration is just worth the `setup` before it,
/// which is counted in nodes.
pub fn best(norms: &[f64], room: f64, setup: f64, guess: f64, budget: &Budget<'_>) -> Result<Pruning, Stop> {
    let mut too_low = None::<Pruning>;
    let mut too_high = None;
    let mut price = guess;
    let mut stride = 2.0;
    for _ in 0..MAX_TRIES {
        budget.spend(norms.len() * STEPS / 2)?;
        let pruning = at_price(norms, room, price);
        if pruning.worth > price * setup {
            too_low = Some(pruning);
        } else {
            too_high = Some(price);
        }
        price = match (&too_low, too_high) {
            (Some(low), Some(high)) if high < low.price * PRICE_TOLERANCE => break,
            (Some(low), Some(high)) => low.price.sqrt() * high.sqrt(),
            (Some(_), None) => price * stride,
            (None, _) => price / stride,
        };
        stride *= 2.0;
    }
    too_low.ok_or(Stop::TooLarge)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn at_no_price_the_worth_is_the_volume_of_the_ball() {
        let volume = std::f64::consts::PI.powi(5) / 120.0 * 3f64.powi(10);
        let pruning = at_price(&[4.0; 10], 9.0, 0.0);
        assert!((pruning.worth * 1024.0 / volume - 1.0).abs() < 0.1, "{}", pruning.worth);
        assert!(pruning.limits.iter().all(|limit| (limit - 9.0).abs() < 1e-9));
    }

    #[test]
    fn a_dearer_setup_buys_a_longer_walk() {
        let norms: Vec<f64> = (0..60).map(|level| 12.0 * 0.95f64.powi(level)).collect();
        let [short, long] = [1e3, 1e7].map(|setup| best(&norms, 16.0, setup, 1.0, &Budget::unlimited()).unwrap());
        assert!(short.limits[30] < long.limits[30] && long.limits[30] < 16.0 && short.price > 0.0);
        assert!(long.limits.is_sorted_by(|lower, upper| lower >= upper));
    }
}
