//! Writes a program as a SystemVerilog module, whose inputs are the choices and which takes one step in each cycle.

mod signals;

use std::io::{self, Write};

use askama::Template;

use crate::base::int::IntExt;
use crate::compiler::emit::lower::Frame;
use crate::compiler::emit::lower::native::Native;
use crate::compiler::emit::print::Language;
use crate::compiler::emit::print::commented;
use crate::compiler::emit::print::expressions::ExpressionSyntax;
use crate::compiler::emit::print::output::Output;
use crate::compiler::emit::print::source_map::{Place, SourceMap};
use crate::compiler::emit::tree::{Declaration, Expr, Head, Operator, Sink, Stmt, Type, Unary};
use signals::{Signal, Signals};

pub static LANGUAGE: Language = Language {
    print,
    syntax: &SYNTAX,
    native: Some(Native { widths: &[], has_exact_choices: true, max_method_bytes: usize::MAX }),
};

static SYNTAX: ExpressionSyntax = ExpressionSyntax { type_name, own, is_strict: true, inline };

#[derive(Template)]
#[template(path = "program.sv", escape = "none")]
struct Preamble<'a> {
    frame: &'a Frame<'a>,
    signals: &'a Signals,
}

/// Prints the module. Its declarations must come first, so the program is lowered twice.
fn print(frame: &Frame<'_>, lower: &dyn Fn(&mut dyn Sink), out: &mut dyn Write) -> io::Result<SourceMap> {
    let mut signals = Signals::default();
    lower(&mut signals);
    let mut output = Output::new(out);
    // A comment that starts with one of these words can be a pragma that disables the code after it.
    output.escape = Some(|text| text.replace("synopsys", "\\u{73}ynopsys").replace("synthesis", "\\u{73}ynthesis"));
    output.render(&Preamble { frame, signals: &signals });
    let mut printer = Printer { output, closings: Vec::new(), unseen_registers: signals.registers().len() };
    lower(&mut printer);
    let (plain, others): (Vec<&Signal>, Vec<&Signal>) =
        signals.registers().iter().partition(|own| own.clocking.is_empty());
    for line in others.into_iter().flat_map(|register| &register.clocking) {
        printer.output.line(2, line);
    }
    if !plain.is_empty() {
        printer.output.line(0, "\n  always_ff @(posedge clk) begin");
        for Signal { name, .. } in plain {
            printer.output.line(4, &format!("{name}_q <= {name};"));
        }
        printer.output.line(2, "end");
    }
    printer.output.line(0, "endmodule");
    let choices = signals.ports.iter().map(|port| (port.name.clone(), Place::default())).collect();
    printer.output.finish().map(|()| SourceMap { choices, ..SourceMap::default() })
}

fn type_name(kind: Type) -> String {
    match kind {
        Type::Signed(bits) => format!("logic signed [{}:0]", bits - 1),
        Type::Unsigned(bits) => format!("logic [{}:0]", bits - 1),
        Type::Wide => "wide_t".to_owned(),
        _ => "logic".to_owned(),
    }
}

/// Translates a call of a function on wide numbers into the plain operator.
fn operation(function: &str, arguments: &[Expr]) -> Expr {
    let with = |operator| Expr::chain(operator, arguments.to_vec());
    match function {
        "add" => with(Operator::Add),
        "compare" => with(Operator::Subtract),
        "minus" => arguments[0].clone().unary(Unary::Negate),
        "wide_half" => arguments[0].clone().with(Operator::ShiftRight, Expr::int(1)),
        _ => with(Operator::Multiply),
    }
}

/// Prints the expressions that are special in SystemVerilog. Every operand is signed, because one unsigned operand
/// would make the whole expression unsigned.
fn own(expr: &Expr, text: &mut String) -> bool {
    *text += &match expr {
        Expr::Number(value, Type::Bool) => format!("1'b{value}"),
        Expr::Number(value, kind) if value.bits() < 32 && *kind != Type::LONG => value.to_string(),
        Expr::Number(value, _) => {
            let sign = if value.negative() { "-" } else { "" };
            format!("({sign}{}'sd{})", (value.bits() + 1).max(64), value.magnitude())
        }
        Expr::Variable(name, Type::Unsigned(_)) => format!("$signed({{1'b0, {name}}})"),
        Expr::Limb(name, _) => name.to_string(),
        Expr::List(_) => "0".to_owned(),
        Expr::Cast(kind, inner) => {
            format!("{}'({})", if *kind == Type::LONG { 64 } else { 32 }, SYNTAX.text_of(inner))
        }
        Expr::Call(function, _, arguments) => SYNTAX.primary(&operation(function, arguments)),
        Expr::Chain(Operator::ShiftRight, operands) => {
            operands.iter().map(|operand| SYNTAX.primary(operand)).collect::<Vec<_>>().join(" >>> ")
        }
        _ => return false,
    };
    true
}

