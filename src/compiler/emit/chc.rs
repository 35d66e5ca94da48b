//! Constrained Horn clauses by the rules of CHC-COMP.
//!
//! The predicate also holds the inputs of the last step, so that a refutation shows the choices.

use std::fmt::Display;
use std::io::{self, Write};

use askama::Template;

use super::formula::{Formula, Syntax, wrapped};
use super::integers::Body;
use super::{commented, comparisons, render};
use crate::base::int::Int;
use crate::base::linear::Term;
use crate::base::range::Range;
use crate::base::text::{comment, display, smt_integer};
use crate::compiler::program::flat::{Flat, Test};
use crate::compiler::program::shape::{Digit, Kind};
use crate::compiler::program::{Machine, Program, Selection, Update};

/// The predicate's parameters, with their sorts.
struct Parameters(Vec<(String, &'static str)>);

impl Parameters {
    fn sorts(&self) -> String {
        self.0.iter().map(|(_, sort)| *sort).collect::<Vec<_>>().join(" ")
    }

    fn variables(&self, suffix: &str) -> String {
        self.0.iter().map(|(name, sort)| format!("({name}{suffix} {sort})")).collect::<Vec<_>>().join(" ")
    }

    fn reach(&self, suffix: &str) -> String {
        format!("(reach{})", self.0.iter().map(|(name, _)| format!(" {name}{suffix}")).collect::<String>())
    }
}

#[derive(Template)]
#[template(path = "looping.smt2", escape = "none")]
struct Source<'a> {
    program: &'a Machine,
    parameters: Parameters,
    effects: Vec<Vec<(usize, &'a Int)>>,
}

#[derive(Template)]
#[template(path = "flat.smt2", escape = "none")]
struct FlatSource<'a> {
    flat: &'a Flat,
    names: Vec<String>,
    parameters: Parameters,
    body: Body,
}

pub fn write(program: &Program, out: &mut dyn Write) -> io::Result<()> {
    match program {
        Program::Looping(machine) => write_looping(machine, out),
        Program::Flat(flat) => write_flat(flat, out),
    }
}

fn write_looping(program: &Machine, out: &mut dyn Write) -> io::Result<()> {
    let input_sort = if program.selection == Selection::ExactlyOne { "Int" } else { "Bool" };
    let registers = program.registers.iter().map(|register| (register.name.to_string(), "Int"));
    let parameters = registers.chain(program.input_names().into_iter().map(|name| (name, input_sort))).collect();
    render(&Source { program, parameters: Parameters(parameters), effects: program.effects_by_register() }, out)
}

fn write_flat(flat: &Flat, out: &mut dyn Write) -> io::Result<()> {
    let digit = |digit: Digit| match flat.name_of(digit.variable) {
        name if digit.value => name,
        name => format!("(not {name})"),
    };
    let term = |(variable, factor): &Term| match flat.name_of(*variable) {
        name if flat.is_bit(*variable) => format!(" (ite {name} {} 0)", smt_integer(factor)),
        name => format!(" (* {} {name})", smt_integer(factor)),
    };
    let sum_within = |test: &Test, range: &Range| match range {
        &Range::ALL => Vec::new(),
        _ => vec![
            within(&format!("(+ 0{})", test.terms.iter().map(term).collect::<String>()), "", range)[1..].to_owned(),
        ],
    };
    let join = |kind, operands: Vec<String>| {
        format!("({} {})", if kind == Kind::All { "and" } else { "or" }, operands.join(" "))
    };
    let body = Body::of(flat, &Syntax { constants: ["false", "true"], digit: &digit, join }, sum_within);
    let parameter = |variable| (flat.name_of(variable), if flat.is_bit(variable) { "Bool" } else { "Int" });
    render(
        &FlatSource {
            flat,
            names: flat.names(),
            parameters: Parameters((0..flat.variables.len()).map(parameter).collect()),
            body,
        },
        out,
    )
}

fn with_gates(Formula { definitions, conditions }: &Formula) -> String {
    let lets: String = definitions.iter().map(|(name, value)| format!("(let (({name} {value})) ")).collect();
    let text = match conditions.join(" ") {
        all if definitions.is_empty() => all,
        all => format!("{lets}(and true {all}){}", ")".repeat(definitions.len())),
    };
    wrapped(&text, "             ")
}

fn within(name: &str, suffix: &str, range: &Range) -> String {
    let condition = |(operator, value): (&str, Int)| {
        format!(" ({} {name}{suffix} {})", operator.replace("==", "="), smt_integer(&value))
    };
    comparisons(range).into_iter().map(condition).collect()
}

impl Source<'_> {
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
