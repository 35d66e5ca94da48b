//! Lowers a `Program` to the syntax tree. A style overrides the parts that it writes differently.

pub mod choices;
pub mod flat;
pub mod looping;
pub mod native;
pub mod wide;

use std::collections::BTreeSet;

use super::format::Format;
use super::tree::{Operator, Type};
use crate::base::int::Int;
use crate::base::range::Range;
use crate::compiler::program::{Flat, Program};
use looping::Loop;

/// A program, with the facts about it that every lowering and every `Frame` need.
pub struct Source<'a> {
    pub program: &'a Program,
    pub format: Format,
    pub structure: Structure<'a>,
}

pub enum Structure<'a> {
    Loop(Loop<'a>),
    Flat(&'a Flat),
}

/// What a printer needs to know to write the parts of a file that surround the tree.
#[derive(Clone)]
pub struct Frame<'a> {
    pub header: Option<&'a [String]>,
    /// The types that choices are made in.
    pub choice_kinds: BTreeSet<Type>,
    /// The number of limbs in the type `wide`, or 0 if nothing needs that type.
    pub limbs: usize,
    /// Whether the program may abort a run.
    pub stops: bool,
    /// Whether the target is a call of `reach_error`.
    pub reaches: bool,
}

impl<'a> Source<'a> {
    pub fn of(program: &'a Program, format: Format) -> Source<'a> {
        let structure = match program {
            Program::Looping(machine) => Structure::Loop(Loop::of(machine)),
            Program::Flat(flat) => Structure::Flat(flat),
        };
        Source { program, format, structure }
    }

    pub fn frame(&self) -> Frame<'a> {
        let (choice_kinds, limbs) = match &self.structure {
            Structure::Loop(program) => ([looping::choice_kind(program.machine)].into(), program.limbs()),
            Structure::Flat(flat) => (
                flat.variables.iter().map(|variable| flat::choice_kind_for(variable.digits)).collect(),
                flat::limbs(flat),
            ),
        };
        Frame { header: Some(self.program.header()), choice_kinds, limbs, stops: true, reaches: true }
    }
}

/// Returns comparisons with constants that together say that a value lies in `range`.
pub fn comparisons(range: &Range) -> Vec<(Operator, Int)> {
    if let Some(value) = range.point() {
        return vec![(Operator::Equal, value.clone())];
    }
    let ends = [(Operator::AtLeast, &range.lower), (Operator::AtMost, &range.upper)];
    ends.into_iter().filter_map(|(operator, end)| Some((operator, end.clone()?))).collect()
}
