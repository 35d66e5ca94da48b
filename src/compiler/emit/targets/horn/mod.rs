//! Writes a program as constrained Horn clauses that follow the rules of CHC-COMP.
//!
//! The predicate also holds the inputs of the last step, so that a refutation shows the choices.

pub mod terms;

use std::io::{self, Write};

use askama::Template;
use indexmap::IndexMap;

use crate::base::int::{Int, IntExt};
use crate::base::linear::Term;
use crate::base::range::Range;
use crate::base::text::{Name, comment};
use crate::compiler::emit::formula::{Formula, Syntax, wrapped};
use crate::compiler::emit::print::integers::Body;
use crate::compiler::emit::print::{render, smt_commented};
use crate::compiler::program::flat::{Flat, Test};
use crate::compiler::program::test_lowering::{Digit, Kind};
use crate::compiler::program::{Machine, Program, Selection, Update};
use terms::{Sort, applied};

const INDENT: &str = "             ";

/// How a style writes its clauses. The default methods give the plain style.
pub trait ClauseStyle {
    /// Returns the sort for a number with this many bits.
    fn sort(&self, _bits: usize) -> Sort {
        Sort::Int
    }

    /// Returns a term with the same value as `term`.
    fn integer(&self, term: String) -> String {
        term
    }

    fn formula(&self, formula: String) -> String {
        formula
    }

    fn has(&self, _predicate: ExtraPredicate) -> bool {
        false
    }
}

/// An extra predicate, which splits a clause in two.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ExtraPredicate {
    Started,
    /// This splits the step, and the registers' ranges are tested only in the second clause.
    Stepped,
    Arrived,
}

impl ExtraPredicate {
    pub fn name(self) -> &'static str {
        ["started", "stepped", "arrived"][self as usize]
    }
}

/// Returns conditions, in this style, that together say that a term lies in a range.
fn within(style: &dyn ClauseStyle, sort: Sort, term: &str, range: &Range) -> Vec<String> {
    sort.within(&style.integer(term.to_owned()), range).into_iter().map(|condition| style.formula(condition)).collect()
}

#[derive(Template)]
#[template(path = "horn.smt2", escape = "none")]
struct Source<'a> {
    header: &'a [String],
    meaning: &'a str,
    legend: Vec<(String, &'a Name)>,
    predicates: Vec<&'static str>,
    sorts: String,
    clauses: Vec<Clause<'a>>,
}

/// The predicate's parameters.
struct Parameters(Vec<(String, Sort)>);

impl Parameters {
    fn sorts(&self) -> String {
        self.0.iter().map(|(_, sort)| sort.to_string()).collect::<Vec<_>>().join(" ")
    }

    fn variables(&self, suffix: &str) -> String {
        self.0.iter().map(|(name, sort)| format!("({name}{suffix} {sort})")).collect::<Vec<_>>().join(" ")
    }

    fn atom(&self, predicate: &str, suffix: &str) -> String {
        format!("({predicate}{})", self.0.iter().map(|(name, _)| format!(" {name}{suffix}")).collect::<String>())
    }

    fn reach(&self, suffix: &str) -> String {
        self.atom("reach", suffix)
    }

    /// Splits the clause at `predicate`, if the style has that predicate. The second clause gets the `later`
    /// conditions.
    fn split_clause<'a>(
        &self,
        style: &dyn ClauseStyle,
        predicate: ExtraPredicate,
        mut clause: Clause<'a>,
        later: Vec<Conditions<'a>>,
    ) -> Vec<Clause<'a>> {
        if !style.has(predicate) {
            return vec![clause];
        }
        let mut onward =
            Clause { premise: Some(self.atom(predicate.name(), "")), ..self.clause("And on from there.", later) };
        if predicate == ExtraPredicate::Arrived {
            onward.head = clause.head;
        }
        clause.head = self.atom(predicate.name(), if predicate == ExtraPredicate::Stepped { "_next" } else { "" });
        vec![clause, onward]
    }

    fn clause<'a>(&self, title: &'a str, conditions: Vec<Conditions<'a>>) -> Clause<'a> {
        Clause {
            title,
            variables: self.variables(""),
            premise: None,
            constants: Vec::new(),
            conditions,
            head: self.reach(""),
        }
    }

    fn query<'a>(&self, conditions: Vec<Conditions<'a>>) -> Clause<'a> {
        Clause { premise: Some(self.reach("")), head: "false".to_owned(), ..self.clause("The target.", conditions) }
    }
}

/// The conditions on one line, with an optional label that says what they are about.
type Conditions<'a> = (Vec<String>, Option<&'a Name>);

struct Clause<'a> {
    title: &'a str,
    variables: String,
    premise: Option<String>,
    /// Long numbers that the conditions use by name.
    constants: Vec<(String, Int)>,
    conditions: Vec<Conditions<'a>>,
    head: String,
}