/// Returns the text of an expression that is not an operand. A lone variable then needs no conversion to signed.
fn whole(value: &Expr) -> String {
    if let Expr::Variable(name, _) = value { name.to_string() } else { SYNTAX.text_of(value) }
}

fn inline(statements: &[Stmt]) -> String {
    let parts: Vec<String> = statements.iter().map(short).filter(|part| !part.is_empty()).collect();
    parts.join(" ")
}

fn block(statements: &[Stmt]) -> String {
    match statements {
        [only] if !short(only).is_empty() => short(only),
        _ => format!("begin {} end", inline(statements)),
    }
}

fn short(statement: &Stmt) -> String {
    let never = |keyword: &str, condition: &Expr| format!("{keyword} ({});", whole(&condition.clone().negated()));
    match statement {
        Stmt::Declare(declaration) => match &**declaration {
            Declaration { value: Some(Expr::Choice(_)) | None, .. } => String::new(),
            Declaration { name, value: Some(value), .. } => format!("{name} = {};", whole(value)),
        },
        Stmt::Assign(place, operator, value) => {
            format!("{} = {};", whole(place), whole(&value.assigned_to(place, *operator)))
        }
        Stmt::Stop => "assume (1'b0);".to_owned(),
        Stmt::Reach => "assert (1'b0);".to_owned(),
        Stmt::Target(None) => "assert (1'b0); // The target.".to_owned(),
        Stmt::Target(Some(condition)) => never("assert", condition) + " // The target.",
        Stmt::Observe(value) => format!("`observe({})", SYNTAX.text_of(value)),
        Stmt::Comment(note) => format!("// {note}"),
        Stmt::Verbatim(line) => line.clone(),
        Stmt::Nest(Head::If(condition), body) => match body[..] {
            [Stmt::Stop] => never("assume", condition),
            [Stmt::Reach] => never("assert", condition),
            _ => format!("if ({}) begin {} end", whole(condition), inline(body)),
        },
        Stmt::Nest(Head::Case(number, note), body) if note.is_empty() => format!("{number}: {}", block(body)),
        Stmt::Nest(Head::Case(number, note), body) => format!("{number}: {} // {note}", block(body)),
        Stmt::Nest(Head::Default, body) => format!("default: {}", block(body)),
        Stmt::Nest(_, body) => inline(body),
        Stmt::Discard(_) | Stmt::Return(_) | Stmt::Rounds(_) | Stmt::Blank => String::new(),
    }
}

struct Printer<'a> {
    output: Output<'a>,
    closings: Vec<Closing>,
    /// The number of registers whose declarations are still to be skipped, because the preamble has them.
    unseen_registers: usize,
}

#[derive(PartialEq)]
enum Closing {
    Main,
    Loop,
    /// The code after the loop, which runs in a cycle that takes no step.
    AfterLoop,
    Switch,
}

impl Printer<'_> {
    fn line(&mut self, text: &str) {
        if !text.is_empty() {
            self.output.line(2 + 2 * self.closings.len(), text);
        }
    }
}

impl Sink for Printer<'_> {
    fn push(&mut self, statement: Stmt) {
        match statement {
            Stmt::Nest(Head::Switch(_), cases) if cases.is_empty() => {}
            Stmt::Nest(head @ (Head::Function(..) | Head::While(_) | Head::Switch(_)), body) => {
                self.open(head);
                self.push_all(body);
                self.close();
            }
            _ if self.closings.is_empty() => {}
            Stmt::Nest(Head::Line(_), body) if self.unseen_registers > 0 => self.push_all(body),
            Stmt::Declare(_) if self.unseen_registers > 0 => self.unseen_registers -= 1,
            other => self.line(&short(&other.strictly())),
        }
    }

    fn open(&mut self, head: Head) {
        let (line, closing) = match head.strictly() {
            Head::While(condition) => (format!("if ({}) begin", whole(&condition)), Closing::Loop),
            Head::Switch(value) => (format!("case ({})", whole(&value)), Closing::Switch),
            _ => (String::new(), Closing::Main),
        };
        self.line(&line);
        self.closings.push(closing);
    }

    fn close(&mut self) {
        match self.closings.pop().expect("a nest is open") {
            Closing::Main => self.line("end"),
            Closing::Switch => self.line("endcase"),
            Closing::Loop => {
                self.line("end else begin");
                self.closings.push(Closing::AfterLoop);
            }
            Closing::AfterLoop => {
                self.line("end");
                self.close();
            }
        }
    }
}
