//! The options with which a caller controls how a model is checked.

use std::borrow::Cow;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use crate::base::error::Error;
use crate::base::rational::Rational;
use crate::base::text::quoted;
use crate::checkers::{CHECKERS, ExternalTool, Tool};
use crate::compiler::emit::{self, Format, Property, Style};
use crate::compiler::encode::Encoding;
use crate::model::Model;

/// The solver or checker that does the search. Besides the constants, any name that `--engine` takes can be parsed.
///
/// ```
/// let cbmc: ilp2bp::Engine = "cbmc".parse()?;
/// assert_ne!(cbmc, ilp2bp::Engine::BUILTIN);
/// # Ok::<(), ilp2bp::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Engine(pub(crate) &'static str);

impl Engine {
    /// Runs the embedded engines and the installed checkers in a race.
    pub const AUTO: Engine = Engine("auto");
    /// Runs only the embedded engines, and starts no process.
    pub const BUILTIN: Engine = Engine("builtin");

    pub(crate) const SAT: Engine = Engine("builtin-sat");
    pub(crate) const ENUMERATION: Engine = Engine("builtin-enumeration");
    pub(crate) const BRANCH: Engine = Engine("builtin-branch");
    pub(crate) const LOCAL: Engine = Engine("builtin-local");
    pub(crate) const LEARNING: Engine = Engine("builtin-learning");
    /// An alias for `BUILTIN`, which is accepted because users' scripts may have it.
    const SWEEP: Engine = Engine("builtin-sweep");
    pub(crate) const AUTOMATON: Engine = Engine("builtin-automaton");

    pub(crate) fn names() -> impl Iterator<Item = &'static str> {
        let parts = [
            Engine::SAT,
            Engine::ENUMERATION,
            Engine::BRANCH,
            Engine::LOCAL,
            Engine::LEARNING,
            Engine::SWEEP,
            Engine::AUTOMATON,
        ]
        .map(|engine| engine.0);
        [Engine::AUTO.0, Engine::BUILTIN.0].into_iter().chain(CHECKERS.iter().map(|checker| checker.name)).chain(parts)
    }

    pub(crate) fn checker(self) -> Option<Tool<'static>> {
        CHECKERS.iter().find(|checker| checker.name == self.0).map(Tool::Adapted)
    }
}

impl Default for Engine {
    fn default() -> Engine {
        Engine::AUTO
    }
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Engine, Error> {
        let known = Engine::names().find(|known| known.eq_ignore_ascii_case(name));
        let engine = known.map(|known| if known == Engine::SWEEP.0 { Engine::BUILTIN } else { Engine(known) });
        engine.ok_or_else(|| Error::new(format!("there is no engine {}", quoted(name))))
    }
}

/// How to check a model. The default is what `ilp2bp check` does with no options.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckOptions {
    /// The engine that does the search.
    pub engine: Engine,
    /// A tool that searches in place of `engine`.
    pub with: Option<ExternalTool>,
    /// Whether to believe the tool in `with` if it calls the target unreachable without a certificate.
    pub trust: bool,
    /// If this is set, only engines that work on the program in this encoding are used.
    pub encoding: Option<Encoding>,
    /// Whether to simplify the model first.
    pub presolve: bool,
    /// The most steps of the program that a bounded search looks at.
    pub unwind: Option<u64>,
    /// Wall-clock time after which the verdict is unknown.
    pub timeout: Option<Duration>,
    /// The number of cores to use, or `None` for all. On one core, the embedded engines give the same result every
    /// time.
    pub threads: Option<usize>,
    /// The memory limit in bytes for each checker, and for the embedded engines together, which go by their own
    /// estimates. `None` leaves checkers unlimited, and gives the embedded engines 6 GiB.
    pub memory: Option<u64>,
    /// The path at which to keep each checker's program and log. Extensions are appended to it.
    pub(crate) keep: Option<PathBuf>,
    /// The style of a checker's program, if its format has this style.
    pub(crate) style: Style,
    /// The property that a C checker is asked to verify.
    pub(crate) property: Property,
    /// Whether to run a checker so that it gives a certificate, and to reject "unreachable" without one.
    pub(crate) certified: bool,
    /// A file with a solution for `optimize` to start from. The next two fields are the gaps at which it stops.
    pub(crate) start: Option<PathBuf>,
    pub(crate) relative_gap: Option<Rational>,
    pub(crate) absolute_gap: Option<Rational>,
    /// Whether to report dual values with an optimum. `ranges` does the same for sensitivity ranges.
    pub(crate) duals: bool,
    pub(crate) ranges: bool,
    /// Whether a certificate will be derived from the result.
    pub(crate) proves: bool,
}