impl Clause<'_> {
    /// Returns the clause's body. CHC-COMP's format checker requires a conjunction of the predicate and at most one
    /// formula.
    fn body(&self) -> String {
        let lines: Vec<&Conditions<'_>> = self.conditions.iter().filter(|line| !line.0.is_empty()).collect();
        let mut formula = String::new();
        for (conditions, label) in &lines {
            formula.extend(label.map(|label| format!("\n{INDENT}; {}", comment(label))));
            formula += &format!("\n{INDENT}{}", wrapped(&conditions.join(" "), &format!("{INDENT}  ")));
        }
        formula = match lines.iter().map(|line| line.0.len()).sum() {
            0 if self.premise.is_none() => " true".to_owned(),
            1 if lines[0].1.is_none() => format!(" {}", formula.trim_start()),
            0 | 1 => formula,
            _ => format!("\n           (and{formula})"),
        };
        for (name, value) in &self.constants {
            formula = format!(" (let (({name} {value})){formula})");
        }
        format!("(and{}{formula})", self.premise.as_ref().map(|premise| format!(" {premise}")).unwrap_or_default())
    }
}

pub fn write(program: &Program, style: &dyn ClauseStyle, out: &mut dyn Write) -> io::Result<()> {
    match program {
        Program::Looping(machine) => render(&looping(machine, style), out),
        Program::Flat(program) => render(&flat(program, style), out),
    }
}

fn predicates(style: &dyn ClauseStyle, extras: &[ExtraPredicate]) -> Vec<&'static str> {
    ["reach"]
        .into_iter()
        .chain(extras.iter().filter(|&&predicate| style.has(predicate)).map(|predicate| predicate.name()))
        .collect()
}

fn looping<'a>(machine: &'a Machine, style: &dyn ClauseStyle) -> Source<'a> {
    let sorts: Vec<Sort> = machine.extents().iter().map(|extent| style.sort(extent.bits)).collect();
    let picks = machine.selection == Selection::ExactlyOne;
    let input_sort = if picks { style.sort(machine.input_widths()[0] + 1) } else { Sort::Bool };
    let registers = || machine.registers.iter().zip(sorts.iter().copied());
    let inputs = machine.input_names().into_iter().map(|name| (name, input_sort));
    let parameters =
        Parameters(registers().map(|(register, sort)| (register.name.to_string(), sort)).chain(inputs).collect());

    let is_taken = |choice: usize| match machine.choices[choice].guard {
        _ if picks => format!("(= pick_next {})", input_sort.constant(&choice.into())),
        Some(guard) => {
            let is_open = sorts[guard].within(&machine.registers[guard].name, &Range::at_least(1));
            format!("(and d{}_next {})", choice + 1, is_open[0])
        }
        None => format!("d{}_next", choice + 1),
    };
    let mut step = Vec::from_iter(
        picks.then(|| (input_sort.within("pick_next", &Range::between(0, machine.choices.len() - 1)), None)),
    );
    let mut later = Vec::new();
    for ((register, sort), effects) in registers().zip(machine.effects_by_register()) {
        let amounts = effects.into_iter().map(|(choice, amount)| sort.amount_if(&is_taken(choice), amount));
        let sum = sort.sum(&[register.name.to_string()].into_iter().chain(amounts).collect::<Vec<_>>());
        let next = format!("{}_next", register.name);
        step.push((
            vec![style.formula(update(register.update, sort, &next, &style.integer(sum)))],
            Some(&register.label),
        ));
        let range = Range::between(register.min.clone(), register.max.clone());
        match style.has(ExtraPredicate::Stepped) {
            true => later.push((within(style, sort, &register.name, &range), None)),
            false => step.push((within(style, sort, &next, &range), None)),
        }
    }
    let target = registers().flat_map(|(register, sort)| within(style, sort, &register.name, &register.target));
    let step = Clause {
        variables: format!("{}\n                 {}", parameters.variables(""), parameters.variables("_next")),
        premise: Some(parameters.reach("")),
        head: parameters.reach("_next"),
        ..parameters.clause("A step.", step)
    };
    let choices = machine.choices.iter().enumerate().map(|(index, choice)| {
        (if picks { format!("pick = {index}") } else { format!("d{}", index + 1) }, &choice.label)
    });
    Source {
        header: &machine.header,
        meaning: "the registers and the choices of the step that led to them",
        legend: machine
            .registers
            .iter()
            .map(|register| (register.name.to_string(), &register.label))
            .chain(choices)
            .collect(),
        sorts: parameters.sorts(),
        predicates: predicates(style, &[ExtraPredicate::Started, ExtraPredicate::Stepped, ExtraPredicate::Arrived]),
        clauses: [
            (
                ExtraPredicate::Started,
                parameters.clause("The start.", vec![(start(machine, &sorts), None)]),
                Vec::new(),
            ),
            (ExtraPredicate::Stepped, step, later),
            (ExtraPredicate::Arrived, parameters.query(vec![(target.collect(), None)]), Vec::new()),
        ]
        .into_iter()
        .flat_map(|(predicate, clause, later)| parameters.split_clause(style, predicate, clause, later))
        .collect(),
    }
}

