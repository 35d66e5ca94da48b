//! The C of a program with a loop.

use std::fmt::Display;
use std::io::{self, Write};

use askama::Template;

use super::words::{Matrix, Word};
use super::{Nondet, sum, wide_constant};
use crate::base::int::Int;
use crate::base::text::{Name, comment, display};
use crate::compiler::emit::formula::wrapped;
use crate::compiler::emit::{Style, commented, comparisons, conjunction, names_in, render, write_signed};
use crate::compiler::program::{Choice, Extent, Machine, Selection, Update};

#[derive(Template)]
#[template(path = "looping.c", escape = "none")]
struct Source<'a> {
    program: &'a Machine,
    extents: Vec<Extent>,
    names: Vec<Name>,
    nondets: [Nondet; 1],
    /// Limbs in the type `wide`; 0 if no register needs it.
    limbs: usize,
    wraps: bool,
    /// For the style with tables. The registers that fit a machine word are then the array `r`.
    matrix: Option<Matrix<'a>>,
}

fn matrix_of<'a>(program: &'a Machine, extents: &[Extent]) -> Option<Matrix<'a>> {
    let choices = program.choices.iter().enumerate();
    let cells =
        choices.flat_map(|(column, choice)| choice.effects.iter().map(move |(row, amount)| (*row, column, amount)));
    let cells: Vec<_> = cells.filter(|cell| extents[cell.0].bits <= 64).collect();
    let widest = extents.iter().map(|extent| extent.bits).filter(|&bits| bits <= 64).max()?;
    (!cells.is_empty()).then(|| Matrix(cells, Word::holding(widest)))
}

pub fn write(program: &Machine, style: Style, out: &mut dyn Write) -> io::Result<()> {
    let extents = program.extents();
    // One more bit, because comparing subtracts.
    let limbs = extents.iter().filter(|extent| extent.bits > 64).map(|extent| (extent.bits + 1).div_ceil(64)).max();
    let nondets = [if program.selection == Selection::ExactlyOne { Nondet::Uint } else { Nondet::Bool }];
    let (matrix, mut names) =
        ((style == Style::Tables).then(|| matrix_of(program, &extents)).flatten(), program.register_names());
    for index in (0..names.len()).filter(|&index| matrix.is_some() && extents[index].bits <= 64) {
        names[index] = format!("r[{index}]").into();
    }
    render(
        &Source {
            program,
            limbs: limbs.unwrap_or(0),
            extents,
            names,
            nondets,
            wraps: style == Style::Wrapping,
            matrix,
        },
        out,
    )
}

/// The C variable that receives an input.
pub fn pick_name(program: &Machine, input: usize) -> String {
    match program.selection {
        Selection::ExactlyOne => "pick".to_owned(),
        Selection::AnySubset if program.choices[input].guard.is_some() => format!("pick{}", input + 1),
        Selection::AnySubset => format!("d{}", input + 1),
    }
}

