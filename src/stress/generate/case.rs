//! A test case for a checker: a model whose answer is certain, and the way in which its program is written.

use std::time::Duration;

use crate::base::error::Result;
use crate::base::int::{Int, IntExt};
use crate::base::range::Range;
use crate::checkers::{ToolOption, ToolOptions};
use crate::compiler::emit::{
    self, Format, Idiom, Printed, ProgramTree, Property, Rendering, Style, Variation, choices,
};
use crate::compiler::encode::{Encoded, Encoding};
use crate::compiler::program::Step;
use crate::instance::Instance;
use crate::model::Model;
use crate::referee::{Referee, Ruling, Subject};
use crate::solver::check::{CheckOptions, Report, Verdict, check};
use crate::solver::prove::verified_refutation;

/// A model that takes the embedded engines longer than this is skipped. Nearly all take milliseconds, so a seed gives
/// the same models on a slow machine.
const ANSWER_TIME: Duration = Duration::from_secs(5);
const MAX_RUN_LENGTH: u64 = 10_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Form {
    pub encoding: Encoding,
    pub style: Style,
    pub property: Property,
}

impl std::fmt::Display for Form {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}, {}", self.encoding.name(), self.style.name())?;
        if self.property.asked() == self.property { Ok(()) } else { write!(f, ", {}", self.property.row().name) }
    }
}

#[derive(Clone)]
pub enum Truth {
    /// A solution, and a run of the program that the interpreter has followed to the target.
    Feasible { solution: Vec<Int>, run: Vec<Step> },
    /// A VIPR certificate that the built-in verifier has accepted.
    Infeasible { certificate: Vec<u8> },
}

#[derive(Clone)]
pub struct Case {
    pub model: Model,
    pub form: Form,
    pub truth: Truth,
    pub variation: Variation,
    pub options: Vec<&'static ToolOption>,
    /// The reduced program, which the tool gets in place of the model's own.
    pub reduced: Option<Reduced>,
}

#[derive(Clone)]
pub struct Reduced {
    pub program_tree: ProgramTree,
    /// The choices that lead to the target, if it is reachable.
    pub choices: Option<Vec<u64>>,
    /// Whether only comments and idioms were removed, so that the program still runs as its model's program does.
    pub is_of_model: bool,
}

/// A program as the tool gets it, with the correct answer.
#[derive(Clone)]
pub struct Question {
    pub printed: Printed,
    pub is_reachable: bool,
    /// Whether the program makes the same choices as its model's program, so that its evidence can be judged.
    pub is_of_model: bool,
}

/// Converts an instance into a model with numbered names.
pub fn model_of(instance: &Instance) -> Model {
    let mut model = Model::numbered(instance.columns.iter().map(|column| column.range.clone()));
    for row in &instance.rows {
        model.push_row(None, row.terms.clone(), row.range.clone());
    }
    model
}

pub fn solve(model: &Model) -> Result<Report> {
    check(model, &CheckOptions::repeatable(Some(ANSWER_TIME)))
}

/// Returns a run to the target within the completeness depth, so that even a bounded checker must find it.
fn run_for(encoded: &Encoded, solution: &[Int]) -> Option<Vec<Step>> {
    let point = encoded.system_point(solution);
    let longest = encoded.program.complete_depth().map_or(MAX_RUN_LENGTH, |depth| depth.min(MAX_RUN_LENGTH));
    (encoded.run_length(&point) <= longest.into()).then(|| encoded.program.replay(&encoded.run_of(&point)).ok())?
}

impl Case {
    /// Returns a case for the model, or `None` unless it is certain that the model has the answer `is_feasible`.
    pub fn of(model: Model, form: Form, is_feasible: bool) -> Result<Option<Case>> {
        let report = solve(&model)?;
        let truth = match report.verdict {
            Verdict::Feasible if is_feasible => {
                let solution = report.whole_point();
                run_for(&Encoded::of_model(&model, form.encoding), &solution)
                    .map(|run| Truth::Feasible { solution, run })
            }
            Verdict::Infeasible if !is_feasible => {
                verified_refutation(&model, ANSWER_TIME)?.done().map(|certificate| Truth::Infeasible { certificate })
            }
            _ => None,
        };
        Ok(truth.map(|truth| Case {
            model,
            form,
            truth,
            variation: Variation::default(),
            options: Vec::new(),
            reduced: None,
        }))
    }

    /// Returns the case `2 x = 2` or `2 x = 1` for a binary `x`, without idioms.
    pub fn smallest(form: Form, is_feasible: bool) -> Result<Option<Case>> {
        let mut model = Model::numbered([Range::BINARY]);
        model.push_row(None, vec![(0, 2.into())], Range::exactly(if is_feasible { 2 } else { 1 }));
        Ok(Case::of(model, form, is_feasible)?.map(|case| case.allowing(Vec::new())))
    }

    /// Returns the smallest case of this form whose target is reachable, to be run with these options.
    pub fn smallest_with_options(form: Form, options: ToolOptions<'_>) -> Result<Option<Case>> {
        Ok(Case::smallest(form, true)?.map(|case| Case { options: options.to_vec(), ..case }))
    }

    /// Returns a case for another model and form, with the same idioms and options. Returns `None` unless its answer is
    /// certainly the same too.
    pub fn with(&self, model: Model, form: Form) -> Result<Option<Case>> {
        let case = Case::of(model, form, self.solution().is_some())?;
        Ok(case.map(|case| Case { variation: self.variation.clone(), options: self.options.clone(), ..case }))
    }

