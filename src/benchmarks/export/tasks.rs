//! The tasks of one model: programs, task definitions and witnesses.

use std::collections::BTreeSet;
use std::path::Path;

use askama::Template;
use rustc_hash::{FxHashMap, FxHashSet};

use super::answers::{Answer, Answered};
use super::folder::{Credit, Folder};
use super::manifest::Entry;
use super::{Options, Suite, TASKS, benchexec, sv_witness};
use crate::base::error::Result;
use crate::base::int::{Int, IntExt};
use crate::base::text::{printable, sha256};
use crate::compiler::circuit::stored_width;
use crate::compiler::emit::{self, Format, Style, aiger};
use crate::compiler::encode::{Encoded, Encoding};
use crate::compiler::program::flat::Test;
use crate::compiler::program::{Program, Step, witness};
use crate::model::read::unpacked_path;
use crate::model::write::{self, Target};

/// Values of inputs in a stored witness. One in SV-COMP's format takes some 300 bytes.
const MAX_C_WITNESS_VALUES: usize = 20_000;
const MAX_CIRCUIT_WITNESS_VALUES: usize = 500_000;

#[derive(Template)]
#[template(path = "export/task.yml", escape = "none")]
struct Definition<'a> {
    credit: &'a Credit,
    input: &'a str,
    property: &'a str,
    is_safe: bool,
    /// `None` for a model.
    suite: Option<Suite>,
}

pub struct Tasks<'a> {
    folder: &'a Folder<'a>,
    options: &'a Options,
    tell: &'a dyn Fn(&str),
    /// In lower case, because names must differ on every file system.
    stems: FxHashSet<String>,
    /// The first task with each program.
    programs: FxHashMap<String, String>,
    pub entries: Vec<Entry>,
    pub count: usize,
    /// The licence expressions of the tasks so far.
    pub licenses: BTreeSet<String>,
}

