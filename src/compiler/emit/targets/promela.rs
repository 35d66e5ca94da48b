//! Writes a program in Promela. It has one process, whose loop is a `do` with an option for each move. A concurrent
//! program has a process for each thread.

use std::io::{self, Write};

use askama::Template;

use crate::base::text::Name;
use crate::compiler::emit::lower::Frame;
use crate::compiler::emit::lower::native::Native;
use crate::compiler::emit::print::Language;
use crate::compiler::emit::print::commented;
use crate::compiler::emit::print::expressions::ExpressionSyntax;
use crate::compiler::emit::print::output::Output;
use crate::compiler::emit::print::source_map::SourceMap;
use crate::compiler::emit::tree::{Declaration, Expr, Head, Sink, Stmt, Type};

pub static LANGUAGE: Language = Language {
    print,
    syntax: &SYNTAX,
    native: Some(Native { widths: &[16, 32], has_exact_choices: true, max_method_bytes: usize::MAX }),
};

static SYNTAX: ExpressionSyntax = ExpressionSyntax { type_name, own, is_strict: false, inline };

const STOP: &str = "goto done;";
const END_OF_THREAD: &str = "}";

#[derive(Template)]
#[template(path = "program.pml", escape = "none")]
struct Preamble<'a> {
    frame: &'a Frame<'a>,
}

fn print(frame: &Frame<'_>, lower: &dyn Fn(&mut dyn Sink), out: &mut dyn Write) -> io::Result<SourceMap> {
    let mut output = Output::new(out);
    output.render(&Preamble { frame });
    let mut printer = Printer { output, closings: Vec::new(), undecided: None, switched: None };
    lower(&mut printer);
    printer.output.finish().map(|()| SourceMap::default())
}

fn type_name(kind: Type) -> String {
    match kind {
        Type::Bool => "bool",
        Type::Unsigned(..=8) => "byte",
        Type::Signed(..=16) => "short",
        _ => "int",
    }
    .to_owned()
}

fn own(expr: &Expr, text: &mut String) -> bool {
    *text += &match expr {
        Expr::Number(value, Type::Bool) => (!value.is_zero()).to_string(),
        Expr::Number(value, _) => value.to_string(),
        Expr::Conditional(parts) => {
            let [condition, if_true, if_false] = parts.each_ref().map(|part| SYNTAX.text_of(part));
            format!("({condition} -> {if_true} : {if_false})")
        }
        // All arithmetic is that of `int`.
        Expr::Cast(Type::Bool, inner) => format!("({} != 0)", SYNTAX.primary(inner)),
        Expr::Cast(_, inner) => match &**inner {
            Expr::Spelled(spelled, _) => spelled.clone(),
            other => SYNTAX.primary(other),
        },
        _ => return false,
    };
    true
}

/// Returns code that makes a choice. Its `printf` shows the choice when a trail is replayed, and the verifier ignores
/// it.
fn choice(name: &str, kind: Type) -> String {
    let chosen = match kind {
        Type::Unsigned(bits) => format!("select({name} : 0 .. {})", (1u64 << bits) - 1),
        _ => format!("if :: {name} = false :: {name} = true fi"),
    };
    format!("{} {name}; {chosen}; printf(\"{name} = %d\\n\", {name});", type_name(kind))
}

fn inline(statements: &[Stmt]) -> String {
    let parts: Vec<String> = statements.iter().map(short).filter(|part| !part.is_empty()).collect();
    parts.join(" ")
}

fn or_skip(statements: &[Stmt]) -> String {
    Some(inline(statements)).filter(|text| !text.is_empty()).unwrap_or_else(|| "skip;".to_owned())
}

fn short(statement: &Stmt) -> String {
    // A line break ends a statement, except within parentheses.
    let text = |expr: &Expr| match SYNTAX.text_of(expr) {
        lines if lines.contains('\n') => format!("({lines})"),
        line => line,
    };
    match statement {
        Stmt::Declare(declaration) => match &**declaration {
            Declaration { name, value: Some(Expr::Choice(kind)), .. } => choice(name, *kind),
            Declaration { name, kind, value, .. } => {
                format!("{} {name} = {};", type_name(*kind), value.as_ref().map_or("0".to_owned(), text))
            }
        },
        Stmt::Assign(place, operator, value) => {
            format!("{} = {};", text(place), text(&value.assigned_to(place, *operator)))
        }
        Stmt::Observe(value) => format!("seen = {}; observe();", text(value)),
        Stmt::Stop => STOP.to_owned(),
        Stmt::Reach => "assert(false);".to_owned(),
        Stmt::Target(condition) => {
            format!("assert({}); /* The target. */", text(&condition.clone().map_or(Expr::truth(false), Expr::negated)))
        }
        Stmt::Comment(note) => format!("/* {note} */"),
        Stmt::Verbatim(line) => line.clone(),
        Stmt::Nest(Head::Line(note), body) => format!("{} /* {note} */", inline(body)),
        Stmt::Nest(Head::If(condition), body) => {
            format!("if :: {} -> {} :: else -> skip; fi;", text(condition), or_skip(body))
        }
        Stmt::Nest(Head::While(_), body) => format!("do :: {} od;", or_skip(body)),
        Stmt::Nest(Head::ThreadFunction(name), body) => format!("proctype {name}() {{ {} }}", or_skip(body)),
        Stmt::Nest(_, body) => inline(body),
        Stmt::Discard(_) | Stmt::Return(_) | Stmt::Rounds(_) | Stmt::Blank => String::new(),
    }
}

