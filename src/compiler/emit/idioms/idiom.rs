//! Represents a validated idiom, and answers questions about where it may be used.

use super::definition::{Definition, Feature, Standing, Template};
use super::placeholders::{self, Placeholder};
use super::tokens::tokens;
use crate::base::random::Random;
use crate::compiler::emit::format::Format;
use crate::compiler::emit::platform::Platform;
use crate::compiler::emit::properties::Property;
use crate::compiler::emit::tree::{IdiomUse, Span};

const ALLOCATORS: [&str; 4] = ["malloc", "calloc", "realloc", "aligned_alloc"];

/// A validated idiom. Idioms live as long as the process, since every tree and every finding refers to them.
#[derive(Clone, Debug)]
pub struct Idiom {
    pub name: &'static str,
    pub group: &'static str,
    pub format: Format,
    pub standing: Standing,
    /// The values for which the idiom is correct.
    pub range: Span,
    pub is_built_in: bool,
    pub definition: Definition,
    pub(super) template: Template,
}

impl PartialEq for Idiom {
    fn eq(&self, other: &Idiom) -> bool {
        self.name == other.name
    }
}

/// The kind of place that an idiom can take in a tree.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Identity,
    /// An identity that passes the value through an inner object, whose type other idioms choose.
    Carrier,
    Representation,
    Container,
    Storage,
    Statement,
    Loop,
    Switch,
    Lock,
    Thread,
    Register,
    /// An idiom for a format that has no syntax tree.
    Term,
}

impl Idiom {
    pub(super) fn role(&self) -> Role {
        match self.template {
            Template::Body(_) if self.placeholders().any(Placeholder::is_about_inner_object) => Role::Carrier,
            Template::Expression(_) | Template::Body(_) => Role::Identity,
            Template::Representation(_) => Role::Representation,
            Template::Container(_) => Role::Container,
            Template::Storage(_) => Role::Storage,
            Template::Statement(_) => Role::Statement,
            Template::Loop(_) => Role::Loop,
            Template::Switch(_) => Role::Switch,
            Template::Lock(_) => Role::Lock,
            Template::Thread(_) => Role::Thread,
            Template::Register(_) => Role::Register,
            Template::Term(_) | Template::Law(_) | Template::Formula(_) | Template::Predicate(_) => Role::Term,
        }
    }

    /// Returns all of the idiom's code, with its placeholders unfilled.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        [&*self.definition.outside].into_iter().chain(self.template.texts())
    }

    pub(super) fn placeholders(&self) -> impl Iterator<Item = Placeholder> {
        self.texts().flat_map(placeholders::in_text)
    }

    pub(super) fn used_with(&self, seed: u64) -> IdiomUse {
        IdiomUse { name: self.name, accepts: self.range, seed }
    }

    /// Returns whether the idiom's code contains this identifier or keyword.
    pub fn names(&self, word: &str) -> bool {
        self.texts().flat_map(tokens).any(|token| token == word)
    }

    /// Returns whether the idiom defines the type of an object whose bytes other idioms may copy.
    pub fn is_layout(&self) -> bool {
        self.format == Format::C && matches!(self.role(), Role::Representation | Role::Container)
    }

    pub fn uses(&self, feature: Feature) -> bool {
        self.definition.uses.contains(&feature)
    }

    pub fn allocates(&self) -> bool {
        ALLOCATORS.iter().any(|name| self.names(name))
    }

    pub fn is_for_threads(&self) -> bool {
        matches!(self.role(), Role::Lock | Role::Thread)
            || self.uses(Feature::Threads)
            || self.uses(Feature::ThreadLocal)
    }

    /// Returns whether the idiom is tabulated, but its table has not been computed yet.
    pub fn lacks_table(&self) -> bool {
        self.definition.tabulated && self.definition.table.is_none()
    }

    /// Returns a copy of the idiom with facts that were found by running it: its table, its calls or its loop bound.
    pub fn completed(&self, complete: impl FnOnce(&mut Definition)) -> &'static Idiom {
        let mut idiom = self.clone();
        complete(&mut idiom.definition);
        Box::leak(Box::new(idiom))
    }

    pub fn holds_on(&self, platform: Platform) -> bool {
        self.definition.assumes.iter().all(|&assumption| platform.satisfies(assumption))
    }

    /// Returns whether the idiom leaves the verdict for this property unchanged.
    pub(super) fn keeps(&self, property: Property) -> bool {
        match property {
            Property::UnreachCall | Property::NoOverflow | Property::NoDataRace => true,
            Property::ValidMemsafety | Property::ValidFree | Property::ValidMemtrack => !self.definition.leaks,
            // An idiom that calls `abort` when its second allocation fails has not freed the first.
            Property::ValidMemcleanup => !self.definition.leaks && !self.allocates(),
            // A compiler may assume that a loop ends unless its condition is a constant (C11 6.8.5p6).
            Property::Termination => self.role() != Role::Loop || self.definition.may_run_for_ever,
        }
    }

    /// Returns whether SV-COMP allows the idiom. Its rules forbid preprocessor lines and extensions.
    pub(super) fn suits_competitions(&self) -> bool {
        let has_directive = self.texts().flat_map(str::lines).any(|line| line.trim_start().starts_with('#'));
        self.standing != Standing::Gnu && self.definition.headers.is_empty() && !has_directive
    }

    /// Returns the idiom's random generator for one site. It depends on no other idiom, so any idiom can be left out
    /// without changing what the others draw.
    pub(super) fn random_at(&self, seed: u64, site: usize) -> Random {
        let mixed = self.name.bytes().map(u64::from).chain([site as u64]);
        Random::new(mixed.fold(seed, |state, part| Random::new(state ^ part).word()))
    }
}
