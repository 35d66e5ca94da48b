//! Dynamic programming over the columns, for instances of small path-width.
//!
//! A state holds the partial sums of the rows that have begun and not ended. Of the ways to one
//! state, only the cheapest is kept.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::incumbent::Incumbent;
use super::words::{LOWER, Problem, UPPER};
use super::{Context, Halt};
use crate::base::error::Error;
use crate::base::int::Int;
use crate::base::text::counted;
use crate::instance::Instance;

const NAME: &str = "builtin-sweep";
const MAX_OPEN_ROWS: usize = 6;
const MAX_LAYER_STATES: u64 = 1 << 20;
const BYTES_PER_LAYER_STATE: u64 = 250;
const MAX_TRANSITIONS: i128 = 200_000_000;

type State = [i64; MAX_OPEN_ROWS];

/// A column's part in one row.
struct Entry {
    slot: usize,
    factor: i64,
    /// The partial sums after it from which the later columns can still meet the row.
    viable: [i64; 2],
    /// Those from which they meet it whatever they do. These are all one state.
    safe: [i64; 2],
    is_last: bool,
}

/// A column with its entries.
type Step = (usize, Vec<Entry>);

/// Each state's parent in the layer before, and the column's value.
type Layer = Vec<(u32, i64)>;

/// Breadth first along the rows, from this column.
fn order_from(start: usize, problem: &Problem, rows_of: &[Vec<(usize, i64)>]) -> Vec<usize> {
    let (mut order, mut is_seen, mut is_row_seen) =
        (Vec::new(), vec![false; rows_of.len()], vec![false; problem.rows.len()]);
    for root in std::iter::once(start).chain(0..rows_of.len()) {
        let mut queue = VecDeque::from([root]);
        while let Some(column) = queue.pop_front() {
            if std::mem::replace(&mut is_seen[column], true) {
                continue;
            }
            order.push(column);
            for &(row, _) in rows_of[column].iter().filter(|entry| !std::mem::replace(&mut is_row_seen[entry.0], true))
            {
                queue.extend(problem.rows[row].terms.iter().map(|term| term.0 as usize));
            }
        }
    }
    order
}

/// The most rows that are open at once, and the steps. `None` if those are too many.
fn plan(order: Vec<usize>, problem: &Problem, rows_of: &[Vec<(usize, i64)>]) -> Option<(usize, Vec<Step>)> {
    let span = |row: usize| {
        [LOWER, UPPER].map(|side| problem.rows[row].extreme(side, &problem.bounds).expect("all is bounded") as i64)
    };
    let mut later: Vec<[i64; 2]> = (0..problem.rows.len()).map(span).collect();
    let mut left: Vec<usize> = problem.rows.iter().map(|row| row.terms.len()).collect();
    let (mut slots, mut width, mut steps) = ([None; MAX_OPEN_ROWS], 0, Vec::new());
    for column in order {
        let mut entries = Vec::new();
        for &(row, factor) in &rows_of[column] {
            let slot =
                slots.iter().position(|&open| open == Some(row)).or_else(|| slots.iter().position(Option::is_none))?;
            let parts = problem.bounds[column].map(|bound| factor * bound);
            later[row] = [later[row][LOWER] - parts[0].min(parts[1]), later[row][UPPER] - parts[0].max(parts[1])];
            (slots[slot], left[row]) = (Some(row), left[row] - 1);
            let ([lower, upper], [least, greatest]) = (problem.word_sides(row), later[row]);
            entries.push(Entry {
                slot,
                factor,
                viable: [lower - greatest, upper - least],
                safe: [lower - least, upper - greatest],
                is_last: left[row] == 0,
            });
        }
        entries.iter().filter(|entry| entry.is_last).for_each(|entry| slots[entry.slot] = None);
        width = width.max(slots.iter().flatten().count());
        steps.push((column, entries));
    }
    Some((width, steps))
}

/// The values of the column that keep each of its rows viable.
fn viable_values(state: &State, entries: &[Entry], [mut lower, mut upper]: [i64; 2]) -> [i64; 2] {
    for entry in entries {
        let [least, greatest] = entry.viable.map(|sum| (sum - state[entry.slot]) * entry.factor.signum());
        let (least, greatest) = if entry.factor > 0 { (least, greatest) } else { (greatest, least) };
        lower = lower.max(-(-least).div_euclid(entry.factor.abs()));
        upper = upper.min(greatest.div_euclid(entry.factor.abs()));
    }
    [lower, upper]
}

