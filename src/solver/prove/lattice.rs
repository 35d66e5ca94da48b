//! Applies the lattice reformulation to a system, with a derivation for each new row.
//!
//! If `x = x0 + K k`, then `k = W (x - x0)` for an integer matrix `W`. So a split on an entry of `k` is a split on an
//! integer form over the model's variables.

use super::derivation_log::{DerivationLog, Line};
use super::span::Span;
use super::system::{System, refute_if_empty};
use super::tighten::{Tightened, tighten};
use crate::base::int::Int;
use crate::base::linear::{combine, divided, negated};
use crate::base::range::Range;
use crate::base::resources::budget::{Budget, Stop};
use crate::instance::Column;
use crate::numerics::lattice::coordinates_of;
use crate::numerics::lattice::equations::Obstruction;
use crate::presolve::{self, Lattice};
use crate::solver::engines::Halt;

pub fn refute_by(obstruction: &Obstruction, system: &System, log: &mut DerivationLog) -> Result<Line, Halt> {
    let Obstruction { multipliers, modulus } = obstruction;
    let line = if modulus.is_zero() {
        system.refute(log, multipliers)?
    } else {
        let form = divided(&system.instance.sum_of_rows(multipliers), modulus);
        let (range, lines) = system.derive(log, multipliers, modulus, &form)?;
        refute_if_empty(log, &range, lines)?
    };
    line.ok_or(Stop::Internal("the equations' obstruction refutes nothing").into())
}

pub fn reformulate(system: &System, log: &mut DerivationLog, budget: &Budget<'_>) -> Result<Tightened, Halt> {
    let (lift, rank) = match presolve::lattice_of(&system.instance, budget)? {
        Lattice::Empty(obstruction) => return refute_by(&obstruction, system, log).map(Tightened::Refuted),
        Lattice::Points { lift, rank } => (lift, rank),
    };
    let coordinates = coordinates_of(&lift, rank, budget)?;
    let count = lift.0.len();
    let mut lattice =
        System { forms: coordinates.then(&system.forms), lines: vec![[None; 2]; rank], ..System::default() };
    lattice.instance.columns = vec![Column { name: "".into(), range: Range::ALL }; rank];

    let rows = &system.instance.rows;
    let equations = Span::of(&system.instance, (0..rows.len()).filter(|&row| rows[row].is_equation()), budget)?;
    let bounds = (0..count).map(|column| (vec![(column, Int::ONE)], None, system.range(column)));
    let inequalities = (0..rows.len())
        .filter(|&row| !rows[row].is_equation())
        .map(|row| (rows[row].terms.clone(), Some(row), &rows[row].range));
    for (terms, row, _) in bounds.chain(inequalities).filter(|entry| *entry.2 != Range::ALL) {
        let in_lattice = lift.substitute(&terms).terms;
        let image = coordinates.substitute(&in_lattice);
        budget.spend(4 * rank * count)?;
        let difference = combine([image.terms.clone(), negated(&terms)].concat());
        let (mut multiples, divisor) = equations.express(difference, budget)?;
        multiples.extend(row.map(|row| (row, divisor.clone())));
        let (range, lines) = system.derive(log, &multiples, &divisor, &image.terms)?;
        lattice.push_row(in_lattice, range.minus(&-image.constant), lines);
    }
    tighten(lattice, log, budget)
}
