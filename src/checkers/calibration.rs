//! Runs a tool on small programs, to learn whether its command searches deep enough and which platform it assumes.
//!
//! Even a sound tool gives wrong answers under a bound that is too low, or on a program for another platform.

use std::time::Duration;

use super::{Answer, ExternalTool, Methods, Reply, Session, Settings, Tool};
use crate::base::error::Result;
use crate::base::resources::budget::Budget;
use crate::compiler::emit::tree::{Expr, Head, Stmt, Type, Unary};
use crate::compiler::emit::{
    self, DataModel, Format, Platform, Printed, ProgramTree, Property, Rendering, Style, Variation,
};
use crate::compiler::encode::{Encoded, Encoding};
use crate::compiler::program::Program;
use crate::model::Model;

/// A model whose shortest run to the target, in the binary encoding, is as long as its completeness depth.
const DEEPEST_FEASIBLE: &str = "x = 7";
/// An infeasible model with a run that takes every step that the ranking function for `termination` allows.
const DEEPEST_INFEASIBLE: &str = "3 x - 3 y = 1";
/// If a command is still wrong with this many extra steps, its bound is not the cause.
const MANY_STEPS: u64 = 32;
/// A bound that is fixed in a command, or that a tool has by default, is usually below this number of steps.
const USUAL_REACH: u64 = 40;
/// The time limit for detecting a fixed bound. A tool with a low bound answers quickly, while one without a bound may
/// take long to count to `USUAL_REACH`.
const COUNTING_TIME: Duration = Duration::from_secs(10);

/// Models whose programs reach their targets only through nondeterministic choices. Together they use all three types
/// of choice.
const WITH_CHOICES: [(&str, Encoding); 3] =
    [("x = 7", Encoding::Binary), ("x + y = 1", Encoding::Unary), ("x + y = 1099511627777", Encoding::Flat)];

const LP64: &str = "sizeof(int) == 4 && sizeof(long) == 8 && sizeof(void *) == 8";
const ILP32: &str = "sizeof(int) == 4 && sizeof(long) == 4 && sizeof(void *) == 4";
const LITTLE_ENDIAN: &str = "*(unsigned char *)&one == 1";
const SIGNED_CHAR: &str = "(char)-1 < 0";
const DECLARATION_OF_ONE: &str = "unsigned one = 1;";

/// The result of testing a command on a program that needs its full bound.
#[derive(Clone, Debug, PartialEq)]
pub enum Bound {
    /// The tool is right, or gives no verdict.
    Unrefuted,
    /// The tool is right only with a higher bound. The text tells the user what to change.
    TooLow(String),
    /// The tool is wrong even with a higher bound.
    Wrong,
}

pub struct Calibration<'a> {
    pub tool: Tool<'a>,
    /// The settings that matter here are the memory limit, the property, the data model and the options.
    pub settings: Settings<'a>,
    pub budget: &'a Budget<'a>,
}

fn program_of(model: &str, encoding: Encoding) -> Program {
    let model = Model::parse(model, &Default::default()).expect("the model is well formed");
    Encoded::of_model(&model, encoding).program
}

