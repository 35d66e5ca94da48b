//! A depth-first search that closes each split with a line. Its guide chooses the splits and refutes the leaves.

use super::ledger::{Ledger, Line};
use super::system::{Splits, System};
use crate::base::int::Int;
use crate::base::range::{Range, Side};
use crate::solver::engines::{Context, Halt};

/// A deeper search has lost itself in an open polyhedron.
const MAX_EXTRA_DEPTH: usize = 20_000;

pub enum Node {
    Refuted(Line),
    /// The column is at most the value, or more. Both must be within its range.
    Split(usize, Int),
}

pub trait Guide {
    fn visit(&mut self, system: &System, ledger: &mut Ledger) -> Result<Node, Halt>;
    /// The range of a column has changed.
    fn follow(&mut self, column: usize, range: &Range);
}

struct Frame {
    column: usize,
    below: Int,
    assumptions: [Line; 2],
    /// The end that the current case has replaced.
    replaced: Option<(Int, Line)>,
    /// The refutation of the lower side's case, once the other has begun.
    first: Option<Line>,
}

pub fn refute(
    mut system: System,
    guide: &mut impl Guide,
    ledger: &mut Ledger,
    context: Context<'_>,
) -> Result<Line, Halt> {
    let (mut path, mut splits) = (Vec::<Frame>::new(), Splits::default());
    let conclusion = system.conclusion();
    while path.len() < MAX_EXTRA_DEPTH + system.instance.columns.len() {
        context.budget.spend(20)?;
        let mut line = match guide.visit(&system, ledger)? {
            Node::Refuted(line) => line,
            Node::Split(column, below) => {
                let assumptions = system.split_column(ledger, &mut splits, column, &below)?;
                let replaced = system.replace_end(column, Side::Lower, Some((&below + Int::ONE, assumptions[0])));
                guide.follow(column, system.range(column));
                path.push(Frame { column, below, assumptions, replaced, first: None });
                continue;
            }
        };
        loop {
            let Some(frame) = path.last_mut() else { return Ok(line) };
            let (column, [above, below]) = (frame.column, frame.assumptions);
            let Some(first) = frame.first else {
                system.replace_end(column, Side::Lower, frame.replaced.take());
                frame.replaced = system.replace_end(column, Side::Upper, Some((frame.below.clone(), below)));
                frame.first = Some(line);
                guide.follow(column, system.range(column));
                break;
            };
            system.replace_end(column, Side::Upper, frame.replaced.take());
            guide.follow(column, system.range(column));
            line = ledger.join(&conclusion, [(first, above), (line, below)], false)?;
            path.pop();
        }
    }
    Err(Halt::GaveUp(None))
}

/// A split of the column as near to `wanted` as its range allows.
pub fn split_near(system: &System, column: usize, wanted: &Int) -> Node {
    Node::Split(column, system.range(column).without_end(Side::Upper).clamp(wanted))
}

/// Where the relaxation gives no lead: a broken row, or else any split. A solution ends the search.
pub fn without_lead(system: &System, ledger: &mut Ledger, point: &[Int], turn: usize) -> Result<Node, Halt> {
    if let Some(line) = system.refute_by_one_row(ledger)? {
        return Ok(Node::Refuted(line));
    }
    let open: Vec<usize> = (0..point.len())
        .filter(|&column| system.is_integer(column) && system.range(column).point().is_none())
        .collect();
    if open.is_empty() || system.instance.is_solved_by(point) {
        return Err(Halt::GaveUp(None));
    }
    let column = open[turn % open.len()];
    Ok(split_near(system, column, &point[column]))
}
