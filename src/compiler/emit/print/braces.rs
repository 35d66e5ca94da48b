//! Prints the statements of C and Java, and records their source map.

use super::expressions::ExpressionSyntax;
use super::output::Output;
use super::source_map::{Place, SourceMap};
use crate::base::text::Name;
use crate::compiler::emit::formula::wrap_from;
use crate::compiler::emit::tree::{Declaration, Expr, Head, Operator, Sink, Stmt, Storage, Type, Unary};

const CONDITIONS_PER_LINE: usize = 6;

pub struct Keywords {
    pub syntax: &'static ExpressionSyntax,
    pub main: &'static str,
    pub stop: &'static str,
    pub reach: &'static str,
    pub observe: &'static str,
    /// Whether the code is in a class, as in Java. Then `main` has no result, there is no `goto`, and an unreachable
    /// statement is an error.
    pub is_in_class: bool,
}

pub struct Printer<'a> {
    keywords: &'static Keywords,
    pub output: Output<'a>,
    pub map: SourceMap,
    function: Name,
    /// For each open block, the indentation of its head.
    nests: Vec<usize>,
    indentation: usize,
}

/// Returns whether the statement can be printed within a line.
fn is_short(statement: &Stmt) -> bool {
    match statement {
        Stmt::Nest(head, body) => is_short_nest(head, body),
        Stmt::Target(_) | Stmt::Blank => false,
        _ => true,
    }
}

fn is_short_nest(head: &Head, body: &[Stmt]) -> bool {
    match head {
        Head::If(_) | Head::For(..) => matches!(body, [only] if is_short(only)),
        Head::Case(..) | Head::Default | Head::Line(_) | Head::Violation | Head::ThreadStart => true,
        Head::Function(..) | Head::While(_) | Head::Switch(_) | Head::Scope | Head::Idiom(_) => false,
        Head::Parallel(_) | Head::Thread(_) | Head::ThreadFunction(_) => false,
    }
}

fn has_place(value: &Expr) -> bool {
    match value {
        Expr::Choice(_) | Expr::Noted(..) => true,
        Expr::Chain(_, operands) => operands.last().is_some_and(has_place),
        Expr::Unary(_, inner) => has_place(inner),
        _ => false,
    }
}

/// Returns whether the statement may be broken into lines. A comment must not be broken, and a choice must stay where
/// the source map has it.
fn may_be_wrapped(statement: &Stmt) -> bool {
    match statement {
        Stmt::Declare(_) | Stmt::Assign(..) => !statement.operand().is_some_and(has_place),
        Stmt::Nest(Head::Violation, body) => body.iter().all(may_be_wrapped),
        _ => false,
    }
}

