//! Activity scores, as in the VSIDS heuristic of SAT solvers, measure how often each column took part in recent
//! conflicts.

pub struct Activities {
    scores: Vec<f64>,
    /// The amount that a conflict adds to a score. It grows over time, which saves shrinking all the older scores.
    increment: f64,
    decay: f64,
}

impl Activities {
    /// Creates `count` scores of 0. Each conflict multiplies the weight of the earlier conflicts by `decay`.
    pub fn new(count: usize, decay: f64) -> Activities {
        Activities { scores: vec![0.0; count], increment: 1.0, decay }
    }

    pub fn bump(&mut self, column: usize) {
        self.scores[column] += self.increment;
    }

    /// Ends a conflict. Returns true if all scores had to be scaled down to avoid an overflow.
    pub fn decay(&mut self) -> bool {
        self.increment /= self.decay;
        let is_too_large = self.increment > 1e100;
        if is_too_large {
            for score in &mut self.scores {
                *score /= self.increment;
            }
            self.increment = 1.0;
        }
        is_too_large
    }

    /// Returns the column's activity, in units in which the latest conflict counts 1.
    pub fn of(&self, column: usize) -> f64 {
        self.scores[column] / self.increment
    }

    /// Returns a key that sorts as the activities do. It changes only when the column is bumped or all scores are
    /// scaled down.
    pub fn key(&self, column: usize) -> u64 {
        self.scores[column].to_bits()
    }
}
