//! This module recognises network matrices, which are totally unimodular.
//!
//! The rows of a network matrix are the arcs of a tree, and each column is a path in that tree. The method is that of
//! section 20.1 in Schrijver's *Theory of Linear and Integer Programming*.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::int::IntExt;
use crate::base::linear::Term;
use crate::base::union_find::DisjointSets;

/// After this many steps, the matrix is treated as not being a network matrix. About 10 million steps take a second.
pub const MAX_WORK: usize = 100_000_000;
/// The steps for a search that only gains speed from a grid. A matrix with two entries in each column is not limited.
pub const LITTLE_WORK: usize = 1_000_000;

/// The rows in which a column is nonzero, each with whether the entry is negative.
type Column = Vec<(usize, bool)>;

pub fn is_network_or_transpose<'a>(rows: impl Iterator<Item = &'a Vec<Term>>, max_work: usize) -> bool {
    let (mut transposed, mut columns) = (Vec::new(), BTreeMap::<usize, Column>::new());
    for (index, row) in rows.enumerate() {
        if !row.iter().all(|term| term.1.magnitude().is_one()) {
            return false;
        }
        for (column, factor) in row {
            columns.entry(*column).or_default().push((index, factor.negative()));
        }
        transposed.push(row.iter().map(|(column, factor)| (*column, factor.negative())).collect());
    }
    let mut both: [Vec<Column>; 2] = [columns.into_values().collect(), transposed];
    both.sort_by_key(|columns| columns.iter().map(Vec::len).max());
    both.into_iter().any(|columns| is_network(columns, max_work))
}

pub fn is_network(columns: Vec<Column>, max_work: usize) -> bool {
    let mut pending = vec![columns];
    let mut work = 0;
    while let Some(mut columns) = pending.pop() {
        columns.retain(|column| column.len() > 1);
        let row_count = renumber_rows(&mut columns);
        work += 4 * columns.iter().map(Vec::len).sum::<usize>();
        let Some(longest) = columns.iter().max_by_key(|column| column.len()).filter(|column| column.len() > 2) else {
            // Each column has two entries, so it must be possible to negate rows until each has one entry of each sign.
            if !can_be_two_coloured(
                row_count,
                columns.iter().map(|pair| (pair[0].0, pair[1].0, pair[0].1 == pair[1].1)),
            ) {
                return false;
            }
            continue;
        };
        // Of three arcs on one path, the middle one cuts the tree between the other two.
        let mut cuts = [longest.len() / 2, 0, longest.len() - 1].into_iter().map(|position| longest[position].0);
        let Some((cut, parts)) = cuts.find_map(|cut| Some((cut, parts_beside(cut, &columns, row_count)?))) else {
            return false;
        };
        if !fit_on_two_sides(cut, &parts, &mut work, max_work) {
            return false;
        }
        pending.extend(parts.into_iter().map(|part| part.into_values().collect()));
    }
    true
}

/// Renumbers the rows that occur, starting from 0, and returns their count.
fn renumber_rows(columns: &mut [Column]) -> usize {
    let mut numbers = BTreeMap::new();
    for (row, _) in columns.iter_mut().flatten() {
        let next = numbers.len();
        *row = *numbers.entry(*row).or_insert(next);
    }
    numbers.len()
}

/// Returns whether two colours can satisfy all pairs. Each pair gives two members, and whether their colours must
/// differ (true) or be equal (false).
fn can_be_two_coloured(count: usize, pairs: impl Iterator<Item = (usize, usize, bool)>) -> bool {
    let mut same = DisjointSets::new(2 * count);
    for (first, second, differ) in pairs {
        same.join(2 * first, 2 * second + usize::from(differ));
        same.join(2 * first + 1, 2 * second + usize::from(!differ));
    }
    (0..count).all(|member| same.root(2 * member) != same.root(2 * member + 1))
}

/// Splits the rows into the components that are connected by columns without the row `cut`. Returns each component as a
/// matrix that also has the row `cut`, keyed by column number, or `None` if there is only one component.
fn parts_beside(cut: usize, columns: &[Column], row_count: usize) -> Option<Vec<BTreeMap<usize, Column>>> {
    let entry_at_cut = |column: &Column| column.iter().find(|entry| entry.0 == cut).copied();
    let mut connected = DisjointSets::new(row_count);
    for column in columns.iter().filter(|column| entry_at_cut(column).is_none()) {
        for entry in column {
            connected.join(column[0].0, entry.0);
        }
    }
    let mut parts: BTreeMap<usize, BTreeMap<usize, Column>> = BTreeMap::new();
    for (index, column) in columns.iter().enumerate() {
        let at_cut = entry_at_cut(column);
        for &entry in column.iter().filter(|entry| entry.0 != cut) {
            let part = parts.entry(connected.root(entry.0)).or_default();
            part.entry(index).or_insert_with(|| Vec::from_iter(at_cut)).push(entry);
        }
    }
    (parts.len() > 1).then(|| parts.into_values().collect())
}

/// Returns whether the parts can be assigned to the two sides of the cut. Two parts must lie on different sides if each
/// splits the other's paths through the cut.
fn fit_on_two_sides(cut: usize, parts: &[BTreeMap<usize, Column>], work: &mut usize, max_work: usize) -> bool {
    // For each part, collect the columns through the cut that reach the part, and those that reach each of its rows.
    let mut reaching: Vec<BTreeSet<usize>> = vec![BTreeSet::new(); parts.len()];
    let mut through_rows: Vec<BTreeMap<usize, Vec<usize>>> = vec![BTreeMap::new(); parts.len()];
    for (number, part) in parts.iter().enumerate() {
        for (&index, column) in part.iter().filter(|(_, column)| column[0].0 == cut) {
            reaching[number].insert(index);
            for entry in &column[1..] {
                through_rows[number].entry(entry.0).or_default().push(index);
            }
        }
    }
    let mut splits = |own: usize, other: usize| {
        through_rows[own].values().any(|through| {
            *work += through.len();
            let shared = through.iter().filter(|index| reaching[other].contains(index)).count();
            *work > max_work || (shared > 0 && shared < reaching[other].len())
        })
    };
    // A part that only one column reaches cannot be split.
    let wide: Vec<usize> = (0..parts.len()).filter(|&part| reaching[part].len() > 1).collect();
    if wide.len() > max_work.isqrt() {
        return false;
    }
    let pairs = wide
        .iter()
        .enumerate()
        .flat_map(|(position, &first)| wide[..position].iter().map(move |&second| (first, second)));
    let apart = pairs.filter(|&(first, second)| splits(first, second) && splits(second, first));
    can_be_two_coloured(parts.len(), apart.map(|(first, second)| (first, second, true))) && *work <= max_work
}