impl Source<'_> {
    fn is_wide(&self, register: usize) -> bool {
        self.limbs > 0 && self.extents[register].bits > 64
    }

    /// The type of a register that wraps around.
    fn wrapping_word(&self, register: usize) -> Option<Word> {
        (self.wraps && !self.is_wide(register)).then(|| Word::holding(self.extents[register].bits))
    }

    fn is_in_table(&self, register: usize) -> bool {
        self.matrix.is_some() && !self.is_wide(register)
    }

    fn declarations(&self) -> impl Iterator<Item = String> {
        let array =
            self.matrix.as_ref().map(|matrix| format!("{} r[{}] = {{0}};", matrix.1.signed(), self.names.len()));
        let registers = self.program.registers.iter().enumerate().map(|(index, register)| {
            let (name, initial) = (&self.names[index], &register.initial);
            let statement = match self.wrapping_word(index) {
                Some(word) => format!("{} {name} = {};", word.unsigned(), word.residue(initial)),
                None if self.is_wide(index) => format!("wide {name} = {};", wide_constant(initial)),
                None if self.is_in_table(index) => format!("{name} = {initial};"),
                None => format!("{} {name} = {initial};", Word::holding(self.extents[index].bits).signed()),
            };
            format!("{statement} /* {}, in {}..{} */", comment(&register.label), register.min, register.max)
        });
        array.into_iter().chain(registers)
    }

    /// The statements that add the chosen columns of the tables.
    fn table_statements(&self) -> Vec<String> {
        let Some(matrix) = &self.matrix else { return Vec::new() };
        if self.program.selection == Selection::ExactlyOne {
            return vec![matrix.for_each("if (column_of[k] == (int)pick) r[row_of[k]] += entry[k];")];
        }
        let digits: Vec<String> = (1..=self.program.choices.len()).map(|number| format!("d{number}")).collect();
        let digits = wrapped(&format!("const _Bool digit[{}] = {{{}}};", digits.len(), digits.join(", ")), "      ");
        vec![digits, matrix.for_each("r[row_of[k]] += entry[k] * digit[column_of[k]];")]
    }

    fn compare(&self, register: usize, operator: &str, value: &Int) -> String {
        let name = &self.names[register];
        match self.wrapping_word(register) {
            Some(word) if matches!(operator, "==" | "!=") => format!("{name} {operator} {}", word.residue(value)),
            // Adding the sign bit puts the negative numbers first.
            Some(word) => {
                let [shift, side] = [word.sign_bit(), value + word.sign_bit()].map(|number| word.residue(&number));
                format!("({})({name} + {shift}) {operator} {side}", word.unsigned())
            }
            None if self.is_wide(register) => format!("compare({name}, {}) {operator} 0", wide_constant(value)),
            None => format!("{name} {operator} {value}"),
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

    fn effects(&self, choice: &Choice) -> impl Display {
        display(move |f| {
            for ((register, amount), name) in choice.effects.iter().zip(&names_in(choice, &self.names)) {
                if self.is_wide(*register) {
                    write!(f, "{name} = add({name}, {})", wide_constant(amount))?;
                } else if self.is_in_table(*register) {
                    continue;
                } else if let Some(word) = self.wrapping_word(*register) {
                    write!(f, "{name} += {}", word.residue(amount))?;
                } else {
                    f.write_str(name)?;
                    write_signed(f, [" += ", " -= "], amount)?;
                }
                f.write_str("; ")?;
            }
            Ok(())
        })
    }

    /// The comparisons that hold if the register is within its range or, with `<` and `>`, outside it.
    fn against_range(&self, register: usize, [lower, upper]: [&str; 2]) -> Vec<String> {
        let checks = &self.extents[register].checks;
        let ends = [(lower, &checks.lower), (upper, &checks.upper)];
        ends.into_iter().filter_map(|(operator, end)| Some(self.compare(register, operator, end.as_ref()?))).collect()
    }

    fn range_checks(&self) -> impl Iterator<Item = String> {
        let outside = (0..self.names.len()).map(|register| self.against_range(register, ["<", ">"]));
        outside.filter(|outside| !outside.is_empty()).map(|outside| format!("if ({}) abort();", outside.join(" || ")))
    }

    fn digits(&self) -> impl Iterator<Item = String> {
        self.program.choices.iter().enumerate().map(|(index, choice)| {
            let pick = pick_name(self.program, index);
            let guarded = match choice.guard {
                Some(guard) => format!(" _Bool d{} = {pick} && {};", index + 1, self.compare(guard, "!=", &Int::ZERO)),
                None => String::new(),
            };
            // Compilers warn of a variable that is never used.
            let used = if choice.effects.is_empty() { format!(" (void)d{};", index + 1) } else { String::new() };
            format!("{}{guarded}{used} /* {} */", Nondet::Bool.declare(&pick), comment(&choice.label))
        })
    }

    /// For each register, the statements that add its digits, halve it and test it, with no branch.
    fn halvings(&self) -> impl Iterator<Item = String> {
        self.program.effects_by_register().into_iter().enumerate().map(|(index, effects)| {
            let (name, register, is_wide) = (&self.names[index], &self.program.registers[index], self.is_wide(index));
            let terms = effects.iter().map(|&(choice, amount)| (format!("d{}", choice + 1), amount));
            let mut statements = Vec::new();
            if is_wide {
                let add = |(digit, amount)| format!("{name} = add({name}, times({}, {digit}));", wide_constant(amount));
                statements.extend(terms.map(add));
            } else if let Some(word) = self.wrapping_word(index).filter(|_| !effects.is_empty()) {
                statements.push(format!("{name} = {};", word.wrapping_sum(name.to_string(), terms)));
            } else if !effects.is_empty() && !self.is_in_table(index) {
                let one = Int::ONE;
                let terms = [(name.to_string(), &one)].into_iter().chain(terms);
                statements.push(format!("{name} = {};", sum(terms, self.extents[index].bits > 32)));
            }
            if register.update == Update::HalveEven {
                statements.push(format!("ok = ok && !({name}{} & 1);", if is_wide { ".limb[0]" } else { "" }));
            }
            statements.push(match self.wrapping_word(index) {
                Some(word) => format!("{name} = ({name} >> 1) | ({name} & {});", word.residue(&word.sign_bit())),
                None if is_wide => format!("{name} = wide_half({name});"),
                // Shifting a negative number is not portable.
                None => format!("{name} = {name} < 0 ? ~(~{name} >> 1) : {name} >> 1;"),
            });
            let within = self.against_range(index, [">=", "<="]);
            if !within.is_empty() {
                statements.push(format!("ok = ok && {};", within.join(" && ")));
            }
            let lines: String =
                statements.iter().map(|statement| format!("\n    {}", wrapped(statement, "      "))).collect();
            format!("/* {} */{lines}", comment(&register.label))
        })
    }
}
