//! Constrained Horn clauses by the rules of CHC-COMP.
//!
//! The predicate also holds the inputs of the last step, so that a refutation shows the choices.

use std::fmt::Display;
use std::io::{self, Write};

use askama::Template;

use super::{commented, comparisons, render};
use crate::base::int::Int;
use crate::base::range::Range;
use crate::base::text::{comment, display, smt_integer};
use crate::compiler::program::{Program, Selection, Update};

#[derive(Template)]
#[template(path = "program.smt2", escape = "none")]
struct Source<'a> {
    program: &'a Program,
    /// The predicate's parameters, with their sorts.
    parameters: Vec<(String, &'static str)>,
    effects: Vec<Vec<(usize, &'a Int)>>,
}

pub fn write(program: &Program, out: &mut dyn Write) -> io::Result<()> {
    let input_sort = if program.selection == Selection::ExactlyOne { "Int" } else { "Bool" };
    let registers = program.registers.iter().map(|register| (register.name.to_string(), "Int"));
    let parameters = registers.chain(program.input_names().into_iter().map(|name| (name, input_sort))).collect();
    render(&Source { program, parameters, effects: program.effects_by_register() }, out)
}

fn within(name: &str, suffix: &str, range: &Range) -> String {
    let condition = |(operator, value): (&str, Int)| {
        format!(" ({} {name}{suffix} {})", operator.replace("==", "="), smt_integer(&value))
    };
    comparisons(range).into_iter().map(condition).collect()
}

impl Source<'_> {
    fn variables(&self, suffix: &str) -> String {
        self.parameters.iter().map(|(name, sort)| format!("({name}{suffix} {sort})")).collect::<Vec<_>>().join(" ")
    }

    fn reach(&self, suffix: &str) -> String {
        format!("(reach{})", self.parameters.iter().map(|(name, _)| format!(" {name}{suffix}")).collect::<String>())
    }

    fn input_of(&self, choice: usize) -> impl Display {
        display(move |f| match self.program.selection {
            Selection::ExactlyOne => write!(f, "(= pick_next {choice})"),
            Selection::AnySubset => write!(f, "d{}_next", choice + 1),
        })
    }

    /// The register plus the effects of the choices taken.
    fn sum(&self, register: usize) -> impl Display {
        display(move |f| {
            let name = &self.program.registers[register].name;
            if self.effects[register].is_empty() {
                return f.write_str(name);
            }
            write!(f, "(+ {name}")?;
            for &(choice, amount) in &self.effects[register] {
                let (input, amount) = (self.input_of(choice), smt_integer(amount));
                match self.program.choices[choice].guard.map(|guard| &self.program.registers[guard].name) {
                    Some(guard) => write!(f, " (ite (and {input} (> {guard} 0)) {amount} 0)")?,
                    None => write!(f, " (ite {input} {amount} 0)")?,
                }
            }
            f.write_str(")")
        })
    }

    fn updates(&self) -> impl Iterator<Item = impl Display> {
        self.program.registers.iter().enumerate().map(move |(index, register)| {
            display(move |f| {
                let (name, sum) = (&register.name, self.sum(index));
                match register.update {
                    Update::Keep => write!(f, "(= {name}_next {sum})"),
                    Update::HalveEven => write!(f, "(= (* 2 {name}_next) {sum})"),
                    Update::Halve => write!(f, "(let ((odd (- {sum} (* 2 {name}_next)))) (and (>= odd 0) (<= odd 1)))"),
                }?;
                f.write_str(&within(name, "_next", &Range::between(register.min.clone(), register.max.clone())))
            })
        })
    }
}
