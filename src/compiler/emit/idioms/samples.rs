//! Builds small pieces of code that use one idiom, for `idioms list` to show and for `idioms check` to run.

use std::collections::BTreeSet;

use super::catalogue::built_in;
use super::definition::{Feature, Template};
use super::expansion::Expander;
use super::idiom::{Idiom, Role};
use super::languages::WORD;
use super::placeholders::{LARGEST_NUMBER, Placeholder, Source, value_type_for};
use super::{btor2, horn};
use crate::compiler::emit::format::Format;
use crate::compiler::emit::platform::DataModel;
use crate::compiler::emit::tree::{
    Declaration, Exclusion, Expr, Head, IdiomStack, Operator, Span, Stmt, Thread, Type, threads, visit,
};

/// The variable that holds a sample's input.
const INPUT: &str = "given";
/// The number of seeds that are searched for draws that no earlier sample has.
const SEEDS: u64 = 600;
/// An idiom is also tried on the parts of its range that lie within these, because the range affects which types are
/// drawn.
const PARTS: [Span; 8] =
    [WORD, [0, 1], [-128, 127], [0, 255], [-32768, 32767], [0, 65535], [-(1 << 31), (1 << 31) - 1], [0, (1 << 32) - 1]];
const EXAMPLE_RANGE: Span = [-5, 100];
/// The inputs of a sample for a statement, a loop or a switch.
const CONTROL_RANGE: Span = [0, 2];

/// The number of moves that each of a sample's two threads makes.
const MOVES: u32 = 3;

/// Statements that pass the variable `given` through an idiom, and observe what comes back.
pub struct Sample {
    pub idiom: &'static Idiom,
    pub range: Span,
    /// The name of the type of `given`.
    pub input_type: String,
    pub outside: Vec<String>,
    pub code: String,
}

/// Makes samples that can stand together in one file.
pub struct Sampler<'a> {
    expander: Expander<'a>,
    /// A container that serves as a further inner type for the idioms that accept any.
    container: Option<&'static Idiom>,
    /// The number of threads in the samples so far.
    threads: usize,
}

fn observed(idiom: &Idiom, stack: IdiomStack) -> Vec<Stmt> {
    let input = Expr::variable(INPUT, stack.kind);
    let x = Expr::variable("x", stack.kind);
    let add = |amount: Expr| Stmt::Assign(x.clone(), Some(Operator::Add), amount);
    let through_idiom = |statement| Stmt::Nest(Head::Idiom(stack.uses[0]), vec![statement]);
    let from = |first: i32, middle: Vec<Stmt>| {
        [vec![Stmt::declare("x", Type::INT, Expr::int(first))], middle, vec![Stmt::Observe(x.clone())]].concat()
    };
    match idiom.role() {
        Role::Identity | Role::Carrier | Role::Term => {
            vec![Stmt::Observe(Expr::Idioms(Box::new(stack), Box::new(input)))]
        }
        Role::Representation | Role::Container | Role::Storage => {
            let other = Expr::int(0.clamp(stack.range[0], stack.range[1]));
            vec![
                Declaration { home: Some(stack.clone()), ..Declaration::of("x", stack.kind) }.with_value(input.clone()),
                Stmt::Observe(x.clone()),
                Stmt::set(x.clone(), other.clone()),
                add(input.with(Operator::Subtract, other)),
                Stmt::Observe(x),
            ]
        }
        Role::Register | Role::Lock | Role::Thread => Vec::new(),
        Role::Statement => {
            let conditional = Stmt::Nest(Head::If(input.clone().with(Operator::Above, Expr::int(0))), vec![add(input)]);
            from(-1, vec![through_idiom(add(Expr::int(1))), through_idiom(conditional)])
        }
        Role::Loop => {
            let condition = x.clone().with(Operator::Below, input);
            from(0, vec![through_idiom(Stmt::Nest(Head::While(condition), vec![add(Expr::int(1))]))])
        }
        Role::Switch => {
            let heads = [Head::Case(0, String::new()), Head::Case(1, String::new()), Head::Default];
            let cases = heads.into_iter().zip(1..).map(|(head, amount)| Stmt::Nest(head, vec![add(Expr::int(amount))]));
            from(-1, vec![through_idiom(Stmt::Nest(Head::Switch(input), cases.collect()))])
        }
    }
}