impl Default for CheckOptions {
    fn default() -> CheckOptions {
        CheckOptions {
            engine: Engine::AUTO,
            with: None,
            trust: false,
            encoding: None,
            presolve: true,
            unwind: None,
            timeout: None,
            threads: None,
            memory: None,
            keep: None,
            style: Style::Plain,
            property: Property::UnreachCall,
            certified: false,
            start: None,
            relative_gap: None,
            absolute_gap: None,
            duals: false,
            ranges: false,
            proves: false,
        }
    }
}

impl CheckOptions {
    /// Returns options for a deterministic run. The embedded engines share one core by counted work instead of time, so
    /// the same engine wins with the same solution every time.
    pub(crate) fn repeatable(timeout: Option<Duration>) -> CheckOptions {
        CheckOptions { engine: Engine::BUILTIN, threads: Some(1), timeout, ..CheckOptions::default() }
    }

    /// Returns the single external tool that is to search, if there is one.
    pub(crate) fn tool(&self) -> Option<Tool<'_>> {
        self.with.as_ref().map(Tool::Custom).or(self.engine.checker()).or_else(|| self.checker_for_auto())
    }

    /// Returns the C checker that `auto` stands for when the options ask for threads, or for a property other than
    /// reachability. No embedded engine supports those.
    fn checker_for_auto(&self) -> Option<Tool<'static>> {
        let needs_c = self.property != Property::UnreachCall || self.encoding == Some(Encoding::Concurrent);
        let of_c =
            CHECKERS.iter().filter(|checker| needs_c && self.engine == Engine::AUTO && checker.format == Format::C);
        let able = of_c.map(Tool::Adapted).filter(|tool| tool.require_property(self.property).is_ok());
        // CBMC refuses threads together with pointer checks or the heap.
        let is_about_memory = self.property.asked() == Property::ValidMemsafety || self.property.is_about_leaks();
        let avoids_cbmc = self.encoding == Some(Encoding::Concurrent) && is_about_memory;
        able.min_by_key(|tool| (tool.locate().is_err(), avoids_cbmc && tool.name() == "cbmc"))
    }

    pub(crate) fn searcher(&self) -> &'static str {
        self.tool().map_or(self.engine.0, Tool::name)
    }

    /// Returns the encoding that the options ask for. `unwind` counts the steps of a loop, so it implies the binary
    /// one.
    pub(crate) fn program_encoding(&self) -> Option<Encoding> {
        self.encoding.or(self.unwind.map(|_| Encoding::Binary))
    }

    /// Fails if the chosen engine or tool does not support the encoding.
    pub(crate) fn check_encoding(&self) -> Result<(), Error> {
        let Some(encoding) = self.encoding else { return Ok(()) };
        let formats = self.tool().map(Tool::formats);
        let checked =
            emit::check_encoding(encoding, formats.as_ref().map_or(&[], |own| own), self.style, self.property);
        checked.map_err(|error| Error::about(self.searcher(), error))
    }

    /// Returns whether the model's continuous variables must be scaled to integers. A model with strict rows is scaled
    /// too where possible, so that those rows need no margin. A rewritten model that still has conditions is not scaled
    /// as a whole; each of its cases is.
    pub(crate) fn wants_grid_of(&self, model: &Model) -> bool {
        if model.has_conditions() {
            return false;
        }
        let takes_continuous = [Engine::AUTO, Engine::BUILTIN, Engine::BRANCH].contains(&self.engine);
        !takes_continuous
            || self.with.is_some()
            || self.program_encoding().is_some()
            || (model.has_strict_rows() && model.has_grid())
    }

    /// Returns the model as the engines need it: rewritten and, where required, scaled to integers.
    pub(crate) fn fitted<'a>(&self, model: &'a Model) -> Result<Cow<'a, Model>, Error> {
        let rewritten = model.rewritten();
        match self.wants_grid_of(&rewritten) && !rewritten.continuous.is_empty() {
            true => Ok(Cow::Owned(rewritten.on_grid()?.into_owned())),
            false => Ok(rewritten),
        }
    }

    /// Returns whether the options allow this embedded engine to search.
    pub(crate) fn admits(&self, engine: Engine) -> bool {
        let works_on_program = match self.encoding {
            None => true,
            Some(encoding) => engine == Engine::SAT || (engine == Engine::AUTOMATON && encoding == Encoding::Unary),
        };
        self.engine == engine || (matches!(self.engine, Engine::AUTO | Engine::BUILTIN) && works_on_program)
    }

    pub(crate) fn cores(&self) -> usize {
        self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from)).clamp(1, 256)
    }
}
