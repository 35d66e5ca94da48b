//! Solves a linear program without presolve, so that one optimal basis gives the optimum, the duals and a certificate.

use std::sync::Arc;

use super::Optimization;
use super::duals::unless_stopped;
use crate::base::error::Result;
use crate::base::rational::Rational;
use crate::base::resources::budget::{Budget, Stop};
use crate::base::sum::Sum;
use crate::instance::mixed::Mixed;
use crate::model::Model;
use crate::numerics::simplex::linear::{Linear, Multiples};
use crate::numerics::simplex::rational::{self, Place, Solved};
use crate::solver::engines::mip;
use crate::solver::engines::shared_bounds::{Best, BoundsSnapshot};
use crate::solver::options::{CheckOptions, Engine};
use crate::solver::search::{Conclusion, may_gain_by_a_grid};

/// A larger model may depend on presolve, so its optimum is found first, and its basis by a second solve.
const MAX_NONZEROS: usize = 200_000;

#[derive(Clone, Debug)]
pub struct OptimalBasis {
    pub places: Vec<Place>,
    pub vertex: Vec<Rational>,
    /// The multiples of the rows that prove the vertex optimal.
    pub multiples: Multiples,
}

impl OptimalBasis {
    /// Returns `None` if the program has no optimum.
    pub fn of(linear: &Linear<'_>, budget: &Budget<'_>) -> Result<Option<OptimalBasis>, Stop> {
        Ok(match rational::solve_to_basis(linear, budget)? {
            (Solved::Optimal(vertex, multiples), places) => Some(OptimalBasis { places, vertex, multiples }),
            _ => None,
        })
    }
}

/// Returns the optimum with its basis, or `None` if the usual search must run instead. The caller checks the basis
/// again, as it derives the duals or the certificate.
pub fn with_basis(model: &Model, options: &CheckOptions, budget: &Budget<'_>) -> Result<Option<Optimization>> {
    let is_plain = model.continuous.len() == model.variables.len()
        && !model.stated().has_conditions()
        && !model.has_strict_rows()
        && [Engine::AUTO, Engine::BUILTIN, Engine::BRANCH].contains(&options.engine)
        && options.with.is_none()
        && options.start.is_none();
    if !is_plain {
        return Ok(None);
    }
    let mixed = Mixed::of_model(model, &model.objective()?.cost());
    let is_suited = mixed.nonzeros() <= MAX_NONZEROS && !may_gain_by_a_grid(&mixed);
    let Some(linear) = Linear::of(&mixed).filter(|_| is_suited) else { return Ok(None) };
    let Some(basis) = unless_stopped(OptimalBasis::of(&linear, budget))?.flatten() else { return Ok(None) };
    let cost = Sum::of(&mixed.cost, &basis.vertex).total();
    let best = Best { point: Arc::new(basis.vertex.clone()), cost: cost.clone(), found_by: mip::NAME };
    let standing = BoundsSnapshot { best: Some(best), bound: Some(cost) };
    let conclusion = Conclusion::by(mip::NAME, "its dual values show that exactly".to_owned());
    let mut result = Optimization::proved(model, standing, conclusion, budget)?;
    result.basis = Some(basis);
    Ok(Some(result))
}