/// Returns two threads that use the idiom to count or to store the input. Their numbers start at `first`.
fn observed_with_threads(idiom: &Idiom, stack: IdiomStack, first: usize) -> Vec<Stmt> {
    let usage = stack.uses[0];
    let input = Expr::variable(INPUT, stack.kind);
    let [shared, copy] = ["shared", "copy"].map(|stem| format!("{stem}{first}"));
    let variable = Expr::variable(&shared, stack.kind);
    let is_shared_storage = idiom.role() == Role::Storage && !idiom.uses(Feature::ThreadLocal);
    let (mut statements, effect) = if is_shared_storage {
        let other = Expr::int(0.clamp(stack.range[0], stack.range[1]));
        let kept = Declaration { home: Some(stack.clone()), ..Declaration::of(shared, stack.kind) }.with_value(other);
        let store = Stmt::set(variable.clone(), Expr::variable(&copy, stack.kind));
        (vec![Stmt::declare(copy, stack.kind, input), kept], store)
    } else {
        let start = input.with(Operator::Subtract, Expr::int(2 * MOVES));
        (
            vec![Stmt::declare(shared, stack.kind, start)],
            Stmt::Assign(variable.clone(), Some(Operator::Add), Expr::int(1)),
        )
    };
    let enclosed =
        |statement, is_meant| if is_meant { Stmt::Nest(Head::Idiom(usage), vec![statement]) } else { statement };
    let thread = |number| {
        let head = Head::Thread(Thread { number, limit: Some(MOVES), note: String::new() });
        enclosed(Stmt::Nest(head, vec![effect.clone()]), idiom.role() != Role::Lock && !is_shared_storage)
    };
    let parallel = Stmt::Nest(Head::Parallel(Exclusion::Lock), vec![thread(first), thread(first + 1)]);
    statements.extend([enclosed(parallel, idiom.role() == Role::Lock), Stmt::Observe(variable)]);
    statements
}

fn is_control(idiom: &Idiom) -> bool {
    matches!(idiom.role(), Role::Statement | Role::Loop | Role::Switch | Role::Lock | Role::Thread)
        || idiom.uses(Feature::ThreadLocal)
}

/// Returns the ranges to try an idiom on, starting with its whole range.
fn ranges_of(idiom: &Idiom) -> Vec<Span> {
    if is_control(idiom) {
        return vec![CONTROL_RANGE];
    }
    let [least, greatest] = idiom.range;
    let parts = PARTS.iter().map(|part| [part[0].max(least), part[1].min(greatest)]);
    [idiom.range].into_iter().chain(parts.filter(|part| part[0] <= part[1] && *part != idiom.range)).collect()
}

impl<'a> Sampler<'a> {
    /// Returns the idioms that a sampler for these needs: a built-in container, if the language has one, and then
    /// these.
    pub fn known_beside(idioms: &[&'static Idiom]) -> Vec<&'static Idiom> {
        let is_container = |other: &&Idiom| other.role() == Role::Container && other.format == idioms[0].format;
        built_in().iter().copied().find(is_container).into_iter().chain(idioms.iter().copied()).collect()
    }

    /// Creates a sampler. `known` must be the result of `known_beside` for idioms of one language.
    pub fn new(known: &'a [&'static Idiom], data_model: DataModel) -> Sampler<'a> {
        let container = Some(known[0]).filter(|idiom| idiom.is_built_in && idiom.role() == Role::Container);
        Sampler { expander: Expander::new(known[0].format, known, data_model, 0), container, threads: 0 }
    }

    fn finished(&mut self, idiom: &'static Idiom, range: Span, statements: Vec<Stmt>) -> Sample {
        let syntax = self.expander.syntax;
        let statements = self.expander.block(statements);
        // In a sample, a thread in Promela makes every move that it may.
        let hoisted = visit::replace(std::mem::take(&mut self.expander.hoisted), &mut |statement| match statement {
            Stmt::Declare(own) if idiom.format == Format::Promela && matches!(own.value, Some(Expr::Choice(_))) => {
                vec![own.with_value(Expr::truth(true))]
            }
            Stmt::Blank => Vec::new(),
            other => vec![other],
        });
        self.expander.globals.extend(hoisted.chunks(1).map(syntax.inline));
        let statements = visit::replace(statements, &mut |statement| match statement {
            Stmt::Nest(Head::Scope, body) => vec![Stmt::Verbatim(format!("{{ {} }}", (syntax.inline)(&body)))],
            other => vec![other],
        });
        Sample {
            idiom,
            range,
            input_type: (syntax.type_name)(value_type_for(range)),
            outside: std::mem::take(&mut self.expander.globals),
            code: (syntax.inline)(&statements),
        }
    }

    fn statements_for(&mut self, idiom: &Idiom, stack: IdiomStack) -> Vec<Stmt> {
        if !idiom.is_for_threads() || idiom.role() == Role::Identity {
            return observed(idiom, stack);
        }
        self.threads += 2;
        observed_with_threads(idiom, stack, self.threads)
    }

    /// Returns a sample whose register must hold its old value until the clock's edge, and the input after that.
    fn clocked(&mut self, idiom: &'static Idiom, stack: &IdiomStack) -> Sample {
        let [least, greatest] = stack.range;
        let bits = 1 + (i128::BITS - greatest.max(!least).leading_zeros()) as usize;
        let x = format!("x_{}_{}", idiom.name.replace('-', "_"), stack.uses[0].seed);
        let top = bits - 1;
        let mut outside = vec![format!("logic signed [{top}:0] {x} = {least}, {x}_old = {least}, {x}_q;")];
        outside.extend(self.expander.clocking(stack.uses[0], &x, bits, &format!("({least})")));
        let before_edge = format!("{x} = {INPUT}; #1 `observe({INPUT} + {x}_q - {x}_old)");
        let after_edge = format!("clk = 1; #1 clk = 0; {x}_old = {INPUT}; `observe({x}_q)");
        Sample {
            idiom,
            range: stack.range,
            input_type: String::new(),
            outside,
            code: format!("{before_edge} {after_edge}"),
        }
    }

