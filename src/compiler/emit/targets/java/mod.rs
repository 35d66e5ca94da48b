//! Writes a program in Java, following the conventions of SV-COMP.

pub mod witness;

use std::io::{self, Write};

use askama::Template;

use crate::base::text::ascii;
use crate::compiler::emit::lower::Frame;
use crate::compiler::emit::lower::native::Native;
use crate::compiler::emit::print::Language;
use crate::compiler::emit::print::braces::{Keywords, Printer};
use crate::compiler::emit::print::commented;
use crate::compiler::emit::print::expressions::ExpressionSyntax;
use crate::compiler::emit::print::output::Output;
use crate::compiler::emit::print::source_map::SourceMap;
use crate::compiler::emit::tree::{Expr, Sink, Type};

pub static LANGUAGE: Language = Language {
    print,
    syntax: &SYNTAX,
    native: Some(Native { widths: &[32, 64], has_exact_choices: false, max_method_bytes: 65_535 }),
};

/// The path and the text of the class that makes the choices. A verifier replaces it with its own.
pub const VERIFIER: (&str, &str) =
    ("org/sosy_lab/sv_benchmarks/Verifier.java", include_str!("../../../../../templates/Verifier.java"));

static SYNTAX: ExpressionSyntax =
    ExpressionSyntax { type_name, own, is_strict: true, inline: |statements| Printer::inline(&KEYWORDS, statements) };

static KEYWORDS: Keywords = Keywords {
    syntax: &SYNTAX,
    main: "public static void main(String[] args) ",
    stop: "return;",
    reach: "assert false;",
    observe: "Verifier.observe(",
    is_in_class: true,
};

#[derive(Template)]
#[template(path = "program.java", escape = "none")]
struct Preamble<'a> {
    frame: &'a Frame<'a>,
}

fn print(frame: &Frame<'_>, lower: &dyn Fn(&mut dyn Sink), out: &mut dyn Write) -> io::Result<SourceMap> {
    let mut output = Output::new(out);
    // The compiler interprets `\u` even in a comment, and decodes bytes outside ASCII according to the locale.
    output.escape = Some(|text| ascii(text.to_owned()).replace("\\u{", "\\\\u{"));
    output.render(&Preamble { frame });
    let mut printer = Printer::new(&KEYWORDS, output);
    lower(&mut printer);
    printer.output.line(0, "}");
    printer.output.finish().map(|()| printer.map)
}

/// Returns the Java type. An unsigned choice can have a signed type of its width, since it is only masked or switched
/// on.
fn type_name(kind: Type) -> String {
    match kind {
        Type::Bool => "boolean",
        Type::LONG | Type::ULONG => "long",
        _ => "int",
    }
    .to_owned()
}

fn own(expr: &Expr, text: &mut String) -> bool {
    if !matches!(expr, Expr::Number(..) | Expr::Choice(_)) {
        return false;
    }
    *text += &match (expr, &*type_name(expr.kind())) {
        (Expr::Number(value, _), "boolean") => (!value.is_zero()).to_string(),
        (Expr::Number(value, _), "long") => format!("{value}L"),
        (Expr::Number(value, _), _) => value.to_string(),
        (_, name) => format!("Verifier.nondet{}{}()", name[..1].to_uppercase(), &name[1..]),
    };
    true
}
