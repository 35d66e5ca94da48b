//! Implements `--window`, the range of solving times that the tasks of a set must fall into. The tool is timed on each
//! task exactly as that task is exported.

use std::time::{Duration, Instant};

use super::Options;
use super::suite::{Language, Suite};
use super::task::{Form, Task};
use crate::base::error::{Error, Result};
use crate::base::resources::budget::Budget;
use crate::checkers::{Answer, Bound, Calibration, Depth, ExternalTool, Methods, Reply, Session, Settings, Tool};
use crate::compiler::emit::{self, Format, Property, Rendering, Style};
use crate::compiler::encode::Encoding;
use crate::compiler::program::Program;
use crate::solver::check::CheckOptions;

const CALIBRATION_TIME: Duration = Duration::from_secs(60);

pub struct Window {
    pub seconds: [Duration; 2],
    /// The options that name the tool to be timed.
    options: CheckOptions,
    pub tool_and_version: String,
    /// The tool and its options on one line, which identifies them in the trial log.
    pub identity: String,
}

#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub enum Timing {
    Decided(f64),
    /// The tool would take longer than the window allows, or would need more steps than it can count.
    Beyond,
    /// The tool gave a wrong answer or none, for this reason.
    Failed(String),
}

/// Returns the depth to run a tool with. A competition gives no bound, so only a bounded checker gets one.
fn depth_for(tool: Tool<'_>, program: &Program) -> Depth {
    if tool.methods() == Methods::Bounded { tool.last_depth(program, None) } else { Depth::Any }
}

impl Window {
    /// Fails if the options name no tool that reads the suite's tasks.
    pub fn new(seconds: [Duration; 2], options: CheckOptions, suite: Suite, style: Style) -> Result<Window> {
        let tool = options
            .tool()
            .ok_or_else(|| Error::new("--window needs a tool: --engine with a checker's name, or --with"))?;
        let reads = |language: &Language| style.suits(language.protocol()) && language.is_read_by(tool);
        if !suite.languages().iter().any(reads) {
            return Err(Error::new(format!("{} does not read the tasks of this suite", tool.name())));
        }
        tool.locate().map_err(|cause| Error::about(tool.name(), cause))?;
        let tool_and_version =
            format!("{} {}", tool.name(), tool.version().unwrap_or_else(|| "of unknown version".to_owned()));
        let identity = tool.identity();
        Ok(Window { seconds, options, tool_and_version, identity })
    }

    /// Fails if the user's command would make the tool look wrong on these tasks, because its bound is too low or it
    /// assumes another platform.
    pub fn calibrate(&self, options: &Options) -> Result<()> {
        let tool = self.tool();
        if matches!(tool, Tool::Adapted(_)) || options.suite.is_of_models() {
            return Ok(());
        }
        let data_model = options.variation.platform.data_model;
        let settings = Settings { property: options.properties[0], data_model, ..Settings::default() };
        let calibration =
            Calibration { tool, settings, budget: &Budget::lasting(Some(CALIBRATION_TIME.max(self.seconds[1]))) };
        let has_loop =
            options.encodings != [Encoding::Flat] || options.style.is_some_and(|style| style != Style::Plain);
        if let Bound::TooLow(advice) = calibration.bound(has_loop)? {
            return Err(Error::about(tool.name(), advice));
        }
        if options.suite == Suite::Svcomp && options.style.is_none_or(|style| style == Style::Varied) {
            calibration.platform(Some(data_model))?.map_err(|cause| Error::about(tool.name(), cause))?;
        }
        Ok(())
    }

    fn tool(&self) -> Tool<'_> {
        self.options.tool().expect("a window has a tool")
    }

    pub fn is_for_bounded_tool(&self) -> bool {
        self.tool().methods() == Methods::Bounded
    }

    pub fn time(&self, task: &Task) -> Result<Timing> {
        let Form { style, property, .. } = task.form;
        let has_check = self.tool().require_property(property).is_ok();
        let program = &task.encoded.program;
        let readable = task.files.iter().filter(|file| file.0.is_read_by(self.tool()));
        let (language, text) =
            readable.max_by_key(|file| file.0.protocol() == Format::Aiger).expect("the tool reads one of them");
        // CBMC has no check for data races, so it is timed on the same program under `unreach-call`.
        let property = if has_check { property } else { Property::UnreachCall };
        let plain = || emit::print(program, Format::C, &Rendering { property, ..task.rendering.clone() });
        let text = if has_check { text } else { &plain()? };
        // An adapter's options and its parser are meant for programs, so on a model the tool runs without its adapter.
        let bare = match (language, self.tool()) {
            (Language::Smt, Tool::Adapted(checker)) => {
                Some(ExternalTool::of_checker(checker, "{program}", language.protocol())?)
            }
            _ => None,
        };
        let tool = bare.as_ref().map_or(self.tool(), Tool::Custom);
        let depth = depth_for(tool, program);
        let settings = Settings {
            style,
            property,
            data_model: task.data_model,
            verbatim: Some((language.extension(), text)),
            ..Settings::default()
        };
        let session = Session::start(tool, program, depth, settings)?;
        let started = Instant::now();
        let says_feasible = match session.run(depth, &Budget::lasting(Some(self.seconds[1])))? {
            Reply::Answer(Answer::NotReached, _)
                if depth != Depth::Any && Some(depth) != program.complete_depth().map(Depth::UpTo) =>
            {
                return Ok(Timing::Beyond);
            }
            Reply::Answer(answer, _) => answer != Answer::NotReached,
            Reply::Stopped(_) => return Ok(Timing::Beyond),
            Reply::NoVerdict(no_verdict) => return Ok(Timing::Failed(no_verdict.reason)),
        };
        Ok(match says_feasible == task.is_feasible {
            true => Timing::Decided(started.elapsed().as_secs_f64()),
            false => Timing::Failed(format!("{} gives the WRONG answer", tool.name())),
        })
    }

    /// Returns the level of difficulty to try next. It rises while the tool is too quick, in larger steps if it is far
    /// too quick, and falls if the tool is too slow or fails.
    pub fn level_after(&self, level: usize, timing: Option<&Timing>) -> usize {
        let low = self.seconds[0].as_secs_f64();
        match timing {
            Some(&Timing::Decided(seconds)) if seconds < low / 30.0 => level + 3,
            Some(&Timing::Decided(seconds)) if seconds < low => level + 1,
            None => level + 1,
            Some(Timing::Decided(_)) => level,
            Some(Timing::Beyond | Timing::Failed(_)) => level.saturating_sub(1),
        }
    }

    /// Fails with the reason if a task with this timing is outside the window.
    pub fn judge(&self, timing: &Timing) -> Result<(), String> {
        let (name, [low, high]) = (self.tool().name(), self.seconds.map(|end| end.as_secs_f64()));
        match timing {
            Timing::Decided(seconds) if *seconds < low => Err(format!("{name} decides it in {seconds:.2} s")),
            Timing::Decided(seconds) if *seconds <= high => Ok(()),
            Timing::Decided(_) | Timing::Beyond => Err(format!("{name} does not decide it in {high} s")),
            Timing::Failed(reason) => Err(reason.clone()),
        }
    }
}
