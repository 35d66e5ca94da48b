//! Splits an instance into blocks that share no column, and so can be solved independently.

use super::{Affine, Instance, Lift, Reduction, Row};
use crate::base::linear::Term;
use crate::base::union_find::DisjointSets;

pub struct Block {
    pub instance: Instance,
    /// The index of each of the block's columns in the whole instance.
    pub columns: Vec<usize>,
}

impl Block {
    pub fn whole(instance: Instance) -> Block {
        Block { columns: (0..instance.columns.len()).collect(), instance }
    }
}

/// The columns and rows of one block.
#[derive(Clone, Default)]
pub struct Group {
    pub columns: Vec<usize>,
    pub rows: Vec<usize>,
}

/// Groups `count` columns and these rows into connected components. Returns at least one group, smallest first, and
/// each column's index within its group.
pub fn groups<'a>(count: usize, rows: impl Iterator<Item = &'a [Term]> + Clone) -> (Vec<Group>, Vec<usize>) {
    let mut connected = DisjointSets::new(count);
    for pair in rows.clone().flat_map(|terms| terms.windows(2)) {
        connected.join(pair[0].0, pair[1].0);
    }
    let mut groups = Vec::<Group>::new();
    let mut group_of_root = vec![None; count];
    let mut places = Vec::with_capacity(count);
    for column in 0..count {
        let group = *group_of_root[connected.root(column)].get_or_insert(groups.len());
        groups.resize(groups.len().max(group + 1), Group::default());
        places.push(groups[group].columns.len());
        groups[group].columns.push(column);
    }
    groups.resize(groups.len().max(1), Group::default());
    for (row, terms) in rows.enumerate() {
        groups[terms.first().and_then(|term| group_of_root[connected.root(term.0)]).unwrap_or(0)].rows.push(row);
    }
    groups.sort_by_key(|group| group.columns.len());
    (groups, places)
}

pub fn renumbered(terms: Vec<Term>, places: &[usize]) -> Vec<Term> {
    terms.into_iter().map(|(column, factor)| (places[column], factor)).collect()
}

/// Splits an instance into its independent blocks, smallest first.
pub fn split(mut instance: Instance) -> Vec<Block> {
    let (groups, places) = groups(instance.columns.len(), instance.rows.iter().map(|row| &row.terms[..]));
    if groups.len() == 1 {
        return vec![Block::whole(instance)];
    }
    let block = |group: Group| {
        let rows = group.rows.iter().map(|&row| std::mem::take(&mut instance.rows[row]));
        let rows = rows.map(|row| Row { terms: renumbered(row.terms, &places), ..row }).collect();
        let columns = group.columns.iter().map(|&column| std::mem::take(&mut instance.columns[column])).collect();
        Block { instance: Instance { columns, rows }, columns: group.columns }
    };
    groups.into_iter().map(block).collect()
}

/// Joins reduced blocks into one reduction. Each block comes with the indices that its columns had in the whole.
pub fn join(parts: Vec<(Vec<usize>, Reduction)>) -> Reduction {
    let mut instance = Instance::default();
    let mut lift = Lift(vec![Affine::default(); parts.iter().map(|part| part.0.len()).sum()]);
    for (places, mut part) in parts {
        let first = instance.columns.len();
        let shift = |terms: &mut Vec<Term>| {
            for term in terms {
                term.0 += first;
            }
        };
        for row in &mut part.instance.rows {
            shift(&mut row.terms);
        }
        for (place, mut affine) in places.into_iter().zip(part.lift.0) {
            shift(&mut affine.terms);
            lift.0[place] = affine;
        }
        instance.columns.append(&mut part.instance.columns);
        instance.rows.append(&mut part.instance.rows);
    }
    Reduction { instance, lift }
}