    /// Returns up to `most` samples, each with a draw that the earlier ones lack. The first has the whole range.
    pub fn samples(&mut self, idiom: &'static Idiom, most: usize) -> Vec<Sample> {
        let ranges = ranges_of(idiom);
        let is_drawn = |placeholder: &Placeholder| matches!(placeholder.source(), Source::Drawn(_));
        let drawn: BTreeSet<Placeholder> = idiom.placeholders().filter(is_drawn).collect();
        let takes_inner_type =
            matches!(idiom.role(), Role::Carrier | Role::Container | Role::Storage) && !idiom.is_for_threads();
        let mut seen = BTreeSet::new();
        let mut samples = Vec::new();
        for seed in 0..SEEDS {
            let range = ranges[seed as usize % ranges.len()];
            let container = self.container.filter(|_| takes_inner_type && seed % 2 == 1);
            let filler = self.expander.drawing(idiom.used_with(seed), range);
            let mut traits = vec![format!("{} {}", filler.text_for(Placeholder::ValueType), container.is_some())];
            traits.extend((idiom.role() == Role::Register).then(|| format!("{range:?}")));
            for &placeholder in &drawn {
                let text = filler.text_for(placeholder);
                // Checking the built-in idioms would take too long with all hundred numbers.
                let is_middling =
                    placeholder == Placeholder::Number && text != "1" && text != LARGEST_NUMBER.to_string();
                // A draw that holds on a part of the range may still overflow on the whole.
                let draw = format!("{placeholder:?} {text} {}", range == ranges[0]);
                traits.extend((!is_middling || !idiom.is_built_in).then_some(draw));
            }
            let seen_before = seen.len();
            seen.extend(traits);
            if seen.len() > seen_before {
                let uses = container.into_iter().chain([idiom]).map(|own| own.used_with(seed)).collect();
                let stack = IdiomStack { uses, range, shift: 0, kind: value_type_for(range) };
                samples.push(match idiom.role() {
                    Role::Register => self.clocked(idiom, &stack),
                    _ => {
                        let statements = self.statements_for(idiom, stack);
                        self.finished(idiom, range, statements)
                    }
                });
            }
            if samples.len() == most {
                break;
            }
        }
        samples
    }

    /// Returns a sample that observes the result of a tabulated idiom's own function.
    pub fn results_of(&mut self, idiom: &'static Idiom) -> Sample {
        let Template::Body(body) = &idiom.template else { unreachable!("only a body is tabulated") };
        let mut filler = self.expander.filler(idiom.used_with(0), idiom.range);
        let call = self.expander.tabulated_call(&mut filler, body, INPUT);
        self.finished(idiom, idiom.range, vec![Stmt::Observe(Expr::Spelled(call, Type::LONG))])
    }
}

impl Sample {
    pub fn lines(&self) -> Vec<String> {
        self.outside.iter().chain([&self.code]).cloned().collect()
    }

    /// Returns whether the sample has a loop of the program's own, whose iterations say nothing about the idiom.
    pub fn has_own_loop(&self) -> bool {
        self.idiom.role() == Role::Loop
    }
}

impl Idiom {
    /// Returns an example of the idiom's use, on one line.
    pub fn example(&'static self) -> String {
        match self.format {
            Format::Btor2 => return btor2::term_of(self),
            Format::Chc => return horn::example(self),
            _ => {}
        }
        let known = [self];
        let mut sampler = Sampler::new(&known, DataModel::default());
        if self.role() == Role::Register {
            return sampler.expander.clocking(self.used_with(1), "x", 8, "0").join(" ");
        }
        let part = [self.range[0].max(EXAMPLE_RANGE[0]), self.range[1].min(EXAMPLE_RANGE[1])];
        let range = if part[0] <= part[1] { part } else { self.range };
        let stack = IdiomStack { uses: vec![self.used_with(1)], range, shift: 0, kind: value_type_for(range) };
        let mut statements = sampler.statements_for(self, stack);
        statements = match &statements[..] {
            [concurrent @ .., _] if threads::is_concurrent(concurrent) => concurrent.to_vec(),
            [Stmt::Observe(value)] => vec![Stmt::set(Expr::variable("x", value.kind()), value.clone())],
            [_, through_idiom, ..] if is_control(self) => vec![through_idiom.clone()],
            _ => statements.drain(..1).collect(),
        };
        let sample = sampler.finished(self, range, statements);
        sample
            .lines()
            .iter()
            .flat_map(|text| text.lines())
            .map(str::trim)
            .collect::<Vec<_>>()
            .join(" ")
            .replace('\t', " ")
    }
}
