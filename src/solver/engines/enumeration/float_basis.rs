//! Holds a basis and a starting point in plain floating point, for searches on which no proof depends.

use super::slices::Slices;
use crate::base::floats::{add_multiple, dot};
use crate::base::int::{Int, IntExt};
use crate::base::resources::budget::{Budget, Stop};
use crate::instance::Instance;
use crate::numerics::lattice::{Basis, Vector, doubled_middle};

/// A basis with an origin near the middle of the box, in the norm in which each range has width 1.
pub struct FloatBasis {
    pub origin: Vector,
    pub slices: Slices,
    /// The weighted vector from the middle of the box to the origin. `steps` holds the weighted basis vectors.
    offset: Vec<f64>,
    steps: Vec<Vec<f64>>,
    /// The coordinates of the middle of the box along the Gram-Schmidt vectors.
    pub target: Vec<f64>,
    /// The squared length of a typical solution, minus the part that no lattice vector changes.
    pub room: f64,
}

impl FloatBasis {
    pub fn of(instance: &Instance, basis: &Basis) -> FloatBasis {
        let middle = Vector::new(instance.ranges().map(doubled_middle).collect());
        let mut origin = Vector::new(vec![Int::ZERO; instance.ranges().count()]);
        basis.move_near(&mut origin, &middle);
        let offset = basis.offset(&origin, &middle);
        let (coordinates, rest) = basis.coordinates(offset.clone());
        let widths = instance.ranges().filter_map(|range| range.width()).map(|width| width.approx());
        let typical: f64 = widths.filter(|&width| width > 0.0).map(|width| (1.0 + 2.0 / width) / 12.0).sum();
        FloatBasis {
            slices: Slices::of(instance, basis, &origin),
            origin,
            offset,
            steps: basis.vectors.iter().map(|vector| basis.weighted(vector)).collect(),
            target: coordinates.iter().map(|coordinate| -coordinate).collect(),
            room: (typical * 1.002 - dot(&rest, &rest)).max(0.01 * typical),
        }
    }

    /// Returns the mean distance to the faces of the box, from the point of the lattice's span that is nearest to the
    /// middle of the box.
    pub fn clearance(&self, instance: &Instance, basis: &Basis) -> f64 {
        let rest = basis.coordinates(self.offset.clone()).1;
        let gaps: Vec<f64> = instance
            .ranges()
            .zip(rest)
            .filter(|entry| entry.0.is_bounded())
            .map(|entry| (0.5 - entry.1.abs()).max(0.0))
            .collect();
        gaps.iter().sum::<f64>() / gaps.len() as f64
    }

    pub fn solution(
        &self,
        values: &[i64],
        instance: &Instance,
        basis: &Basis,
        budget: &Budget<'_>,
    ) -> Result<Option<Vec<Int>>, Stop> {
        budget.spend(10 + values.len() * self.offset.len() / 100)?;
        let mut position = self.offset.clone();
        for (&value, step) in values.iter().zip(&self.steps) {
            add_multiple(&mut position, value as f64, step);
        }
        if position.iter().any(|entry| entry.abs() > 0.5001) {
            return Ok(None);
        }
        budget.spend(values.len() * values.len())?;
        let mut point = self.origin.clone();
        for (&value, vector) in values.iter().zip(&basis.vectors) {
            point.subtract(&Int::from(-value), vector);
        }
        let mut point = point.to_ints();
        point.truncate(instance.columns.len());
        Ok(instance.is_solved_by(&point).then_some(point))
    }
}