    pub fn allowing(&self, idioms: Vec<&'static Idiom>) -> Case {
        Case {
            variation: Variation { allowed: Some(idioms), most_idioms: usize::MAX, ..self.variation.clone() },
            ..self.clone()
        }
    }

    /// Returns the names of the case's parts, which are what can be left out of it: its idioms, and then its options.
    pub fn parts(&self, format: Format) -> Vec<&'static str> {
        let idioms = self.idioms(format).into_iter().map(|idiom| idiom.name);
        idioms.chain(self.options.iter().map(|option| option.name)).collect()
    }

    /// Returns the case with only the idioms and options that have these names.
    pub fn keeping(&self, parts: &[&str], format: Format) -> Case {
        let mut idioms = self.idioms(format);
        idioms.retain(|idiom| parts.contains(&idiom.name));
        let mut case = self.allowing(idioms);
        case.options.retain(|option| parts.contains(&option.name));
        case
    }

    fn rendering(&self) -> Rendering {
        Rendering { variation: self.variation.clone(), property: self.form.property, ..self.form.style.into() }
    }

    /// Returns the program's syntax tree, or `None` for a format that is not printed from a tree.
    pub fn program_tree(&self, format: Format) -> Option<ProgramTree> {
        match &self.reduced {
            Some(reduced) => Some(reduced.program_tree.clone()),
            None => ProgramTree::of(&self.encoded().program, format, &self.rendering()),
        }
    }

    pub fn printed(&self, format: Format) -> Printed {
        match &self.reduced {
            Some(reduced) => reduced.program_tree.printed(),
            None => emit::print(&self.encoded().program, format, &self.rendering()).expect("the format has the style"),
        }
    }

    pub fn question(&self, format: Format) -> Question {
        let is_of_model = self.reduced.as_ref().is_none_or(|reduced| reduced.is_of_model);
        Question { printed: self.printed(format), is_reachable: self.is_reachable(), is_of_model }
    }

    /// Returns whether the program that the tool gets can reach its target.
    pub fn is_reachable(&self) -> bool {
        self.reduced.as_ref().map_or(self.solution().is_some(), |reduced| reduced.choices.is_some())
    }

    pub fn idioms(&self, format: Format) -> Vec<&'static Idiom> {
        if self.form.style != Style::Varied {
            return Vec::new();
        }
        self.program_tree(format).map_or_else(|| self.variation.swarm(format), |program_tree| program_tree.idioms())
    }

    /// Returns the values that the program's choices must have to reach the target, or `None` if it is unreachable.
    pub fn choices_to_target(&self) -> Option<Vec<u64>> {
        match (&self.reduced, &self.truth) {
            (Some(reduced), _) => reduced.choices.clone(),
            (None, Truth::Feasible { run, .. }) => Some(choices::values_of(&self.encoded().program, run)),
            (None, Truth::Infeasible { .. }) => None,
        }
    }

    /// Returns whether the case can be written in the format, with the same choices that the tree interpreter makes.
    pub fn suits(&self, format: Format) -> bool {
        let program = self.encoded().program;
        let has_wide_port = format == Format::Verilog && program.input_widths().iter().any(|&width| width >= 64);
        self.form.style.suits(format)
            && emit::check_encoding(self.form.encoding, &[format], self.form.style, self.form.property).is_ok()
            && emit::check_size(&program, format).is_ok()
            && self.form.property.check(&program).is_ok()
            && !has_wide_port
    }

    /// Has the referee run the program without the tool. Returns `None` for a format that needs no referee.
    pub fn refereed(&self, referee: &Referee, format: Format) -> Result<Option<Ruling>> {
        self.as_subject(format, |subject| referee.rule(subject))
    }

    pub fn as_subject<T>(&self, format: Format, take: impl FnOnce(&Subject<'_>) -> T) -> T {
        let run = match &self.truth {
            Truth::Feasible { run, .. } => Some(&run[..]),
            Truth::Infeasible { .. } => None,
        };
        take(&Subject {
            format,
            program: &self.encoded().program,
            text: &self.printed(format).text,
            tree: self.program_tree(format),
            is_reachable: self.is_reachable(),
            run,
            choices: self.choices_to_target(),
        })
    }

    pub fn encoded(&self) -> Encoded {
        Encoded::of_model(&self.model, self.form.encoding)
    }

    pub fn solution(&self) -> Option<&[Int]> {
        match &self.truth {
            Truth::Feasible { solution, .. } => Some(solution),
            Truth::Infeasible { .. } => None,
        }
    }
}

/// Returns a measure of the model's size. Each step of shrinking must decrease it, which ensures termination.
pub fn size_of(model: &Model) -> (usize, usize, usize, usize, Int) {
    let instance = Instance::of(model);
    let missing_bounds = model.variables.values().filter(|range| !range.is_bounded()).count();
    let ends = instance.ranges().flat_map(|range| range.lower.iter().chain(&range.upper));
    let numbers = ends.chain(instance.rows.iter().flat_map(|row| &row.terms).map(|term| &term.1));
    // A negative number counts as a little larger than its opposite.
    let weight = numbers.map(|number| (number.magnitude() << 1) + Int::from(number.negative())).sum();
    (model.variables.len(), model.constraints.len(), model.nonzeros(), missing_bounds, weight)
}
