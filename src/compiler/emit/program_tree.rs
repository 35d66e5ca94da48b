//! Holds a program as a complete syntax tree, which can be run and changed before it is printed.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::format::Format;
use super::idioms::tokens::tokens;
use super::idioms::{Idiom, expand};
use super::lower::{Frame, Source};
use super::platform::{Assumption, DataModel};
use super::print::Printed;
use super::print::source_map::SourceMap;
use super::properties::Property;
use super::styles::{Rendering, Style, Writer};
use super::targets::witness::Support;
use super::tree::{self, Expr, Head, Stmt, Type, threads, visit};
use crate::base::random::Random;
use crate::compiler::program::Program;

#[derive(Clone)]
pub struct ProgramTree {
    pub statements: Vec<Stmt>,
    format: Format,
    pub data_model: DataModel,
    /// The idioms that were drawn for the program. The statements use no others.
    swarm: Vec<&'static Idiom>,
    /// The idioms whose code has already been expanded into the statements as text.
    expanded_idioms: Vec<&'static Idiom>,
    /// The property to check. The statements always have a target, and are rewritten for the property only when
    /// printed.
    pub property: Property,
    /// The opening comment, or `None` once the tree is no longer the program of its model.
    header: Option<Vec<String>>,
    limbs: usize,
    /// The number of steps that a bounded checker must unwind.
    steps: u64,
    /// A random number that chooses the form of the property's violation.
    draw: u64,
}

impl ProgramTree {
    /// Returns the program's tree, or `None` for a format that is not printed from a tree.
    pub fn of(program: &Program, format: Format, rendering: &Rendering) -> Option<ProgramTree> {
        let Ok(Writer::Tree(lower)) = rendering.writer(format) else { return None };
        let source = Source::of(program, format);
        let statements = tree::collect(|sink| lower(&source, rendering, sink));
        let header = Some(program.header().to_vec());
        let steps = program.complete_depth().unwrap_or(u64::MAX);
        let swarm = if rendering.style == Style::Varied { rendering.variation.swarm(format) } else { Vec::new() };
        let data_model = rendering.variation.platform.data_model;
        Some(ProgramTree {
            statements,
            format,
            data_model,
            swarm,
            expanded_idioms: Vec::new(),
            property: rendering.property,
            header,
            limbs: source.frame().limbs,
            steps,
            draw: if rendering.style == Style::Varied { Random::new(rendering.variation.seed).word() } else { 0 },
        })
    }

    /// Returns a tree with the same settings and these statements. It no longer counts as the model's program.
    pub fn with(&self, statements: Vec<Stmt>) -> ProgramTree {
        ProgramTree {
            statements,
            header: None,
            swarm: self.swarm.clone(),
            expanded_idioms: self.expanded_idioms.clone(),
            ..*self
        }
    }

    /// Returns the statements with their idioms expanded into code.
    pub fn expanded(&self) -> Vec<Stmt> {
        expand(self.statements.clone(), &[], self.format, &self.marked_idioms(), self.data_model, self.steps)
    }

    /// Returns a tree with these statements, which must derive from the result of `expanded`.
    pub fn with_expanded(&self, statements: Vec<Stmt>) -> ProgramTree {
        ProgramTree { expanded_idioms: self.idioms(), ..self.with(statements) }
    }

    /// Returns the text of an expression, which must have no idioms left to expand.
    pub fn text_of(&self, expr: &Expr) -> String {
        self.format.language().syntax.text_of(expr)
    }

    /// Returns the text of a statement, which must fit on a line and have no idioms left to expand.
    pub fn line_of(&self, statement: &Stmt) -> String {
        (self.format.language().syntax.inline)(std::slice::from_ref(statement))
    }

    pub fn is_of_its_model(&self) -> bool {
        self.header.is_some()
    }

