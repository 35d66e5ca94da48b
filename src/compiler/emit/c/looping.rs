//! Standard C. Registers past 64 bits are structs of limbs, so every compiler and checker takes them.

use std::fmt::Display;
use std::io::{self, Write};

use askama::Template;

use super::{commented, comparisons, conjunction, names_in, render, write_signed};
use crate::base::int::{Int, IntExt};
use crate::base::text::{Name, comment, display};
use crate::compiler::program::{Choice, Extent, Program, Selection, Update};

/// The variable that receives every choice; adapters read its values from traces.
pub const CHOICE_VARIABLE: &str = "pick";

#[derive(Template)]
#[template(path = "program.c", escape = "none")]
struct Source<'a> {
    program: &'a Program,
    extents: Vec<Extent>,
    names: Vec<Name>,
    /// Limbs in the type `wide`; 0 if no register needs it.
    limbs: usize,
}

pub fn write(program: &Program, out: &mut dyn Write) -> io::Result<()> {
    let extents = program.extents();
    // One more bit, because comparing subtracts.
    let limbs = extents.iter().filter(|extent| extent.bits > 64).map(|extent| (extent.bits + 1).div_ceil(64)).max();
    render(&Source { program, limbs: limbs.unwrap_or(0), extents, names: program.register_names() }, out)
}

/// The function that supplies the choices, and its type.
pub fn choice_function(program: &Program) -> (&'static str, &'static str) {
    match program.selection {
        Selection::ExactlyOne => ("__VERIFIER_nondet_uint", "unsigned int"),
        Selection::AnySubset => ("__VERIFIER_nondet_bool", "_Bool"),
    }
}

fn wide_constant(value: &Int) -> String {
    let magnitude = value.magnitude();
    let limb = |index: usize| format!("{}u", (&magnitude >> (64 * index)).modulo(&(Int::ONE << 64)));
    let limbs: Vec<String> = (0..magnitude.bits().div_ceil(64).max(1)).map(limb).collect();
    let literal = format!("(wide){{{{{}}}}}", limbs.join(", "));
    if value.negative() { format!("minus({literal})") } else { literal }
}

impl Source<'_> {
    fn is_wide(&self, register: usize) -> bool {
        self.limbs > 0 && self.extents[register].bits > 64
    }

    fn halves(&self) -> bool {
        self.program.registers.iter().any(|register| register.update != Update::Keep)
    }

    fn declarations(&self) -> impl Iterator<Item = String> {
        self.program.registers.iter().zip(&self.extents).map(|(register, extent)| {
            let (kind, initial) = match extent.bits {
                ..=8 => ("signed char", register.initial.to_string()),
                9..=16 => ("short", register.initial.to_string()),
                17..=32 => ("int", register.initial.to_string()),
                33..=64 => ("long long", register.initial.to_string()),
                _ => ("wide", wide_constant(&register.initial)),
            };
            format!(
                "{kind} {} = {initial}; /* {}, in {}..{} */",
                register.name,
                comment(&register.label),
                register.min,
                register.max
            )
        })
    }

    fn compare(&self, register: usize, operator: &str, value: &Int) -> String {
        let name = &self.names[register];
        match self.is_wide(register) {
            true => format!("compare({name}, {}) {operator} 0", wide_constant(value)),
            false => format!("{name} {operator} {value}"),
        }
    }

    fn target(&self) -> String {
        let conditions = self.program.registers.iter().enumerate().flat_map(|(index, register)| {
            comparisons(&register.target_checks())
                .into_iter()
                .map(move |(operator, value)| self.compare(index, operator, &value))
        });
        conjunction(conditions, "1", "           ")
    }

    fn guard(&self, choice: &Choice) -> String {
        choice.guard.map(|guard| format!(" && {}", self.compare(guard, "!=", &Int::ZERO))).unwrap_or_default()
    }

    fn effects(&self, choice: &Choice) -> impl Display {
        display(move |f| {
            for ((register, amount), name) in choice.effects.iter().zip(&names_in(choice, &self.names)) {
                if self.is_wide(*register) {
                    write!(f, "{name} = add({name}, {})", wide_constant(amount))?;
                } else {
                    f.write_str(name)?;
                    write_signed(f, [" += ", " -= "], amount)?;
                }
                f.write_str("; ")?;
            }
            Ok(())
        })
    }

    /// The statements that end a step.
    fn updates(&self) -> impl Iterator<Item = String> {
        self.program.registers.iter().enumerate().flat_map(|(index, register)| {
            let name = &register.name;
            let (lowest, half) = if self.is_wide(index) { (".limb[0]", "wide_half") } else { ("", "half") };
            let checks = &self.extents[index].checks;
            let ends = [("<", &checks.lower), (">", &checks.upper)];
            let outside: Vec<String> = ends
                .into_iter()
                .filter_map(|(operator, end)| Some(self.compare(index, operator, end.as_ref()?)))
                .collect();
            [
                (register.update == Update::HalveEven).then(|| format!("if ({name}{lowest} & 1) abort();")),
                (register.update != Update::Keep).then(|| format!("{name} = {half}({name});")),
                (!outside.is_empty()).then(|| format!("if ({}) abort();", outside.join(" || "))),
            ]
            .into_iter()
            .flatten()
        })
    }
}
