//! Mixed-integer rounding of an exact combination of rows. Every cut comes from here.
//!
//! Variables are the columns and then the rows' sums, which are integers too. Each is measured from
//! one of its bounds, so it is not negative. For `a y <= b`, a divisor `d` and `r = b mod d`,
//!
//! ```text
//! sum of ((d - r) floor(a / d) + max(0, a mod d - r)) y  <=  (d - r) floor(b / d)
//! ```
//!
//! holds for all such integers. Scaling that and rounding each coefficient down keeps it true.

use crate::solver::engines::words::{Bounds, LOWER, Row, UPPER, gcd, is_finite};

/// The steps into which a rounded coefficient is divided.
const RESOLUTION: i128 = 512;
/// Larger coefficients are scaled down, to keep the relaxation well conditioned.
const MAX_COEFFICIENT: i128 = 1 << 22;
/// Inputs stay below this, so that the products below fit.
const MAX_INPUT: i128 = 1 << 100;
const MIN_FRACTION: f64 = 0.01;

/// `factor * y`, where `y` is the distance of a variable from its bound on `side`.
#[derive(Clone, Copy)]
pub struct Distance {
    pub variable: usize,
    pub factor: i128,
    side: usize,
    bound: i128,
    /// The greatest value of `y`, if it has one.
    pub width: Option<i128>,
    /// The value of `y` in the relaxation.
    pub value: f64,
}

/// `terms <= side`.
#[derive(Clone)]
pub struct Inequality {
    pub terms: Vec<Distance>,
    pub side: i128,
}

/// A rounding over the variables themselves. The cut holds whether `split` is at most `below` or more.
pub struct Recipe {
    /// It is 0 at every point.
    pub identity: Vec<(usize, i128)>,
    pub split: Vec<(usize, i128)>,
    pub below: i128,
    pub cut: Vec<(usize, i128)>,
    /// `r` and `d - r`, and what the cut has in place of the latter.
    pub remainder: i128,
    pub gap: i128,
    pub steps: i128,
}

/// The relaxation at the root.
pub struct Point<'a> {
    pub rows: &'a [Row],
    pub bounds: &'a [Bounds],
    /// Of the columns and then of the rows' sums.
    pub values: Vec<f64>,
}

impl Point<'_> {
    fn ends(&self, variable: usize) -> [Option<i128>; 2] {
        match variable.checked_sub(self.bounds.len()) {
            None => self.bounds[variable].map(|bound| is_finite(bound).then_some(bound.into())),
            Some(row) => self.rows[row].sides,
        }
    }

    /// `terms <= side`, with each variable measured from its nearer bound. `None` if one has none.
    pub fn measured(&self, terms: impl Iterator<Item = (usize, i128)>, side: i128) -> Option<Inequality> {
        let mut inequality = Inequality { terms: Vec::new(), side };
        for (variable, factor) in terms.filter(|term| term.1 != 0) {
            let (ends, value) = (self.ends(variable), self.values[variable]);
            let (side, bound) = match ends {
                [Some(lower), Some(upper)] if upper as f64 - value < value - lower as f64 => (UPPER, upper),
                [Some(lower), _] => (LOWER, lower),
                [None, upper] => (UPPER, upper?),
            };
            inequality.side =
                inequality.side.checked_sub(factor.checked_mul(bound)?).filter(|_| factor.abs() < MAX_INPUT)?;
            let width = ends[UPPER].zip(ends[LOWER]).map(|(upper, lower)| upper - lower);
            if width != Some(0) {
                let factor = if side == UPPER { -factor } else { factor };
                inequality.terms.push(Distance {
                    variable,
                    factor,
                    side,
                    bound,
                    width,
                    value: (value - bound as f64).abs(),
                });
            }
        }
        Some(inequality)
    }

    /// The inequality over the columns alone, with small coefficients.
    pub fn row_of(&self, inequality: &Inequality) -> Option<Row> {
        let (mut terms, mut side) = inequality.over_variables()?;
        for (variable, factor) in std::mem::take(&mut terms) {
            match variable.checked_sub(self.bounds.len()) {
                None => terms.push((variable, factor)),
                Some(row) => {
                    for &(column, entry) in &self.rows[row].terms {
                        terms.push((
                            column as usize,
                            factor.checked_mul(entry.into()).filter(|product| product.abs() < MAX_INPUT)?,
                        ));
                    }
                }
            }
        }
        terms = summed(terms);
        let largest = terms.iter().map(|term| term.1.abs()).max()?;
        let common = terms
            .iter()
            .try_fold(0, |common, term| Some(gcd(common, term.1)).filter(|&common| common > 1))
            .unwrap_or(1);
        if largest / common > MAX_COEFFICIENT {
            let mut measured = self.measured(terms.into_iter(), side)?;
            let divisor = largest / MAX_COEFFICIENT + 1;
            measured.terms.iter_mut().for_each(|term| term.factor = term.factor.div_euclid(divisor));
            measured.side = measured.side.div_euclid(divisor);
            (terms, side) = measured.over_variables()?;
        } else {
            terms.iter_mut().for_each(|term| term.1 /= common);
            side = side.div_euclid(common);
        }
        let terms = terms.into_iter().map(|(column, factor)| (column as u32, factor as i64)).collect();
        (side.abs() < MAX_INPUT).then_some(Row { terms, sides: [None, Some(side)] })
    }
}

