//! From a Program to the syntax tree. A style overrides the parts that it does in another way.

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

/// A program, with what every lowering and every frame needs to know of it.
pub struct Source<'a> {
    pub program: &'a Program,
    pub format: Format,
    pub structure: Structure<'a>,
}

pub enum Structure<'a> {
    Loop(Loop<'a>),
    Flat(&'a Flat),
}

/// What stands around the tree in a file.
#[derive(Clone)]
pub struct Frame<'a> {
    pub header: Option<&'a [String]>,
    /// The types that choices are made in.
    pub choice_kinds: BTreeSet<Type>,
    /// Of the type `wide`; 0 if nothing needs it.
    pub limbs: usize,
    /// Whether a run may be stopped.
    pub stops: bool,
    /// Whether the target is a call.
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

/// The comparisons with a constant that hold a value in `range`.
pub fn comparisons(range: &Range) -> Vec<(Operator, Int)> {
    if let Some(value) = range.point() {
        return vec![(Operator::Equal, value.clone())];
    }
    let ends = [(Operator::AtLeast, &range.lower), (Operator::AtMost, &range.upper)];
    ends.into_iter().filter_map(|(operator, end)| Some((operator, end.clone()?))).collect()
}
