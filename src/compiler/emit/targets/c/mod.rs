//! Writes a program in standard C. Numbers of more than 64 bits are structs of limbs, which every compiler and checker
//! accepts.

pub mod witness;

use std::fmt::Write as _;
use std::io::{self, Write};

use askama::Template;

use crate::base::int::{Digits, Int, IntExt};
use crate::compiler::emit::lower::Frame;
use crate::compiler::emit::lower::wide::limb;
use crate::compiler::emit::print::Language;
use crate::compiler::emit::print::braces::{Keywords, Printer};
use crate::compiler::emit::print::commented;
use crate::compiler::emit::print::expressions::ExpressionSyntax;
use crate::compiler::emit::print::output::Output;
use crate::compiler::emit::print::source_map::SourceMap;
use crate::compiler::emit::tree::{Expr, Sink, Type};

pub static LANGUAGE: Language = Language { print, syntax: &SYNTAX, native: None };

pub static SYNTAX: ExpressionSyntax =
    ExpressionSyntax { type_name, own, is_strict: false, inline: |statements| Printer::inline(&KEYWORDS, statements) };

static KEYWORDS: Keywords = Keywords {
    syntax: &SYNTAX,
    main: "int main(void) ",
    stop: "abort();",
    reach: "reach_error();",
    observe: "observe(",
    is_in_class: false,
};

#[derive(Template)]
#[template(path = "program.c", escape = "none")]
struct Preamble<'a> {
    frame: &'a Frame<'a>,
    limbs: usize,
}

fn print(frame: &Frame<'_>, lower: &dyn Fn(&mut dyn Sink), out: &mut dyn Write) -> io::Result<SourceMap> {
    let mut output = Output::new(out);
    output.render(&Preamble { frame, limbs: frame.limbs });
    let mut printer = Printer::new(&KEYWORDS, output);
    lower(&mut printer);
    printer.output.finish().map(|()| printer.map)
}

pub fn type_name(kind: Type) -> String {
    let word = |bits: usize| match bits {
        8 => "char",
        16 => "short",
        32 => "int",
        _ => "long long",
    };
    match kind {
        Type::Bool => "_Bool".to_owned(),
        Type::Signed(8) => "signed char".to_owned(),
        Type::Signed(bits) => word(bits).to_owned(),
        Type::Unsigned(bits) => format!("unsigned {}", word(bits)),
        Type::Wide => "wide".to_owned(),
        Type::Own(name, None) => name.to_owned(),
        Type::Own(name, Some(number)) => format!("{name}{number}"),
    }
}

/// Returns the name of SV-COMP's function that gives a nondeterministic value of this type.
pub fn chooser(kind: Type) -> &'static str {
    match kind {
        Type::Bool => "__VERIFIER_nondet_bool",
        Type::UINT => "__VERIFIER_nondet_uint",
        _ => "__VERIFIER_nondet_ulonglong",
    }
}

fn own(expr: &Expr, text: &mut String) -> bool {
    match expr {
        Expr::Number(value, kind) => number(value, *kind, text),
        Expr::Choice(kind) => text.extend([chooser(*kind), "()"]),
        _ => return false,
    }
    true
}

fn number(value: &Int, kind: Type, text: &mut String) {
    let suffix = match kind {
        Type::Wide => return wide_number(value, text),
        Type::LONG => "LL",
        Type::ULONG => "ull",
        Type::Unsigned(_) => "u",
        _ => "",
    };
    match value.small() {
        Some(small) => text.push_str(itoa::Buffer::new().format(small)),
        None => _ = write!(text, "{}", Digits(value)),
    }
    text.push_str(suffix);
}

fn wide_number(value: &Int, text: &mut String) {
    let magnitude = value.magnitude();
    let limbs = (0..magnitude.bits().div_ceil(64).max(1)).map(|index| format!("{}u", limb(&magnitude, 64 * index)));
    let literal = format!("(wide){{{{{}}}}}", limbs.collect::<Vec<_>>().join(", "));
    *text += &if value.negative() { format!("minus({literal})") } else { literal };
}