/// Sorted, with equal variables added up and zeros dropped.
pub fn summed(mut terms: Vec<(usize, i128)>) -> Vec<(usize, i128)> {
    terms.sort_by_key(|term| term.0);
    terms.dedup_by(|later, earlier| {
        earlier.1 += if later.0 == earlier.0 { later.1 } else { 0 };
        later.0 == earlier.0
    });
    terms.retain(|term| term.1 != 0);
    terms
}

impl Inequality {
    /// The terms over the variables themselves, and the side.
    fn over_variables(&self) -> Option<(Vec<(usize, i128)>, i128)> {
        let (mut terms, mut side) = (Vec::with_capacity(self.terms.len()), self.side);
        for term in self.terms.iter().filter(|term| term.factor != 0) {
            let factor = if term.side == UPPER { -term.factor } else { term.factor };
            side = side.checked_add(factor.checked_mul(term.bound)?)?;
            terms.push((term.variable, factor));
        }
        Some((terms, side))
    }

    /// Measures a term from its other bound, if it has one.
    pub fn complement(&mut self, index: usize) {
        let term = &mut self.terms[index];
        let moved = term.width.and_then(|width| Some((width, self.side.checked_sub(term.factor.checked_mul(width)?)?)));
        if let Some((width, side)) = moved {
            let bound = if term.side == LOWER { term.bound + width } else { term.bound - width };
            *term = Distance {
                factor: -term.factor,
                side: 1 - term.side,
                bound,
                value: width as f64 - term.value,
                ..*term
            };
            self.side = side;
        }
    }

    /// Raises each coefficient that is a trifle below a multiple of `divisor`, and the side by all that this can add.
    pub fn absorb_noise(&mut self, divisor: i128) {
        for term in &mut self.terms {
            let missing = (-term.factor).rem_euclid(divisor);
            let added = term.width.and_then(|width| missing.checked_mul(width)).filter(|&added| added < divisor >> 16);
            if let Some(side) = added.and_then(|added| self.side.checked_add(added)) {
                (term.factor, self.side) = (term.factor + missing, side);
            }
        }
    }

    /// Roughly how far rounding with this divisor would cut off the relaxation's point.
    pub fn promise(&self, divisor: i128) -> f64 {
        let (divisor, side) = (divisor as f64, self.side as f64);
        let (whole, fraction) = ((side / divisor).floor(), side / divisor - (side / divisor).floor());
        if !(MIN_FRACTION..=1.0 - 1e-4).contains(&fraction) && divisor * (1.0 - fraction) > 1.5 {
            return 0.0;
        }
        let (mut excess, mut norm) = (-whole, 1e-9);
        for term in &self.terms {
            let quotient = term.factor as f64 / divisor;
            let rounded = quotient.floor() + ((quotient - quotient.floor() - fraction) / (1.0 - fraction)).max(0.0);
            excess += rounded * term.value;
            norm += rounded * rounded;
        }
        excess / norm.sqrt()
    }

    /// `identity` is what the inequality was measured from.
    pub fn recipe(&self, divisor: i128, identity: &[(usize, i128)]) -> Option<Recipe> {
        let (remainder, mut split) = (self.side.rem_euclid(divisor), self.clone());
        for term in &mut split.terms {
            term.factor = term.factor.div_euclid(divisor) + i128::from(term.factor.rem_euclid(divisor) > remainder);
        }
        split.side = split.side.div_euclid(divisor);
        let ((split, below), (cut, _)) = (split.over_variables()?, self.clone().rounded(divisor)?.over_variables()?);
        let gap = divisor - remainder;
        Some(Recipe { identity: identity.to_vec(), split, below, cut, remainder, gap, steps: gap.min(RESOLUTION) })
    }

    pub fn rounded(mut self, divisor: i128) -> Option<Inequality> {
        let remainder = self.side.rem_euclid(divisor);
        let gap = divisor - remainder;
        let steps = gap.min(RESOLUTION);
        for term in &mut self.terms {
            let part = (term.factor.rem_euclid(divisor) - remainder).max(0).checked_mul(steps)? / gap;
            term.factor = term.factor.div_euclid(divisor).checked_mul(steps)?.checked_add(part)?;
        }
        self.side = self.side.div_euclid(divisor).checked_mul(steps)?;
        Some(self)
    }
}