/// Returns the equations for the initial state. Registers that start at the same value share an equation, which avoids
/// a nested `and` if they all do.
fn start(machine: &Machine, sorts: &[Sort]) -> Vec<String> {
    let mut names_by_value: IndexMap<String, Vec<String>> = IndexMap::new();
    for (register, sort) in machine.registers.iter().zip(sorts) {
        names_by_value.entry(sort.constant(&register.initial)).or_default().push(register.name.to_string());
    }
    names_by_value.into_iter().map(|(value, names)| format!("(= {} {value})", names.join(" "))).collect()
}

/// Returns a formula that defines `next`, given the `sum` of the register and the step's effects.
fn update(update: Update, sort: Sort, next: &str, sum: &str) -> String {
    let one = sort.constant(&Int::ONE);
    match (update, sort) {
        (Update::Keep, _) => format!("(= {next} {sum})"),
        (Update::Halve, Sort::Bits(_)) => format!("(= {next} (bvashr {sum} {one}))"),
        (Update::HalveEven, Sort::Bits(_)) => {
            format!("(let ((sum {sum})) (and (= {next} (bvashr sum {one})) (= ((_ extract 0 0) sum) #b0)))")
        }
        (Update::Halve, _) => format!("(let ((odd (- {sum} (* 2 {next})))) (and (>= odd 0) (<= odd 1)))"),
        (Update::HalveEven, _) => format!("(= (* 2 {next}) {sum})"),
    }
}

fn flat<'a>(flat: &'a Flat, style: &dyn ClauseStyle) -> Source<'a> {
    let sort_of =
        |variable: usize| if flat.is_bit(variable) { Sort::Bool } else { style.sort(flat.variables[variable].digits) };
    let digit = |digit: Digit| match flat.name_of(digit.variable) {
        name if digit.value => name,
        name => format!("(not {name})"),
    };
    let sum_within = |test: &Test, range: &Range| {
        let (least, greatest) = flat.span(&test.terms);
        let ends = [&least, &greatest].into_iter().chain(&range.lower).chain(&range.upper);
        let sort = style.sort(1 + ends.map(Int::bits).max().unwrap_or(0));
        let term = |(variable, factor): &Term| match (flat.name_of(*variable), sort_of(*variable), sort) {
            (name, Sort::Bool, _) => sort.amount_if(&name, factor),
            (name, Sort::Bits(own), Sort::Bits(width)) => {
                sort.product(factor, &format!("((_ zero_extend {}) {name})", width - own))
            }
            (name, ..) => sort.product(factor, &name),
        };
        within(style, sort, &sort.sum(&test.terms.iter().map(term).collect::<Vec<_>>()), range)
    };
    let join = |kind, operands: Vec<String>| applied(if kind == Kind::All { "and" } else { "or" }, &operands);
    let body = Body::of(flat, &Syntax::of_text(&digit, join), sum_within);
    let parameters =
        Parameters((0..flat.variables.len()).map(|variable| (flat.name_of(variable), sort_of(variable))).collect());

    // A bit-vector needs no bounds, because it has exactly the variable's binary digits.
    let has_limits = style.sort(1) == Sort::Int;
    let limited = flat.names().into_iter().zip(body.limit_of).filter(|_| has_limits);
    let limits = limited
        .filter_map(|(name, limit)| Some((vec![format!("(>= {name} 0)"), format!("(<= {name} {})", limit?)], None)));
    let tests =
        body.formulas.into_iter().zip(&flat.tests).map(|(formula, test)| (with_gates(formula), Some(&test.label)));
    let constants = if has_limits { body.limits } else { Vec::new() };
    Source {
        header: &flat.header,
        meaning: "the values that pass every test",
        legend: flat.names().into_iter().zip(flat.variables.iter().map(|variable| &variable.label)).collect(),
        sorts: parameters.sorts(),
        predicates: predicates(style, &[ExtraPredicate::Started, ExtraPredicate::Arrived]),
        clauses: [
            (
                ExtraPredicate::Started,
                Clause { constants, ..parameters.clause("The tests.", limits.chain(tests).collect()) },
            ),
            (ExtraPredicate::Arrived, parameters.query(Vec::new())),
        ]
        .into_iter()
        .flat_map(|(predicate, clause)| parameters.split_clause(style, predicate, clause, Vec::new()))
        .collect(),
    }
}

fn with_gates(Formula { definitions, conditions }: Formula<String>) -> Vec<String> {
    if definitions.is_empty() {
        return conditions;
    }
    let lets: String = definitions.iter().map(|(name, value)| format!("(let (({name} {value})) ")).collect();
    vec![format!("{lets}{}{}", applied("and", &conditions), ")".repeat(definitions.len()))]
}