fn after(mut state: State, entries: &[Entry], value: i64) -> State {
    for &Entry { slot, factor, safe, is_last, .. } in entries {
        let sum = state[slot] + factor * value;
        let is_safe = (safe[LOWER]..=safe[UPPER]).contains(&sum);
        state[slot] = match (is_last, is_safe) {
            (true, _) => 0,
            (false, true) => 0.clamp(safe[LOWER], safe[UPPER]),
            (false, false) => sum,
        };
    }
    state
}

pub fn minimise(instance: &Instance, incumbent: &Incumbent<'_>, context: Context<'_>) -> Result<String, Halt> {
    context.budget.spend(4 * instance.nonzeros())?;
    let whole = Problem::of(instance, incumbent.cost).filter(Problem::has_word_sums).ok_or(Halt::GaveUp(None))?;
    let Some(problem) = whole.simplified() else {
        return Ok("a row cannot hold within the bounds".to_owned());
    };
    let mut rows_of = vec![Vec::new(); problem.bounds.len()];
    for (index, row) in problem.rows.iter().enumerate() {
        row.terms.iter().for_each(|&(column, factor)| rows_of[column as usize].push((index, factor)));
    }
    let far_end = (!rows_of.is_empty()).then(|| order_from(0, &problem, &rows_of).pop()).flatten();
    let orders =
        std::iter::once((0..rows_of.len()).collect()).chain(far_end.map(|start| order_from(start, &problem, &rows_of)));
    let (_, steps) = orders
        .filter_map(|order| plan(order, &problem, &rows_of))
        .min_by_key(|plan| plan.0)
        .ok_or(Halt::GaveUp(None))?;
    let layers = sweep(&problem, &steps, context)?;
    if layers.last().is_none_or(|layer| !layer.is_empty()) {
        let (mut values, mut state) = (vec![0; steps.len()], 0);
        for (layer, (column, _)) in layers.iter().zip(&steps).rev() {
            (state, values[*column]) = layer[state as usize];
        }
        let point: Vec<Int> = problem.lifted(&values).into_iter().map(Int::from).collect();
        if !instance.is_solved_by(&point) {
            return Err(Error::internal("the sweep's cheapest way is no solution").into());
        }
        incumbent.offer(point, NAME);
    }
    Ok(format!("a sweep over the columns tried every case, in {}", counted(layers.iter().map(Vec::len).sum(), "state")))
}

/// No row is open at the end, so the last layer has one state or none.
fn sweep(problem: &Problem, steps: &[Step], context: Context<'_>) -> Result<Vec<Layer>, Halt> {
    let (mut states, mut layers): (Vec<(State, i64)>, Vec<Layer>) = (vec![(State::default(), 0)], Vec::new());
    let (mut transitions, mut stored) = (0, 0);
    for (column, entries) in steps {
        let (mut next, mut layer, mut places) = (Vec::<(State, i64)>::new(), Layer::new(), FxHashMap::default());
        for (parent, (state, cost)) in (0..).zip(&states) {
            let [lower, upper] = viable_values(state, entries, problem.bounds[*column]);
            transitions += (i128::from(upper) - i128::from(lower)).max(0) + 1;
            for value in lower..=upper {
                let bytes = BYTES_PER_LAYER_STATE * next.len() as u64 + stored;
                if transitions > MAX_TRANSITIONS || next.len() as u64 > MAX_LAYER_STATES || bytes > context.memory {
                    return Err(Halt::GaveUp(None));
                }
                context.budget.spend(2 + next.len() / 50_000)?;
                let (state, cost) = (after(*state, entries, value), cost + problem.costs[*column] * value);
                let place: usize = *places.entry(state).or_insert(next.len());
                if place == next.len() {
                    next.push((state, cost));
                    layer.push((parent, value));
                } else if cost < next[place].1 {
                    (next[place].1, layer[place]) = (cost, (parent, value));
                }
            }
        }
        layer.shrink_to_fit();
        stored += 4 * size_of_val(&layer[..]) as u64;
        layers.push(layer);
        states = next;
    }
    Ok(layers)
}
