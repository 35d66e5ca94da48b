//! Splits a model into parts of similar difficulty, to be solved on different machines.
//!
//! A part is only ever split in two, by `f <= k` and `f >= k + 1` for a form `f` whose value is an integer. So the
//! parts cover the model exactly, however badly the splits are chosen.

mod lattice;
mod lookahead;
#[cfg(test)]
mod tests;

use crate::base::int::{Int, IntExt};
use crate::base::linear::Term;
use crate::base::range::{Range, Side};
use crate::instance::Instance;
use crate::instance::mixed::Mixed;
use crate::model::Model;

/// The rows that a part adds to the model.
#[derive(Clone, Debug, Default)]
pub struct Part(Vec<(Vec<Term>, Range)>);

impl Part {
    /// Returns the half in which the form is at most `below`, and the half in which it is greater.
    fn halves(&self, form: &[Term], below: &Int) -> [Part; 2] {
        [Range::at_most(below.clone()), Range::at_least(below + Int::ONE)].map(|half| {
            let mut part = self.clone();
            match part.0.iter_mut().find(|row| row.0 == form) {
                Some(row) => row.1 = row.1.intersect(&half),
                None => part.0.push((form.to_vec(), half)),
            }
            part
        })
    }

    pub fn of(&self, model: &Model) -> Model {
        let mut names = model.row_names();
        let mut model = model.clone();
        for (number, (form, range)) in self.0.iter().enumerate() {
            model.push_row(Some(&names.fresh(&format!("split{}", number + 1))), form.clone(), range.clone());
        }
        model
    }

    /// Splits the widest integer column in the middle, if any column has at least two values.
    fn halved_on_widest_column(&self, model: &Model) -> Option<[Part; 2]> {
        let range_of = |column: usize| {
            let own = self.0.iter().filter(|row| row.0 == [(column, Int::ONE)]);
            (column, own.fold(model.variables[column].clone(), |range, row| range.intersect(&row.1)))
        };
        let open = (0..model.variables.len())
            .filter(|&column| !model.is_continuous(column))
            .map(range_of)
            .filter(|(_, range)| !range.is_empty() && range.point().is_none());
        let (column, range) = open.max_by_key(|(_, range)| (!range.is_bounded(), range.width()))?;
        let below = match range.ends() {
            Some((lower, upper)) => (lower + upper).floor_div(&2.into()),
            None => range.without_end(Side::Upper).clamp(&Int::ZERO),
        };
        Some(self.halves(&[(column, Int::ONE)], &below))
    }
}

/// Splits a model into `count` parts. There are fewer only if the integer variables' bounds allow fewer points.
pub fn split(model: &Model, count: usize) -> Vec<Part> {
    let by_lattice = model.continuous.is_empty().then(|| lattice::split(&Instance::of(model), count)).flatten();
    let mut parts = by_lattice.unwrap_or_else(|| lookahead::split(&Mixed::of_model(model, &[]), count));
    // On an easy model the heuristics may run out of splits, so the remaining parts come from halving columns.
    let mut atoms = Vec::new();
    while !parts.is_empty() && parts.len() + atoms.len() < count {
        let part = parts.remove(0);
        match part.halved_on_widest_column(model) {
            Some(halves) => parts.extend(halves),
            None => atoms.push(part),
        }
    }
    [parts, atoms].concat()
}
