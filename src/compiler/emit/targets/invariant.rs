//! Writes the invariant of a program's loop in C and in SMT-LIB, for programs in the plain style.

use super::horn::terms::{Sort, applied};
use crate::base::int::{Int, IntExt};
use crate::base::range::Range;
use crate::compiler::emit::formula::wrapped;
use crate::compiler::program::invariant::{Invariant, SumTest};
use crate::compiler::program::{Machine, Selection};

/// Returns the invariant as a C expression, or `None` if a register or the sum is too wide for a `long long`.
pub fn in_c(invariant: &Invariant, machine: &Machine) -> Option<String> {
    let size = |index: usize| {
        machine.registers[index].min.magnitude().max(machine.registers[index].max.magnitude()).max(Int::ONE)
    };
    let largest: Int = invariant.sum.iter().map(|(index, weight)| weight.magnitude() * size(*index)).sum();
    let products =
        invariant.sum.iter().map(|(index, weight)| format!("{weight}LL * {}", machine.registers[*index].name));
    let sum = products.collect::<Vec<_>>().join(" + ");
    let test = match &invariant.test {
        SumTest::Negative { holds } => format!("{sum} {} 0", if *holds { "<" } else { ">=" }),
        // If the modulus is larger than any sum, only the sum 0 is a multiple of it.
        SumTest::Multiple { of, holds } if of.is_zero() || *of > largest => {
            format!("{sum} {} 0", if *holds { "==" } else { "!=" })
        }
        SumTest::Multiple { of, holds } => format!("({sum}) % {of} {} 0", if *holds { "==" } else { "!=" }),
    };
    let ranges = machine
        .registers
        .iter()
        .map(|register| format!("{} <= {1} && {1} <= {2}", register.min, register.name, register.max));
    let guards = invariant.guards.iter().map(|&guard| format!("({0} & ({0} + 1)) == 0", machine.registers[guard].name));
    let fits = largest.bits() < 64 && machine.extents().iter().all(|extent| extent.bits <= 64);
    fits.then(|| ranges.chain(guards).chain([test]).collect::<Vec<_>>().join(" && "))
}

/// Returns a definition of `reach` that satisfies the Horn clauses, in the form in which a solver prints its model.
pub fn as_horn_model(invariant: &Invariant, machine: &Machine) -> String {
    let name = |index: usize| &machine.registers[index].name;
    let sum = Sort::Int
        .sum(&invariant.sum.iter().map(|(index, weight)| Sort::Int.product(weight, name(*index))).collect::<Vec<_>>());
    let (test, holds) = match &invariant.test {
        SumTest::Negative { holds } => (format!("(< {sum} 0)"), holds),
        SumTest::Multiple { of, holds } if of.is_zero() => (format!("(= {sum} 0)"), holds),
        SumTest::Multiple { of, holds } => (format!("(= (mod {sum} {of}) 0)"), holds),
    };
    let mut conditions = vec![if *holds { test } else { format!("(not {test})") }];
    for register in &machine.registers {
        conditions
            .extend(Sort::Int.within(&register.name, &Range::between(register.min.clone(), register.max.clone())));
    }
    for &guard in &invariant.guards {
        let options: Vec<String> =
            Invariant::values_of(machine, guard).map(|value| format!("(= {} {value})", name(guard))).collect();
        conditions.push(applied("or", &options));
    }
    let input_sort = if machine.selection == Selection::ExactlyOne { Sort::Int } else { Sort::Bool };
    let registers = machine.registers.iter().map(|register| format!("({} Int)", register.name));
    let parameters: Vec<String> =
        registers.chain(machine.input_names().iter().map(|name| format!("({name} {input_sort})"))).collect();
    format!(
        "sat\n(\n(define-fun reach ({}) Bool\n  {})\n)\n",
        parameters.join(" "),
        wrapped(&applied("and", &conditions), "       ")
    )
}
