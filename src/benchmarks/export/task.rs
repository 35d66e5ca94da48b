//! Builds a task, which is one model in one encoding, style and property, as the files that a competition takes.

use std::io::Write;

use super::expected_verdicts::ModelWithAnswer;
use super::folder::Credit;
use super::suite::{Language, Suite};
use super::{Options, java_layout};
use crate::base::error::{Attempt, Error, Result};
use crate::base::range::Range;
use crate::base::text::{ascii, sha256};
use crate::compiler::emit::idioms::Feature;
use crate::compiler::emit::{
    self, DataModel, Format, Idiom, Printed, ProgramTree, Property, Rendering, Style, Variation, choices,
};
use crate::compiler::encode::{Encoded, Encoding};
use crate::compiler::program::flat::Test;
use crate::compiler::program::{Flat, Program, Step};
use crate::model::Model;
use crate::model::write::{self, Target};
use crate::referee::Subject;

/// The encoding, style and property with which a model becomes a task.
#[derive(Clone, Copy, Debug)]
pub struct Form {
    pub encoding: Encoding,
    pub style: Style,
    pub property: Property,
}

impl Form {
    /// Fails if the suite has no task of this form.
    pub fn check(self, suite: Suite) -> Result<()> {
        let formats: Vec<Format> = suite.languages().iter().map(|language| language.protocol()).collect();
        emit::check_encoding(self.encoding, &formats, self.style, self.property)?;
        if self.encoding == Encoding::Concurrent && self.property == Property::ValidMemcleanup {
            return Err(Error::new("SV-COMP runs no concurrent task for valid-memcleanup"));
        }
        Ok(())
    }

    pub fn has_threads(self) -> bool {
        self.encoding == Encoding::Concurrent || self.property == Property::NoDataRace
    }
}

pub struct Task {
    pub form: Form,
    pub is_feasible: bool,
    pub encoded: Encoded,
    pub files: Vec<(Language, Printed)>,
    /// A hash of the program that ignores its names and comments, for detecting duplicate tasks.
    pub fingerprint: String,
    /// Notes for the task's lines in the manifest.
    pub notes: Vec<String>,
    pub data_model: DataModel,
    pub idioms: Vec<&'static Idiom>,
    pub rendering: Rendering,
    /// The syntax tree, if the task has idioms or if its harness depends on its property.
    pub tree: Option<ProgramTree>,
}

impl Task {
    pub fn of(answered: &ModelWithAnswer, form: Form, options: &Options) -> Result<Attempt<Task>> {
        let ModelWithAnswer { model, credit, twin, .. } = answered;
        let is_feasible = answered.is_feasible();
        let mut encoded = match twin {
            Some(twin) => Encoded::beside_twin(model, &twin.model, form.encoding),
            None => Encoded::of_model(model, form.encoding),
        };
        if let Err(error) = form.property.check(&encoded.program) {
            return Ok(Attempt::Missed(error.to_string()));
        }
        encoded.program.header_mut().splice(..0, credit.lines.iter().cloned().chain([String::new()]));
        let fingerprint = fingerprint(&encoded.program);
        // Each task of a set draws its own idioms, but twins draw the same ones.
        let own_seed = u64::from_str_radix(&fingerprint[..8], 16).expect("a hash is hexadecimal");
        let seed = options.variation.seed ^ twin.as_ref().map_or(own_seed, |twin| twin.seed);
        let variation = Variation { seed, ..options.variation.clone() }.under(form.property).in_encoding(form.encoding);
        let rendering = Rendering { variation, property: form.property, ..form.style.into() };
        let mut files = Vec::new();
        let mut notes = Vec::new();
        for &language in options.suite.languages().iter().filter(|language| form.style.suits(language.protocol())) {
            let mut printed = Printed::default();
            match (language, &encoded.program) {
                (Language::Program(format), program) => match emit::check_size(program, format) {
                    Ok(()) => printed = emit::print(program, format, &rendering)?,
                    Err(error) => return Ok(Attempt::Missed(error.to_string())),
                },
                (Language::Smt, _) => printed.text = smt_script(model, credit, is_feasible, &options.date)?.into(),
                (Language::Opb, Program::Flat(flat)) => write_opb(flat, &mut printed.text)?,
                (Language::Opb, Program::Looping(_)) => unreachable!("the suites of models have the flat encoding"),
            }
            if language == Language::Program(Format::Java) {
                match java_layout::laid_out(&printed) {
                    Some(laid_out) => printed = laid_out,
                    None => notes.push("it could not be laid out; run google-java-format on it".to_owned()),
                }
            }
            files.push((language, printed));
        }
        let format = files[0].0.protocol();
        let tree = (form.style == Style::Varied || form.property != Property::UnreachCall)
            .then(|| ProgramTree::of(&encoded.program, format, &rendering))
            .flatten();
        let idioms = tree.as_ref().map(ProgramTree::idioms).unwrap_or_default();
        let data_model = rendering.variation.platform.data_model;
        Ok(Attempt::Done(Task {
            form,
            is_feasible,
            fingerprint,
            encoded,
            files,
            notes,
            data_model,
            idioms,
            rendering,
            tree,
        }))
    }