struct Printer<'a> {
    output: Output<'a>,
    /// For each open block, the indentation within it and the line that closes it.
    closings: Vec<(usize, &'static str)>,
    /// A choice that has not been printed yet. If a `switch` on it follows, the two become one `if`.
    undecided: Option<(Name, Type)>,
    /// The value that the open `switch` compares, or `None` if it makes the choice itself.
    switched: Option<String>,
}

impl Printer<'_> {
    fn indentation(&self) -> usize {
        self.closings.last().map_or(0, |closing| closing.0)
    }

    fn is_in_thread(&self) -> bool {
        self.closings.first().is_some_and(|closing| closing.1 == END_OF_THREAD)
    }

    fn line(&mut self, text: &str) {
        if let Some((name, kind)) = self.undecided.take() {
            self.line(&choice(&name, kind));
        }
        self.output.line(if text.is_empty() { 0 } else { self.indentation() }, text);
    }

    fn nest(&mut self, lines: &[&str], step: usize, closing: &'static str) {
        for line in lines {
            self.line(line);
        }
        self.closings.push((self.indentation() + step, closing));
    }

    fn case(&mut self, number: usize, note: &str, effects: &[Stmt]) {
        let guard = match &self.switched {
            Some(value) => format!("{value} == {number} ->"),
            None => format!("printf(\"pick = {number}\\n\");"),
        };
        let note = if note.is_empty() { String::new() } else { format!(" /* {note} */") };
        self.line(&format!(":: {guard} {}{note}", or_skip(effects)));
    }

    /// Opens a `switch`. If it is on the pending choice and has a case for each move, it makes that choice itself and
    /// needs no default.
    fn switch(&mut self, value: &Expr, is_whole: bool) {
        let is_of_choice = matches!((value, &self.undecided), (Expr::Variable(own, _), Some((name, _))) if own == name);
        self.switched = Some(SYNTAX.primary(value)).filter(|_| !is_of_choice || !is_whole);
        if self.switched.is_none() {
            self.undecided = None;
        }
        self.nest(&["if"], 0, "fi;");
    }
}

impl Sink for Printer<'_> {
    fn push(&mut self, statement: Stmt) {
        match statement {
            Stmt::Declare(own) if own.name == "pick" => self.undecided = Some((own.name, own.kind)),
            Stmt::Nest(Head::Case(number, note), effects) => self.case(number, &note, &effects),
            Stmt::Nest(Head::Default, _) if self.switched.is_none() => {}
            Stmt::Nest(Head::Default, effects) => self.line(&format!(":: else -> {}", or_skip(&effects))),
            // In a reduced program, a `switch` may lack its default.
            Stmt::Nest(Head::Switch(value), mut cases) => {
                let has_default = matches!(cases.last(), Some(Stmt::Nest(Head::Default, _)));
                let stops = matches!(&cases[..], [_, .., Stmt::Nest(Head::Default, body)] if *body == [Stmt::Stop]);
                cases.extend((!has_default).then_some(Stmt::Nest(Head::Default, Vec::new())));
                self.switch(&value, stops);
                self.push_all(cases);
                self.close();
            }
            Stmt::Nest(head @ (Head::Function(..) | Head::ThreadFunction(_) | Head::While(_)), mut body) => {
                body.extend(body.is_empty().then(|| Stmt::Verbatim("skip;".to_owned())));
                self.open(head);
                self.push_all(body);
                self.close();
            }
            Stmt::Blank => self.line(""),
            other => Some(short(&other)).filter(|text| !text.is_empty()).into_iter().for_each(|text| self.line(&text)),
        }
    }

    fn open(&mut self, head: Head) {
        match head {
            Head::ThreadFunction(name) => self.nest(&[&format!("proctype {name}() {{")], 2, END_OF_THREAD),
            Head::While(condition) if condition == Expr::truth(true) && self.is_in_thread() => {
                self.nest(&["do", "::"], 3, "od;");
            }
            Head::While(condition) => {
                let exit = format!(":: {} -> break;", SYNTAX.text_of(&condition.negated()));
                self.nest(&["do", &exit, ":: else ->"], 3, "od;");
            }
            Head::Switch(value) => self.switch(&value, true),
            _ => self.nest(&["active proctype ilp() {"], 2, "done:\n  skip;\n}"),
        }
    }

    fn close(&mut self) {
        let (_, closing) = self.closings.pop().expect("a nest is open");
        self.line(closing);
    }
}