impl<'a> Printer<'a> {
    pub fn new(keywords: &'static Keywords, output: Output<'a>) -> Printer<'a> {
        let indentation = if keywords.is_in_class { 2 } else { 0 };
        Printer {
            keywords,
            output,
            map: SourceMap::default(),
            function: Name::default(),
            nests: Vec::new(),
            indentation,
        }
    }

    /// Returns the statements as one line. They must make no choice.
    pub fn inline(keywords: &'static Keywords, statements: &[Stmt]) -> String {
        let mut nowhere = std::io::sink();
        let mut printer = Printer::new(keywords, Output::new(&mut nowhere));
        for statement in statements {
            printer.short(&printer.typed(statement.clone()));
            printer.put(" ");
        }
        printer.output.text.trim_end().to_owned()
    }

    fn typed(&self, statement: Stmt) -> Stmt {
        if self.keywords.syntax.is_strict { statement.strictly() } else { statement }
    }

    fn put(&mut self, text: &str) {
        self.output.text.push_str(text);
    }

    fn put_between(&mut self, before: &str, expr: &Expr, after: &str) {
        self.put(before);
        self.keywords.syntax.expression(expr, &mut self.output.text);
        self.put(after);
    }

    fn indent(&mut self) {
        self.output.text.extend(std::iter::repeat_n(' ', self.indentation));
    }

    fn here(&mut self) -> Place {
        let (line, column) = self.output.position();
        Place { line, column, function: self.function.clone() }
    }

    fn declaration(&mut self, declaration: &Declaration) {
        let Declaration { name, kind, storage, length, value, .. } = declaration;
        let qualifier = match storage {
            Storage::Variable => "",
            Storage::Constant => "const ",
            Storage::External => "extern ",
        };
        self.output.text.extend([qualifier, &(self.keywords.syntax.type_name)(*kind), " ", name]);
        if let Some(length) = length {
            self.put(&format!("[{length}]"));
        }
        if let Some(value) = value {
            self.put_between(" = ", value, "");
        }
        if matches!(value, Some(Expr::Choice(_))) || *storage == Storage::External {
            let after = self.here();
            self.map.choices.push((name.clone(), Place { column: after.column - 1, ..after }));
        }
        self.put(";");
    }

    fn loop_condition(&mut self, condition: &Expr) {
        let Expr::Unary(Unary::Not, negated) = condition else { return self.put_between("", condition, "") };
        let Expr::Chain(Operator::And, parts) = &**negated else { return self.put_between("!(", negated, ")") };
        for (position, part) in parts.iter().enumerate() {
            self.put(match position {
                0 => "!(",
                _ if position % CONDITIONS_PER_LINE == 0 => "\n           && ",
                _ => " && ",
            });
            self.keywords.syntax.operand(part, Operator::And, position == 0, &mut self.output.text);
        }
        self.put(")");
    }

    fn head(&mut self, head: &Head) {
        match head {
            Head::Function(name, kind) => {
                self.function = name.clone();
                let other = format!("{} {name}(void) ", (self.keywords.syntax.type_name)(*kind));
                self.put(if name == "main" { self.keywords.main } else { &other });
            }
            Head::While(condition) => {
                self.map.loop_head = Some(self.here());
                self.put(if self.keywords.is_in_class && condition.is_constant() { "if (" } else { "while (" });
                self.loop_condition(condition);
                self.put(") ");
            }
            Head::For(counter, count) => {
                self.map.loop_bound = self.map.loop_bound.max(*count as u64);
                self.put(&format!("for (int {counter} = 0; {counter} < {count}; {counter}++) "));
            }
            Head::If(condition) => self.put_between("if (", condition, ") "),
            Head::Switch(value) => {
                self.map.switch = Some(self.here());
                self.put_between("switch (", value, ") ");
            }
            Head::Case(number, _) => self.output.text.extend(["case ", itoa::Buffer::new().format(*number), ": "]),
            Head::Default => self.put("default: "),
            Head::ThreadStart => {
                let place = self.here();
                self.map.thread_starts.push(place);
            }
            Head::Violation => self.map.target = self.here(),
            Head::ThreadFunction(name) => {
                self.function = name.clone();
                self.put(&format!("void *{name}(void *argument) "));
            }
            Head::Line(_) | Head::Scope | Head::Idiom(_) | Head::Parallel(_) | Head::Thread(_) => {}
        }
    }

    fn short_nest(&mut self, head: &Head, body: &[Stmt]) {
        // ESBMC 8.4 forgets the value of a compound literal that directly follows a case label.
        let is_wide = |statement: &Stmt| matches!(statement, Stmt::Assign(Expr::Variable(_, Type::Wide), ..));
        let has_braces = match head {
            Head::Case(..) => body.iter().any(is_wide),
            Head::If(_) | Head::For(..) => body.len() != 1,
            Head::While(_) | Head::ThreadFunction(_) => true,
            _ => false,
        };
        self.head(head);
        self.put(if has_braces { "{ " } else { "" });
        for statement in body {
            self.short(statement);
            self.put(" ");
        }
        self.put(if has_braces { "} " } else { "" });
        match head {
            Head::Case(_, note) if note.is_empty() => self.put("break;"),
            Head::Case(_, note) => self.output.text.extend(["break; /* ", note, " */"]),
            Head::Default if self.keywords.is_in_class && body.is_empty() => self.put("break;"),
            Head::Line(note) => self.output.text.extend(["/* ", note, " */"]),
            _ => _ = self.output.text.pop(),
        }
    }

    fn short(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Declare(declaration) => self.declaration(declaration),
            Stmt::Assign(place, operator, value) => {
                self.put_between("", place, " ");
                self.put(operator.map_or("", Operator::symbol));
                self.put_between("= ", value, ";");
            }
            Stmt::Discard(_) | Stmt::Return(_) if self.keywords.is_in_class => {}
            Stmt::Discard(value) => self.put(&format!("(void){};", self.keywords.syntax.primary(value))),
            Stmt::Observe(value) => self.put_between(self.keywords.observe, value, ");"),
            Stmt::Stop => self.put(self.keywords.stop),
            Stmt::Reach => self.put(self.keywords.reach),
            Stmt::Rounds(rounds) => {
                self.map.loop_bound = self.map.loop_bound.max(*rounds);
                self.put(&format!("/* Loop bound: {rounds} (for a bounded checker, also within the library). */"));
            }
            Stmt::Return(value) => self.put_between("return ", value, ";"),
            Stmt::Comment(text) => self.output.text.extend(["/* ", &text.replace('\n', "\n * "), " */"]),
            Stmt::Verbatim(text) => self.put(text),
            Stmt::Nest(head, body) => self.short_nest(head, body),
            Stmt::Target(_) | Stmt::Blank => unreachable!("these take whole lines"),
        }
    }

    fn target(&mut self, condition: Option<Expr>) {
        self.indent();
        if self.keywords.is_in_class {
            self.map.target = self.here();
            let claim = condition.map_or(Expr::truth(false), Expr::negated);
            self.put_between("assert ", &claim, "; /* The target. */");
            return self.output.end_line();
        }
        match condition {
            Some(condition) => self.put_between("if (", &condition, ") goto TARGET;\n  return 0;"),
            None => self.put("goto TARGET;"),
        }
        self.put("\n\nTARGET:\n");
        self.indent();
        self.map.target = self.here();
        self.put("reach_error();\n");
        self.output.line(self.indentation, "return 0;");
    }
}

impl Sink for Printer<'_> {
    fn push(&mut self, statement: Stmt) {
        let statement = self.typed(statement);
        match statement {
            Stmt::Blank => self.output.end_line(),
            Stmt::Discard(_) | Stmt::Return(_) if self.keywords.is_in_class => {}
            Stmt::Target(condition) => self.target(condition),
            Stmt::Nest(head, body) if !is_short_nest(&head, &body) => {
                self.open(head);
                self.push_all(body);
                self.close();
            }
            _ => {
                self.indent();
                let start = self.output.text.len();
                self.short(&statement);
                if may_be_wrapped(&statement) {
                    wrap_from(&mut self.output.text, start, &" ".repeat(self.indentation + 2));
                }
                self.output.end_line();
            }
        }
    }

    fn open(&mut self, head: Head) {
        let head = if self.keywords.syntax.is_strict { head.strictly() } else { head };
        self.indent();
        self.head(&head);
        self.put("{");
        self.output.end_line();
        self.nests.push(self.indentation);
        // Cases are not indented relative to their `switch`.
        self.indentation += if matches!(head, Head::Switch(_)) { 0 } else { 2 };
    }

    fn close(&mut self) {
        self.indentation = self.nests.pop().expect("a nest is open");
        self.output.line(self.indentation, "}");
        if self.nests.is_empty() {
            self.function = Name::default();
        }
    }
}