    pub fn uses(&self, feature: Feature) -> bool {
        self.idioms.iter().any(|idiom| idiom.uses(feature))
    }

    /// Returns the task's programs that have idioms, for the referee to run. `run` is a run that reaches the target.
    pub fn subjects<'a>(&'a self, run: Option<&'a [Step]>) -> impl Iterator<Item = Subject<'a>> {
        let program = &self.encoded.program;
        self.files.iter().filter(|_| self.form.style == Style::Varied).map(move |(language, printed)| Subject {
            format: language.protocol(),
            program,
            text: &printed.text,
            tree: self.tree.clone(),
            is_reachable: self.is_feasible,
            run,
            choices: run.map(|run| choices::values_of(program, run)),
        })
    }

    /// Returns the number of steps that a bounded checker must unwind, or `None` if that is too large to count.
    pub fn steps(&self) -> Option<u64> {
        let loop_bounds = self.files.iter().map(|(_, printed)| printed.map.loop_bound);
        self.encoded.program.complete_depth().map(|depth| loop_bounds.fold(depth, u64::max))
    }

    /// Returns the program in C or Java without its comments.
    pub fn code(&self) -> String {
        let text = String::from_utf8_lossy(&self.files[0].1.text);
        let comment = regex_lite::Regex::new(r"(?s)/\*.*?\*/").expect("the pattern is valid");
        comment.replace_all(&text, "").into_owned()
    }
}

fn smt_script(model: &Model, credit: &Credit, is_feasible: bool, date: &str) -> Result<String> {
    let script = write::to_text(model, Target::Smt2)?;
    let (comments, body) = script.split_once("(set-logic QF_LIA)\n").expect("each script sets its logic");
    let plain = |text: &str| text.replace(['|', '\\', '"'], "");
    let license = plain(&credit.licenses.join(" AND "));
    let license = if spdx::license_id(&license).is_some() {
        format!("https://spdx.org/licenses/{license}.html")
    } else {
        license
    };
    let lines = [
        "(set-info :smt-lib-version 2.6)\n(set-logic QF_LIA)\n(set-info :source |".to_owned(),
        format!("Generated by: {}\nGenerated on: {date}", plain(&credit.holders.join(", "))),
        format!(
            "Generator: ilp2bp {}\nApplication: Exact feasibility of integer linear programs\n|)",
            env!("CARGO_PKG_VERSION")
        ),
        format!("(set-info :license \"{license}\")\n(set-info :category \"crafted\")"),
        format!("(set-info :status {})", if is_feasible { "sat" } else { "unsat" }),
    ];
    Ok(format!("{}\n{}{comments}{body}(exit)\n", lines.join("\n"), credit.behind(";")))
}

/// Writes a model as OPB. It starts from the flat program, because all its variables are bounded. OPB's variables `x1`,
/// `x2`, … are their binary digits.
fn write_opb(flat: &Flat, out: &mut dyn Write) -> Result<()> {
    let mut model = Model::new();
    for (index, variable) in flat.variables.iter().enumerate() {
        model.intern(&format!("v{}", index + 1), Range::between(0, variable.largest()));
    }
    for test in &flat.tests {
        model.push_row(None, test.terms.clone(), test.range.clone());
    }
    let text = write::to_text(&model, Target::Opb)?;
    let (counts, rest) = text.split_once('\n').expect("the counts are the first line");
    let credit: String =
        flat.header.iter().take_while(|line| !line.is_empty()).map(|line| format!("* {line}\n")).collect();
    Ok(write!(out, "{counts}\n{}{rest}", ascii(credit))?)
}

fn fingerprint(program: &Program) -> String {
    let program = match program {
        Program::Looping(machine) => machine,
        Program::Flat(flat) => {
            let sum = |test: &Test| crate::base::linear::show(&test.terms, |index| format!("x{index}")).to_string();
            let tests: String = flat.tests.iter().map(|test| format!("{}\n", test.range.around(sum(test)))).collect();
            return sha256(format!("{:?}\n{tests}", program.input_widths()).as_bytes());
        }
    };
    let registers = program.registers.iter().map(|register| {
        format!(
            "{} {} {} {:?} {}\n",
            register.initial,
            register.min,
            register.max,
            register.update,
            register.target.around("r")
        )
    });
    let choices = program.choices.iter().map(|choice| {
        format!("{:?} {}\n", choice.guard, crate::base::linear::show(&choice.effects, |index| format!("r{index}")))
    });
    let limits = program.move_limits.iter().map(|limits| format!("{limits:?}\n"));
    sha256(registers.chain(choices).chain(limits).collect::<String>().as_bytes())
}
