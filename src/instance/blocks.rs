//! Parts of an instance that share no column, and so can be solved apart.

use super::{Affine, Instance, Lift, Reduction};
use crate::base::linear::Term;
use crate::base::sets::DisjointSets;

pub struct Block {
    pub instance: Instance,
    /// Where its columns stand in the whole.
    pub columns: Vec<usize>,
}

impl Block {
    pub fn whole(instance: Instance) -> Block {
        Block { columns: (0..instance.columns.len()).collect(), instance }
    }
}

/// The blocks, smallest first.
pub fn split(instance: Instance) -> Vec<Block> {
    let count = instance.columns.len();
    let mut connected = DisjointSets::new(count);
    for pair in instance.rows.iter().flat_map(|row| row.terms.windows(2)) {
        connected.join(pair[0].0, pair[1].0);
    }
    let roots: Vec<usize> = (0..count).map(|column| connected.root(column)).collect();
    let mut sizes = vec![0usize; count];
    roots.iter().for_each(|&root| sizes[root] += 1);
    let mut ranked: Vec<usize> = (0..count).filter(|&root| sizes[root] > 0).collect();
    if ranked.len() <= 1 {
        return vec![Block::whole(instance)];
    }
    ranked.sort_by_key(|&root| sizes[root]);
    let mut block_of_root = vec![0; count];
    for (rank, &root) in ranked.iter().enumerate() {
        block_of_root[root] = rank;
    }
    let mut blocks: Vec<Block> =
        (0..ranked.len()).map(|_| Block { instance: Instance::default(), columns: Vec::new() }).collect();
    let mut position = Vec::with_capacity(count);
    for (index, column) in instance.columns.into_iter().enumerate() {
        let block = &mut blocks[block_of_root[roots[index]]];
        position.push(block.columns.len());
        block.columns.push(index);
        block.instance.columns.push(column);
    }
    for mut row in instance.rows {
        let block = row.terms.first().map_or(0, |term| block_of_root[roots[term.0]]);
        row.terms.iter_mut().for_each(|term| term.0 = position[term.0]);
        blocks[block].instance.rows.push(row);
    }
    blocks
}

/// Puts reduced blocks, each with its place in the whole, side by side again.
pub fn join(parts: Vec<(Vec<usize>, Reduction)>) -> Reduction {
    let mut instance = Instance::default();
    let mut lift = Lift(vec![Affine::default(); parts.iter().map(|part| part.0.len()).sum()]);
    for (places, mut part) in parts {
        let first = instance.columns.len();
        let shift = |terms: &mut Vec<Term>| terms.iter_mut().for_each(|term| term.0 += first);
        part.instance.rows.iter_mut().for_each(|row| shift(&mut row.terms));
        for (place, mut affine) in places.into_iter().zip(part.lift.0) {
            shift(&mut affine.terms);
            lift.0[place] = affine;
        }
        instance.columns.append(&mut part.instance.columns);
        instance.rows.append(&mut part.instance.rows);
    }
    Reduction { instance, lift }
}