impl Calibration<'_> {
    fn rendering(&self) -> Rendering {
        let variation = Variation { platform: Platform::x86(self.settings.data_model), ..Variation::default() };
        Rendering { property: self.settings.property, variation, ..Rendering::default() }
    }

    /// Returns whether the tool calls the target reachable, or `None` if it gives no verdict.
    fn says_reachable(&self, program: &Program, printed: &Printed) -> Result<Option<bool>> {
        let depth = self.tool.last_depth(program, None);
        let extension = self.tool.format_for(program, depth, Style::Plain).extension();
        let settings =
            Settings { keep: None, style: Style::Plain, verbatim: Some((extension, printed)), ..self.settings };
        Ok(match Session::start(self.tool, program, depth, settings)?.run(depth, self.budget)? {
            Reply::Answer(answer, _) => Some(answer != Answer::NotReached),
            Reply::NoVerdict(_) | Reply::Stopped(_) => None,
        })
    }

    /// Compiles a model, and returns whether the tool calls its target reachable, or `None` if it gives no verdict.
    fn answer_on(&self, model: &str, encoding: Encoding, format: Format) -> Result<Option<bool>> {
        let program = program_of(model, encoding);
        self.says_reachable(&program, &emit::print(&program, format, &self.rendering())?)
    }

    /// Returns whether the tool has a prelude with which it misses the target of a small program.
    pub fn prelude_hides_targets(&self) -> Result<bool> {
        if self.tool.prelude().is_none() {
            return Ok(false);
        }
        for (model, encoding) in WITH_CHOICES {
            if self.answer_on(model, encoding, Format::C)? == Some(false) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Returns whether the tool finds a target that is two steps deep, but misses one that is `steps` deep.
    pub fn stops_before(&self, steps: u64) -> Result<bool> {
        let Tool::Custom(given) = self.tool else { return Ok(false) };
        // Under termination, a low bound shows as a false alarm instead. DIMACS is already unrolled, and Horn solvers
        // take no bound.
        if self.settings.property == Property::Termination || matches!(given.format, Format::Dimacs | Format::Chc) {
            return Ok(false);
        }
        let counts_to = |number: u64| self.answer_on(&format!("x = {number}"), Encoding::Unary, given.format);
        Ok(counts_to(steps.saturating_sub(1))? == Some(false) && counts_to(1)? == Some(true))
    }

    /// Returns whether the tool finds a target that needs this many context switches, or `None` if it gives no verdict.
    pub fn switches_as_often_as(&self, switches: u64) -> Result<Option<bool>> {
        let Tool::Custom(given) = self.tool else { return Ok(Some(true)) };
        if given.has_our_command && self.settings.options.is_empty() {
            return Ok(Some(true));
        }
        // The first row stays within -1..1, so neither thread can move three times in a row.
        self.answer_on(&format!("x - y = 0\nx = {switches}"), Encoding::Concurrent, given.format)
    }

    /// Tests whether the tool's command searches deep enough. `has_loop` says whether the real programs, whose verdicts
    /// depend on this test, have a loop.
    pub fn bound(&self, has_loop: bool) -> Result<Bound> {
        let Tool::Custom(given) = self.tool else { return Ok(Bound::Unrefuted) };
        let is_usual = self.settings.options.is_empty();
        let question = (has_loop, self.settings.property);
        if let Some(known) = given.known_bound(question).filter(|_| is_usual) {
            return Ok(known);
        }
        let mut bound = if self.tool.methods() == Methods::Bounded {
            self.passed_bound(given, has_loop)?
        } else {
            Bound::Unrefuted
        };
        let budget = Budget::at_most(COUNTING_TIME, self.budget.deadline()).interruptible();
        let brief = Calibration { budget: &budget, ..*self };
        if has_loop && !matches!(bound, Bound::TooLow(_)) && brief.stops_before(USUAL_REACH)? {
            let advice = "bound it by {unwind} alone";
            bound = Bound::TooLow(format!("its command has a bound of its own, below {USUAL_REACH} steps; {advice}"));
        }
        if is_usual && self.budget.poll().is_ok() {
            given.remember_bound(question, bound.clone());
        }
        Ok(bound)
    }

    /// Tests a command that has `{steps}` or `{unwind}` on a program that needs the whole bound.
    fn passed_bound(&self, given: &ExternalTool, has_loop: bool) -> Result<Bound> {
        // Under termination, too low a bound makes a loop seem endless.
        let is_reachable = self.settings.property != Property::Termination;
        let model = if is_reachable { DEEPEST_FEASIBLE } else { DEEPEST_INFEASIBLE };
        let program = program_of(model, if has_loop || !is_reachable { Encoding::Binary } else { Encoding::Flat });
        let printed = emit::print(&program, given.format, &self.rendering())?;
        let answer_with = |more_steps: u64| {
            let mut printed = printed.clone();
            printed.map.loop_bound = printed.map.loop_bound.max(program.complete_depth().unwrap_or(0)) + more_steps;
            self.says_reachable(&program, &printed)
        };
        Ok(if answer_with(0)? != Some(!is_reachable) {
            Bound::Unrefuted
        } else if given.mentions("{steps}") && answer_with(1)? == Some(is_reachable) {
            Bound::TooLow("its command is one step short; write {unwind} instead of {steps}".to_owned())
        } else if answer_with(MANY_STEPS)? == Some(is_reachable) {
            let advice = "give it more, as in sh -c 'tool --bound $(({unwind} + 1)) {program}'";
            Bound::TooLow(format!("its command does not search as deep as the bound that it is given; {advice}"))
        } else {
            Bound::Wrong
        })
    }

    /// Returns whether the tool evaluates this C condition to true, or `None` if its answers do not tell.
    fn holds(&self, condition: &str) -> Result<Option<bool>> {
        let program = program_of(DEEPEST_FEASIBLE, Encoding::Flat);
        let tree = ProgramTree::of(&program, Format::C, &self.rendering()).expect("C has a tree");
        let reaches_if = |test: Expr| {
            let mut body =
                Vec::from_iter(condition.contains("&one").then(|| Stmt::Verbatim(DECLARATION_OF_ONE.to_owned())));
            body.extend([Stmt::Nest(Head::If(test), vec![Stmt::Reach]), Stmt::Return(Expr::int(0))]);
            self.says_reachable(
                &program,
                &tree.with(vec![Stmt::Nest(Head::Function("main".into(), Type::INT), body)]).printed(),
            )
        };
        let test = Expr::Spelled(format!("({condition})"), Type::Bool);
        // Some tools can only prove and others only refute, so both the condition and its negation are tested.
        Ok(match [reaches_if(test.clone())?, reaches_if(test.unary(Unary::Not))?] {
            [Some(true) | None, Some(false)] | [Some(true), None] => Some(true),
            [Some(false) | None, Some(true)] | [Some(false), None] => Some(false),
            _ => None,
        })
    }

    /// Returns the platform that a C verifier assumes. The inner error says why none of our programs suits the tool.
    ///
    /// `stated` is the data model that the user has asked for.
    pub fn platform(&self, stated: Option<DataModel>) -> Result<Result<Platform, String>> {
        let expected = stated.unwrap_or_default();
        let sizes = |data_model| if data_model == DataModel::Lp64 { LP64 } else { ILP32 };
        if self.holds(&[sizes(expected), LITTLE_ENDIAN, SIGNED_CHAR].join(" && "))? == Some(true) {
            return Ok(Ok(Platform::x86(expected)));
        }
        let answers = [self.holds(LP64)?, self.holds(ILP32)?];
        let found = DataModel::ALL.into_iter().find(|&data_model| answers[data_model as usize] == Some(true));
        if answers == [Some(false); 2] {
            return Ok(Err("its data model is neither LP64 nor ILP32; give it the option for one of them".to_owned()));
        }
        if let Some(found) = found.filter(|&found| stated.is_some_and(|stated| stated != found)) {
            let [found, wanted] = [found, expected].map(DataModel::name);
            return Ok(Err(format!(
                "its data model is {found}, and the programs are for {wanted}; change its options or --data-model"
            )));
        }
        Ok(Ok(Platform {
            data_model: found.unwrap_or(expected),
            has_known_sizes: found.or(stated).is_some(),
            is_little_endian: self.holds(LITTLE_ENDIAN)? == Some(true),
            has_signed_char: self.holds(SIGNED_CHAR)? == Some(true),
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compiler::emit::tree::run::{End, explore};

    #[test]
    fn the_programs_need_their_full_bound() {
        let runs_of = |model| {
            let program = program_of(model, Encoding::Binary);
            let tree = ProgramTree::of(&program, Format::C, &Rendering::default()).unwrap();
            (explore(&tree.statements, None).unwrap(), program.complete_depth().unwrap() as usize)
        };
        let (feasible, depth) = runs_of(DEEPEST_FEASIBLE);
        assert_eq!(feasible.shortest_to_target().unwrap().rounds, depth);
        let (infeasible, _) = runs_of(DEEPEST_INFEASIBLE);
        assert!(infeasible.shortest_to_target().is_none() && infeasible.runs.iter().any(|run| run.1 == End::Cut));
    }
}
