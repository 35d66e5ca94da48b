//! Records where a printed program has its choices, its loop and its target. Witnesses refer to these positions.

use rustc_hash::FxHashMap;

use crate::base::text::Name;
use crate::compiler::emit::lower::choices::Pick;

#[derive(Clone, Debug, Default)]
pub struct Place {
    /// The line, counted from 1 like the column.
    pub line: usize,
    pub column: usize,
    /// The enclosing function, or an empty name outside any function.
    pub function: Name,
}

/// The positions in a printed program. The map is empty for a format that is not printed from the syntax tree.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    /// The variable that takes each choice, and the closing parenthesis of the call that makes it.
    pub choices: Vec<(Name, Place)>,
    /// The keyword of the main loop, which takes the steps.
    pub loop_head: Option<Place>,
    /// The `switch` on a step's choice.
    pub switch: Option<Place>,
    /// The statements that start threads, in order. One that does so only through an idiom's function is not listed.
    pub thread_starts: Vec<Place>,
    pub target: Place,
    /// The most iterations of any loop other than the main loop.
    pub loop_bound: u64,
}

impl SourceMap {
    /// Returns the position of each of these calls.
    pub fn places_of(&self, picks: &[Pick]) -> Vec<&Place> {
        let mut by_name: FxHashMap<&str, Vec<&Place>> = FxHashMap::default();
        for (name, place) in &self.choices {
            by_name.entry(name).or_default().push(place);
        }
        let place_of = |pick: &Pick| {
            let is_meant = |place: &&Place| pick.function.as_ref().is_none_or(|own| *own == place.function);
            by_name[&*pick.name].iter().copied().find(is_meant).expect("each choice was printed")
        };
        picks.iter().map(place_of).collect()
    }
}
