//! The annotations that mark where a tree uses idioms. The idioms are expanded only when the tree is printed.

use super::Type;

/// A range of integers, given as its least and its greatest value.
pub type Span = [i128; 2];

/// The widest range, which contains every other. It also contains the negation of each of its values.
pub const ANY_VALUE: Span = [-(i64::MAX as i128), i64::MAX as i128];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct IdiomUse {
    pub name: &'static str,
    /// The values for which the idiom holds.
    pub accepts: Span,
    /// The seed from which the idiom's types and numbers are drawn.
    pub seed: u64,
}

/// The idioms of one value or one variable, from the innermost to the outermost.
#[derive(Clone, Debug, PartialEq)]
pub struct IdiomStack {
    pub uses: Vec<IdiomUse>,
    /// The values that pass through the idioms, before the shift.
    pub range: Span,
    /// An offset that is added to the value before the idioms and subtracted afterwards, so that they get values that
    /// they accept.
    pub shift: i128,
    /// The type of the result.
    pub kind: Type,
}

/// Returns the least and the greatest shift that move `range` into what all the idioms accept, if any does.
pub fn shifts_for(uses: &[IdiomUse], [least, greatest]: Span) -> Option<Span> {
    let lowest = uses.iter().map(|usage| usage.accepts[0] - least).max()?;
    let highest = uses.iter().map(|usage| usage.accepts[1] - greatest).min()?;
    (lowest <= highest).then_some([lowest.max(ANY_VALUE[0]), highest.min(ANY_VALUE[1])])
}

/// Returns the shift nearest to 0 that moves `range` into what all the idioms accept, if any does.
pub fn least_shift(uses: &[IdiomUse], range: Span) -> Option<i128> {
    shifts_for(uses, range).map(|[lowest, highest]| 0.clamp(lowest, highest))
}
