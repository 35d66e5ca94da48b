//! How much each column has had to do with recent conflicts.

pub struct Activities {
    scores: Vec<f64>,
    /// What a conflict adds. It grows, so that the scores need not all shrink.
    increment: f64,
    decay: f64,
}

impl Activities {
    /// Each conflict leaves the earlier ones `decay` of their weight.
    pub fn new(count: usize, decay: f64) -> Activities {
        Activities { scores: vec![0.0; count], increment: 1.0, decay }
    }

    pub fn bump(&mut self, column: usize, part: f64) {
        self.scores[column] += part * self.increment;
    }

    /// Ends a conflict. True if all scores have been scaled down.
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

    /// In units of the latest conflict.
    pub fn of(&self, column: usize) -> f64 {
        self.scores[column] / self.increment
    }

    /// Ordered as the activities are, and changed only by a bump or by scaling down.
    pub fn key(&self, column: usize) -> u64 {
        self.scores[column].to_bits()
    }
}