    /// Returns the idioms that the program uses, in the catalogue's order.
    pub fn idioms(&self) -> Vec<&'static Idiom> {
        [self.marked_idioms(), self.expanded_idioms.clone()].concat()
    }

    fn marked_idioms(&self) -> Vec<&'static Idiom> {
        let mut names = BTreeSet::new();
        visit::statements(&self.statements, &mut |statement| match statement {
            Stmt::Declare(declaration) => {
                names.extend(declaration.home.iter().flat_map(|home| &home.uses).map(|usage| usage.name));
            }
            Stmt::Nest(Head::Idiom(usage), _) => drop(names.insert(usage.name)),
            _ => {}
        });
        visit::expressions(&self.statements, &mut |expr| {
            if let Expr::Idioms(stack, _) = expr {
                names.extend(stack.uses.iter().map(|usage| usage.name));
            }
        });
        self.swarm.iter().copied().filter(|idiom| names.contains(idiom.name)).collect()
    }

    /// Returns what a program in C assumes beyond the standard. One without idioms assumes nothing.
    pub fn assumptions(&self) -> BTreeSet<Assumption> {
        let idioms = self.idioms();
        // The types that are drawn and the library's prototypes follow the data model.
        let data_model = (self.format == Format::C && !idioms.is_empty()).then(|| self.data_model.assumption());
        idioms.iter().flat_map(|idiom| idiom.definition.assumes.iter().copied()).chain(data_model).collect()
    }

    pub fn choice_kinds(&self) -> BTreeSet<Type> {
        let mut kinds = BTreeSet::from_iter(threads::is_concurrent(&self.statements).then_some(Type::Bool));
        visit::expressions(&self.statements, &mut |expr| {
            if let Expr::Choice(kind) = expr {
                kinds.insert(*kind);
            }
        });
        kinds
    }

    /// Returns what a harness must provide for this program to run.
    pub fn support(&self) -> Support {
        let threads: Vec<usize> = threads::threads_in(&self.statements).iter().map(|thread| thread.number).collect();
        let has_other_threads =
            self.idioms().iter().any(|idiom| idiom.is_for_threads()) || self.property == Property::NoDataRace;
        let has_threads = !threads.is_empty() || has_other_threads;
        Support { choice_kinds: self.choice_kinds(), threads, has_threads, property: self.property }
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<SourceMap> {
        let asking = self.property.applied_to(self.statements.clone(), self.steps, self.draw);
        let idioms = self.marked_idioms();
        let mut stops = self.is_of_its_model() || idioms.iter().any(|idiom| idiom.names("abort"));
        stops |= threads::is_concurrent(&asking);
        visit::statements(&asking, &mut |statement| {
            stops |= *statement == Stmt::Stop
                || matches!(statement, Stmt::Verbatim(code) if tokens(code).contains(&"abort"));
        });
        let mut statements = expand(asking, self.property.globals(), self.format, &idioms, self.data_model, self.steps);
        let reaches = self.property == Property::UnreachCall;
        if self.is_of_its_model() && !reaches {
            let row = self.property.row();
            let note = format!("The property is {}, and the target is {}.", row.name, row.meaning);
            statements.splice(..0, [Stmt::Blank, Stmt::Comment(note)]);
        }
        let mut is_wide = self.is_of_its_model();
        visit::expressions(&statements, &mut |expr| is_wide |= expr.kind() == Type::Wide);
        visit::statements(&statements, &mut |statement| {
            is_wide |= matches!(statement, Stmt::Declare(own) if own.kind == Type::Wide);
        });
        if self.is_of_its_model() && !idioms.is_empty() {
            let names: Vec<&str> = idioms.iter().map(|idiom| idiom.name).collect();
            let mut note = format!("Idioms: {}.", names.join(", "));
            let assumed: Vec<&str> = self.assumptions().into_iter().map(Assumption::description).collect();
            if !assumed.is_empty() {
                note += &format!(" They are for {}.", assumed.join(" and "));
            }
            statements.splice(..0, [Stmt::Blank, Stmt::Comment(note)]);
        }
        let limbs = if is_wide { self.limbs } else { 0 };
        let frame = Frame { header: self.header.as_deref(), choice_kinds: self.choice_kinds(), limbs, stops, reaches };
        (self.format.language().print)(&frame, &|sink| sink.push_all(statements.clone()), out)
    }

    pub fn printed(&self) -> Printed {
        let mut text = Vec::new();
        let map = self.write(&mut text).expect("writing to memory cannot fail");
        Printed { text, map }
    }
}
