//! Where a printed program makes its choices, and has its loop and its target. Witnesses go by this.

use rustc_hash::FxHashMap;

use crate::base::text::Name;
use crate::compiler::emit::lower::choices::Pick;

#[derive(Clone, Debug, Default)]
pub struct Place {
    /// Counted from 1, as the column is.
    pub line: usize,
    pub column: usize,
    /// Empty outside any.
    pub function: Name,
}

/// It is empty for a format that is not printed from the syntax tree.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    /// The variable that takes each choice, and the closing parenthesis of the call that makes it.
    pub choices: Vec<(Name, Place)>,
    /// The keyword of the loop of the steps.
    pub loop_head: Option<Place>,
    /// The `switch` that the choice of a step goes to.
    pub switch: Option<Place>,
    /// The statements that start threads, in their order. One that does so only by way of an idiom's function is missing.
    pub thread_starts: Vec<Place>,
    pub target: Place,
    /// No loop but that of the steps has more rounds.
    pub loop_bound: u64,
}

impl SourceMap {
    /// Where each of these calls is made.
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
