//! Draws the options that the tool gets in one run.

use crate::base::random::Random;
use crate::checkers::{OptionGroups, ToolOption};
use crate::compiler::emit::idioms::Feature;
use crate::compiler::emit::{Idiom, Property, Standing};

/// A run draws options from at most this many groups.
const MAX_GROUPS: usize = 4;

/// Returns whether the program may be run with checks for undefined behaviour. Such a check may flag what only gcc
/// defines, or a floating-point division by zero, which IEEE 754 defines. Under a property other than reachability, its
/// alarm could not be told apart from the target.
fn suits_checks(idioms: &[&Idiom], property: Property) -> bool {
    let is_strict = |idiom: &&Idiom| idiom.standing == Standing::Standard && !idiom.uses(Feature::Floats);
    property == Property::UnreachCall && idioms.iter().all(is_strict)
}

/// Returns one option of each of a few groups, in the order of their file. Some runs get none.
pub fn draw(groups: &OptionGroups, idioms: &[&Idiom], property: Property, seed: u64) -> Vec<&'static ToolOption> {
    let mut random = Random::new(!seed);
    let count = random.below(MAX_GROUPS.min(groups.len()) + 1);
    let mut order: Vec<usize> = (0..groups.len()).collect();
    order.sort_by_cached_key(|_| random.word());
    order.truncate(count);
    order.sort_unstable();
    let options = order.into_iter().map(|group| random.pick(&groups[group]));
    options.filter(|option| !option.is_check || suits_checks(idioms, property)).collect()
}
