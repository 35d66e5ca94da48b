//! Certifies the optimum of a linear program by one sum of its rows and bounds, whose multiples are the dual values.

use std::borrow::Cow;
use std::path::Path;

use super::derivation_log::DerivationLog;
use super::methods::Refutation;
use super::system::System;
use super::{Certificate, Claim, Opening};
use crate::base::error::{Attempt, Error, Result};
use crate::base::int::Int;
use crate::base::linear::{dense, scaled};
use crate::base::range::Side;
use crate::base::rational::lcm;
use crate::instance::mixed::Mixed;
use crate::model::Model;
use crate::numerics::simplex::linear::Multiples;
use crate::solver::race::HaltReasons;

/// The multiples must prove the claim. They stay integers, since fractions would make the verifier compute a gcd for
/// each nonzero.
pub fn by_duals<'a>(
    model: &'a Model,
    claim: Claim,
    multiples: &Multiples,
    folder: &Path,
) -> Result<Attempt<Certificate<'a>>> {
    let (system, given) = System::of(Mixed::of_model(model, &[]));
    let common = DerivationLog::new(folder, given);
    let mut log = common.continuation();
    let cost = model.objective()?.cost();
    let rows = &system.instance.rows;
    // A bound that is not an integer is stated as a row after the model's own, which takes its column's reduced cost.
    let bound_rows =
        || rows.iter().enumerate().skip(model.constraints.len()).map(|(index, row)| (index, &row.terms[0]));
    let common_multiple = bound_rows().fold(Int::ONE, |multiple, (_, term)| lcm(&multiple, &term.1));
    let scale = &multiples.unit * &common_multiple;
    let mut of_rows = scaled(&multiples.rows, &common_multiple);
    if rows.len() > model.constraints.len() {
        let reduced_costs = dense(system.premises(&of_rows, &scale, &cost), system.lines.len());
        of_rows.extend(bound_rows().map(|(index, (column, factor))| (index, &reduced_costs[*column] / factor)));
    }
    let form = scaled(&cost, &scale);
    let plan = system.plan(&of_rows, &Int::ONE, &form, Side::Lower);
    let plan = plan.ok_or_else(|| Error::internal("the duals give no bound"))?;
    let line = match system.write(&mut log, plan, &form) {
        Ok((_, line)) => line,
        Err(halt) => return HaltReasons::from(halt).explained(None).map(Attempt::Missed),
    };
    let opening = Opening { model: Cow::Borrowed(model), claim, given, common, cases: None, scale };
    Ok(Attempt::Done(Certificate { opening, rest: Some(Refutation { log, line }), cutoff: None }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::linear::sparse;
    use crate::base::random::Random;
    use crate::base::range::Range;
    use crate::base::rational::{fraction, show};
    use crate::base::resources::budget::Budget;
    use crate::model::objective::{Goal, Objective, Sense};
    use crate::proof::{self, Shown};
    use crate::solver::optimize::{linear, optimize};
    use crate::solver::options::CheckOptions;

    /// Returns a linear program in which bounds are often fractions, and sometimes missing or equal.
    fn program(random: &mut Random) -> Model {
        let count = 2 + random.below(5);
        let mut model = Model::numbered(vec![Range::ALL; count]);
        for variable in 0..count {
            let lower = fraction(random.between(-7, 2).into(), random.between(1, 4).into());
            let upper = &lower + fraction(random.between(0, 12).into(), random.between(1, 3).into());
            model.make_continuous(variable, [lower, upper].map(|end| Some(end).filter(|_| !random.one_in(6))));
        }
        for _ in 0..1 + random.below(4) {
            let terms = sparse((0..count).map(|_| Int::from(random.between(-5, 5))));
            let side = random.between(-4, 4);
            let ranges = [Range::at_most(side), Range::at_least(side), Range::exactly(side), Range::between(side, 5)];
            model.push_row(None, terms, ranges[random.below(4)].clone());
        }
        let terms =
            (0..count).map(|variable| (variable, fraction(random.pick(&[-3, -1, 1, 2]).into(), 6.into()))).collect();
        model.goal = Goal::One(Objective::new(random.pick(&[Sense::Minimize, Sense::Maximize]), terms, 5.into()));
        model
    }

    #[test]
    fn one_basis_gives_the_optimum_of_the_usual_search_and_its_certificate() {
        let options = CheckOptions::repeatable(None);
        let mut certified = 0;
        for seed in 0..400 {
            let model = program(&mut Random::new(seed));
            let Some(result) = linear::with_basis(&model, &options, &Budget::unlimited()).unwrap() else { continue };
            assert_eq!(result.objective(), optimize(&model, &options).unwrap().objective(), "seed {seed}");
            let claim = Claim::Optimal(result.report.point.clone());
            let multiples = &result.basis.as_ref().unwrap().multiples;
            let Ok(Attempt::Done(certificate)) = by_duals(&model, claim, multiples, &std::env::temp_dir()) else {
                panic!("seed {seed} has no certificate")
            };
            let mut text = Vec::new();
            certificate.write(&mut text).unwrap();
            let Ok(Shown::Range { bound: Some(bound), .. }) = proof::verify(&model, &text[..], "") else {
                panic!("the certificate of seed {seed} is rejected")
            };
            assert_eq!(Some(&*show(&bound)), result.objective(), "seed {seed}");
            certified += 1;
        }
        assert!(certified > 150, "{certified}");
    }
}
