//! Shrinks a finding for as long as the tool still shows the fault: first its idioms and options, then its model, and
//! then its program.

mod command;
mod explanation;
mod isolation;
mod model;
mod program;
mod snippet;

use std::collections::HashSet;

pub use command::shortest_command;
pub use explanation::explanation;

use crate::base::error::Result;
use crate::compiler::emit::tree::Operator;
use crate::compiler::emit::{Format, ProgramTree, Style};
use crate::compiler::encode::Encoding;
use crate::instance::Instance;
use crate::referee::{Referee, Ruling};
use crate::stress::generate::case::{Case, Form, Reduced, model_of, size_of};
use crate::stress::judge::runner::{Finding, Frequency, Outcome, Runner};
use model::{PASSES, PASSES_WITH_IDIOMS, Pass};
use snippet::{Snippet, has_comparison};

/// The number of runs that a candidate gets if the fault is intermittent.
const RUNS_IF_UNSTEADY: usize = 4;
/// An upper bound on the places for idioms in a small program, in a format that has no syntax tree.
const MAX_SITES: usize = 128;

pub struct Reducer<'a> {
    pub finding: Finding,
    pub runner: &'a Runner<'a>,
    pub referee: &'a Referee,
}

impl Reducer<'_> {
    /// Replaces the finding's case with this one if the tool shows the same fault on it twice. Returns whether it did.
    fn takes(&mut self, case: Option<Case>) -> Result<bool> {
        // A much deeper program would only make the tool time out.
        let depth = |case: &Case| case.encoded().program.complete_depth().unwrap_or(u64::MAX);
        let most = depth(&self.finding.case).saturating_mul(2).max(16);
        let Some(case) = case.filter(|case| depth(case) <= most && !self.runner.is_over()) else { return Ok(false) };
        let Finding { kind, frequency, .. } = &self.finding;
        let runs = if frequency.faults == frequency.runs { 1 } else { RUNS_IF_UNSTEADY };
        let Some(first) = self.runner.repeat(&case, kind, 1, runs)? else { return Ok(false) };
        let Some(second) = self.runner.repeat(&case, kind, 1, runs)? else { return Ok(false) };
        let frequency = Frequency { faults: 2, runs: first.frequency.runs + second.frequency.runs };
        self.finding = Finding { frequency, ..second };
        Ok(true)
    }

    /// Removes the idioms and options that the fault does not need: first in halves, and finally one at a time.
    pub fn minimise_parts(&mut self) -> Result<()> {
        let mut size = self.finding.parts().len().div_ceil(2);
        while size > 0 {
            let mut first = 0;
            while first < self.finding.parts().len() {
                let mut rest = self.finding.parts();
                rest.drain(first..rest.len().min(first + size));
                if !self.takes(Some(self.finding.case.keeping(&rest, self.finding.format)))? {
                    first += size;
                }
            }
            size /= 2;
        }
        if self.finding.case.form.style == Style::Varied {
            self.finding.case = self.finding.case.allowing(self.finding.idioms());
        }
        Ok(())
    }

    pub fn shrink_model(&mut self) -> Result<()> {
        let has_idioms = !self.finding.idioms().is_empty();
        let keeps_model = self.finding.kind.is_about_evidence();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for pass in &PASSES[..if has_idioms && !keeps_model { PASSES_WITH_IDIOMS } else { PASSES.len() }] {
                has_changed |= self.apply(*pass)?;
            }
            for form in plainer_forms(self.finding.case.form).into_iter().filter(|_| !has_idioms) {
                let case = &self.finding.case;
                if self.takes(case.with(case.model.clone(), form)?)? {
                    has_changed = true;
                    break;
                }
            }
        }
        Ok(())
    }

    /// Applies a pass until no candidate is left, and returns whether the model changed. After a success the candidates
    /// are generated again, but the positions that have already failed are skipped.
    fn apply(&mut self, pass: Pass) -> Result<bool> {
        let mut failed = 0;
        let mut has_changed = false;
        loop {
            let case = &self.finding.case;
            let candidates = pass(&Instance::of(&case.model), case.solution());
            let Some(model) = candidates.get(failed).filter(|_| !self.runner.is_over()).map(model_of) else {
                return Ok(has_changed);
            };
            let smaller = if size_of(&model) < size_of(&case.model) { case.with(model, case.form)? } else { None };
            if self.takes(smaller)? {
                has_changed = true;
            } else {
                failed += 1;
            }
        }
    }

    pub fn shrink_program(&mut self) -> Result<()> {
        if self.tree().is_none() {
            return self.narrow_sites();
        }
        if self.finding.kind.is_about_evidence() {
            self.reduce_tree(&program::PASSES_THAT_KEEP_RUNS)?;
            self.look_for_wrong_verdict()?;
        }
        if !self.finding.kind.is_about_evidence() {
            self.reduce_tree(&program::PASSES)?;
            self.reduce_text()?;
        }
        Ok(())
    }

    fn tree(&self) -> Option<ProgramTree> {
        self.finding.case.program_tree(self.finding.format)
    }

    fn steps(&self) -> u64 {
        self.finding.case.encoded().program.complete_depth().unwrap_or(0)
    }

    fn case_with(&self, reduced: Reduced) -> Case {
        Case { reduced: Some(reduced), ..self.finding.case.clone() }
    }

    /// Tries to turn a finding about evidence into a wrong verdict. An idiom that spoils a trace usually spoils a
    /// verdict too, which a far smaller program can show.
    fn look_for_wrong_verdict(&mut self) -> Result<()> {
        let tree = self.tree().expect("it has a tree");
        let candidates = isolation::single_uses(&tree.statements).into_iter();
        for reduced in
            candidates.filter_map(|candidate| program::certain(&tree, candidate, self.steps())).collect::<Vec<_>>()
        {
            if let Outcome::Wrong(finding) = self.runner.run_confirmed(&self.case_with(reduced))?
                && finding.kind.is_wrong_verdict()
            {
                self.finding = *finding;
                break;
            }
        }
        Ok(())
    }

    fn narrow_sites(&mut self) -> Result<()> {
        let mut size = if self.finding.idioms().is_empty() { 0 } else { MAX_SITES / 2 };
        while size > 0 {
            for is_from_the_end in [true, false] {
                let mut case = self.finding.case.clone();
                let sites = &mut case.variation.sites;
                sites.end = sites.end.min(MAX_SITES);
                if sites.len() > size {
                    *sites =
                        if is_from_the_end { sites.start..sites.end - size } else { sites.start + size..sites.end };
                    self.takes(Some(case))?;
                }
            }
            size /= 2;
        }
        Ok(())
    }

    /// Returns the statements as a reduced program, if the tool could show the same kind of fault on it.
    fn candidate(&self, tree: &ProgramTree, statements: program::Tree) -> Option<Reduced> {
        let Finding { case, kind, .. } = &self.finding;
        if kind.is_about_evidence() {
            return Some(Reduced {
                program_tree: tree.with(statements),
                choices: case.choices_to_target(),
                is_of_model: true,
            });
        }
        // A crash may need a trace, and so a reachable target, which an unrelated idiom had provided.
        let reduced = program::certain(tree, statements, self.steps());
        reduced.filter(|reduced| kind.is_crash() || reduced.choices.is_some() == case.is_reachable())
    }

    /// Adopts the first candidate that is shorter and still shows the fault, and returns whether there was one. `tried`
    /// holds the texts of the programs that were already tried.
    fn takes_one_of(
        &mut self,
        tree: &ProgramTree,
        candidates: Vec<program::Tree>,
        tried: &mut HashSet<Vec<u8>>,
    ) -> Result<bool> {
        let length = self.finding.transcript.program.1.len();
        // A comparison with the true value is informative enough to be worth its few characters.
        let keeps_comparison = has_comparison(&tree.statements) && !tree.idioms().is_empty();
        let candidates = candidates.into_iter().filter(|statements| !keeps_comparison || has_comparison(statements));
        for statements in candidates.take_while(|_| !self.runner.is_over()) {
            let Some(reduced) = self.candidate(tree, statements) else { continue };
            let text = reduced.program_tree.printed().text;
            if text.len() < length && tried.insert(text) && self.takes(Some(self.case_with(reduced)))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn reduce_tree(&mut self, passes: &[program::Pass]) -> Result<()> {
        let mut tried = HashSet::new();
        let unchanged: program::Pass = |tree| vec![tree.to_vec()];
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for pass in passes.iter().chain([&unchanged]) {
                while let Some(tree) = self.tree()
                    && self.takes_one_of(&tree, pass(&program::stripped(&tree.statements)), &mut tried)?
                {
                    has_changed = true;
                }
            }
        }
        Ok(())
    }

    /// Adopts the snippet and returns its true values, if the tool shows the fault on a program that tests them.
    fn takes_snippet(&mut self, tree: &ProgramTree, snippet: &Snippet) -> Result<Option<Vec<i128>>> {
        let Some(values) = self.referee.observed_values(&tree.with(snippet.observing()), snippet.runs())? else {
            return Ok(None);
        };
        let operator = if self.finding.case.is_reachable() { Operator::Equal } else { Operator::Unequal };
        for statements in snippet.tests(&values, operator) {
            let case = self.candidate(tree, statements).map(|reduced| self.case_with(reduced));
            if self.takes(case)? {
                return Ok(Some(values));
            }
        }
        Ok(None)
    }

    fn reduce_text(&mut self) -> Result<()> {
        let marked = self.tree().expect("it has a tree");
        // Running the text would not reveal that a reduction has made its result depend on the schedule.
        let has_threads = marked.idioms().iter().any(|idiom| idiom.is_for_threads());
        let is_isolated = self.finding.format == Format::C
            && self.finding.case.reduced.is_some()
            && !marked.idioms().is_empty()
            && !has_threads;
        let Some(mut snippet) = is_isolated.then(|| Snippet::of(&marked)).flatten() else { return Ok(()) };
        let tree = marked.with_expanded(Vec::new());
        let before = self.finding.clone();
        let Some(mut values) = self.takes_snippet(&tree, &snippet)? else { return Ok(()) };
        let text_of = |snippet: &Snippet| tree.with(snippet.observing()).printed().text;
        let mut tried = HashSet::from([text_of(&snippet)]);
        'simpler: while !self.runner.is_over() {
            for simpler in snippet.simpler(&values).into_iter().filter(|simpler| tried.insert(text_of(simpler))) {
                if let Some(own_values) = self.takes_snippet(&tree, &simpler)? {
                    snippet = simpler;
                    values = own_values;
                    continue 'simpler;
                }
            }
            break;
        }
        // The values came from one compiler, so the reduced text is kept only if all compilers agree.
        if !matches!(self.finding.case.refereed(self.referee, Format::C)?, Some(Ruling::Confirmed(_))) {
            self.finding = before;
        }
        Ok(())
    }
}

fn plainer_forms(form: Form) -> Vec<Form> {
    let plain = (form.style != Style::Plain).then_some(Form { style: Style::Plain, ..form });
    let encodings =
        [Encoding::Flat, Encoding::Unary, Encoding::Binary].into_iter().take_while(|&other| other != form.encoding);
    plain.into_iter().chain(encodings.map(|encoding| Form { encoding, ..form })).collect()
}