impl<'a> Tasks<'a> {
    pub fn new(folder: &'a Folder<'a>, options: &'a Options, tell: &'a dyn Fn(&str)) -> Tasks<'a> {
        Tasks {
            folder,
            options,
            tell,
            stems: FxHashSet::default(),
            programs: FxHashMap::default(),
            entries: Vec::new(),
            count: 0,
            licenses: BTreeSet::new(),
        }
    }

    fn fresh_stem(&mut self, source: &str, suffix: &str) -> String {
        let path = unpacked_path(Path::new(source));
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let plain: String =
            stem.chars().take(100).map(|c| if c.is_ascii_alphanumeric() || c == '-' { c } else { '_' }).collect();
        let plain =
            if plain.starts_with(|c: char| c.is_ascii_alphanumeric()) { plain } else { format!("model{plain}") }
                + suffix;
        let mut candidates = std::iter::once(plain.clone()).chain((2u64..).map(|number| format!("{plain}-{number}")));
        candidates
            .find(|candidate| self.stems.insert(candidate.to_ascii_lowercase()))
            .expect("there are names without end")
    }

    fn leave_out(&mut self, mut entry: Entry, source: &str, why: &str) {
        (self.tell)(&format!("warning: {}: left out: {why}", printable(source)));
        entry.push(("note", format!("left out: {why}")));
        self.entries.push(entry);
    }

    pub fn add(&mut self, answered: &Answered) -> Result<()> {
        let Answered { source, model, credit, .. } = answered;
        answered.warnings.iter().for_each(|warning| (self.tell)(warning));
        let sizes =
            [("variables", model.variables.len()), ("rows", model.constraints.len()), ("nonzeros", model.nonzeros())];
        let mut entry: Entry = sizes
            .into_iter()
            .map(|(column, size)| (column, size.to_string()))
            .chain([("source", source.clone())])
            .collect();
        let answer = match &answered.answer {
            Ok(answer) => answer,
            Err(why) => {
                entry.push(("expected", "unknown".to_owned()));
                self.leave_out(entry, source, why);
                return Ok(());
            }
        };
        let expected = if answer.solution.is_some() { "feasible" } else { "infeasible" };
        entry.extend([
            ("expected", expected.to_owned()),
            ("established_by", answer.established_by.clone()),
            ("reason", answer.reason.clone()),
        ]);
        if model.rounded.in_rows.is_some() {
            entry.push((
                "note",
                "the label is for the digits as written, and some look like rounded fractions".to_owned(),
            ));
        }
        let (stem, count_before) = (self.fresh_stem(source, answered.suffix), self.count);
        let style =
            if self.options.style == Style::Plain { String::new() } else { format!("-{}", self.options.style.name()) };
        entry.push(("style", self.options.style.name().to_owned()));
        for &encoding in &self.options.encodings {
            self.add_task(&format!("{stem}-{}{style}", encoding.name()), answered, answer, encoding, entry.clone())?;
        }
        if self.count == count_before {
            return Ok(());
        }
        self.licenses.extend(credit.licenses.iter().cloned());
        let original = format!("{TASKS}/original/{stem}.lp");
        self.folder.write(&original, credit.behind("\\") + &write::to_text(model, Target::Lp)?)?;
        let (input, property) = (&format!("../../{original}"), &format!("../../{}", benchexec::MODEL_PROPERTY));
        let definition = Definition { credit, input, property, is_safe: answer.solution.is_none(), suite: None };
        self.folder.render(&format!("benchexec/models/{stem}.yml"), &definition)
    }

    fn add_task(
        &mut self,
        name: &str,
        answered: &Answered,
        answer: &Answer,
        encoding: Encoding,
        mut entry: Entry,
    ) -> Result<()> {
        let (suite, credit) = (self.options.suite, &answered.credit);
        let mut encoded = Encoded::of_model(&answered.model, encoding);
        entry.push(("encoding", encoding.name().to_owned()));
        if let Err(error) = suite.formats().iter().try_for_each(|&format| emit::check_size(&encoded.program, format)) {
            self.leave_out(entry, &answered.source, &error.to_string());
            return Ok(());
        }
        let first = self.programs.entry(fingerprint(&encoded.program)).or_insert_with(|| name.to_owned()).clone();
        if first != name {
            self.leave_out(entry, &answered.source, &format!("the same task as {first}"));
            return Ok(());
        }
        encoded.program.header_mut().splice(..0, credit.lines.iter().cloned().chain([String::new()]));
        let program = &encoded.program;
        entry.push(("state_bits", program.registers().iter().map(stored_width).sum::<usize>().to_string()));
        entry.extend(program.complete_depth().map(|depth| ("completeness_depth", depth.to_string())));
        let run =
            answer.solution.as_ref().and_then(|solution| self.counterexample(name, &encoded, solution, &mut entry));

        for &format in suite.formats().iter().filter(|&&format| self.options.style.suits(format)) {
            let file = format!("{name}.{}", format.extension());
            let mut text = Vec::new();
            emit::write(program, format, self.options.style, &mut text)?;
            self.folder.write(&format!("{TASKS}/{file}"), &text)?;
            if format == Format::Aiger {
                self.folder.write_credit_for(&format!("{TASKS}/{file}"), credit)?;
            }
            let property = &format!("../{}", suite.property().0);
            let definition =
                Definition { credit, input: &file, property, is_safe: answer.solution.is_none(), suite: Some(suite) };
            self.folder
                .render(&format!("{TASKS}/{}.yml", if suite == Suite::Hwmcc { &file } else { name }), &definition)?;
            let witness = match &run {
                Some(run) => self.write_witness(name, format, program, &text, run, credit)?,
                None => String::new(),
            };
            let own = [
                ("file", format!("{TASKS}/{file}")),
                ("bytes", text.len().to_string()),
                ("sha256", sha256(&text)),
                ("witness", witness),
            ];
            self.entries.push(entry.iter().cloned().chain(own).collect());
        }
        self.count += 1;
        Ok(())
    }

    /// The run for a solution, if the suite has a witness format and the run is short enough.
    fn counterexample(&self, name: &str, encoded: &Encoded, solution: &[Int], entry: &mut Entry) -> Option<Vec<Step>> {
        let point = encoded.system_point(solution);
        let length = encoded.run_length(&point);
        let limit = if self.options.suite == Suite::Svcomp { MAX_C_WITNESS_VALUES } else { MAX_CIRCUIT_WITNESS_VALUES };
        let skip = |why: String, entry: &mut Entry| {
            entry.push(("counterexample_depth", length.to_string()));
            if self.options.suite != Suite::Chc {
                let note = format!("the witness is skipped: {why}");
                (self.tell)(&format!("note: {name}: {note}"));
                entry.push(("note", note));
            }
            None
        };
        let widths = encoded.program.input_widths();
        if &length * widths.len() > limit.into() {
            return skip(format!("its {length} steps are too many to store"), entry);
        }
        if encoded.encoding == Encoding::Flat && point.iter().zip(&widths).any(|(value, &width)| value.bits() > width) {
            return skip("the known solution has more digits than the program needs".to_owned(), entry);
        }
        // The replay also cuts the run at its first visit to the target, where a C task ends.
        let run = encoded.program.replay(&encoded.run_of(&point)).expect("the encodings keep a run for every solution");
        entry.push(("counterexample_depth", run.len().to_string()));
        Some(run)
    }

    /// Returns the witness's path in the set.
    fn write_witness(
        &self,
        name: &str,
        format: Format,
        program: &Program,
        text: &[u8],
        run: &[Step],
        credit: &Credit,
    ) -> Result<String> {
        let mut content = Vec::new();
        match format {
            Format::C => {
                return sv_witness::write(self.folder, name, program, &String::from_utf8_lossy(text), run, credit);
            }
            Format::Btor2 => witness::write_btor2(program, run, &mut content)?,
            Format::Aiger => witness::write_aiger(program, aiger::latch_count(program), run, &mut content)?,
            _ => return Ok(String::new()),
        }
        let path = format!("witnesses/{name}.{}.wit", format.extension());
        self.folder.write_credit_for(&path, credit)?;
        self.folder.write(&path, content).map(|()| path)
    }
}

/// A hash of what a program does, apart from its labels.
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
    sha256(registers.chain(choices).collect::<String>().as_bytes())
}
