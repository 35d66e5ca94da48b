//! What a caller may choose about a check.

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

/// Who searches. Besides the constants, any name that `--engine` takes can be parsed.
///
/// ```
/// let cbmc: ilp2bp::Engine = "cbmc".parse()?;
/// assert_ne!(cbmc, ilp2bp::Engine::BUILTIN);
/// # Ok::<(), ilp2bp::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Engine(pub(crate) &'static str);

impl Engine {
    /// The embedded engines and every installed checker, in a race.
    pub const AUTO: Engine = Engine("auto");
    /// The embedded engines alone; no process is started.
    pub const BUILTIN: Engine = Engine("builtin");

    pub(crate) const SAT: Engine = Engine("builtin-sat");
    pub(crate) const ENUMERATION: Engine = Engine("builtin-enumeration");
    pub(crate) const BRANCH: Engine = Engine("builtin-branch");
    pub(crate) const LOCAL: Engine = Engine("builtin-local");
    pub(crate) const LEARNING: Engine = Engine("builtin-learning");
    /// A name that users' scripts may have. It stands for `BUILTIN`.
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
    /// Who searches.
    pub engine: Engine,
    /// A tool that searches in place of `engine`.
    pub with: Option<ExternalTool>,
    /// Believe that tool if it calls the target unreachable without a certificate.
    pub trust: bool,
    /// Use only engines that work on the program in this encoding.
    pub encoding: Option<Encoding>,
    /// Simplify the model first.
    pub presolve: bool,
    /// The most steps of the program that a bounded search looks at.
    pub unwind: Option<u64>,
    /// Wall-clock time after which the verdict is unknown.
    pub timeout: Option<Duration>,
    /// Cores to use; `None` is all of them. On one, the embedded engines give the same result every time.
    pub threads: Option<usize>,
    /// Bytes for each checker, and for the embedded engines together, by their own estimates. `None`
    /// leaves checkers uncapped and gives the embedded engines 6 GiB.
    pub memory: Option<u64>,
    /// Keep each checker's program and log, at this path with extensions added.
    pub(crate) keep: Option<PathBuf>,
    /// For a checker's program, where its format has this style.
    pub(crate) style: Style,
    /// What a checker of C is asked.
    pub(crate) property: Property,
    /// Run a checker so that it gives a certificate, and take no word of its without one.
    pub(crate) certified: bool,
    /// For `optimize`: a file with a solution to start from, and the gaps at which to stop.
    pub(crate) start: Option<PathBuf>,
    pub(crate) relative_gap: Option<Rational>,
    pub(crate) absolute_gap: Option<Rational>,
    /// The command gives them with an optimum.
    pub(crate) duals: bool,
    pub(crate) ranges: bool,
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
        }
    }
}

impl CheckOptions {
    /// One core, shared by counted work: the same engine wins, with the same solution, every time.
    pub(crate) fn repeatable(timeout: Option<Duration>) -> CheckOptions {
        CheckOptions { engine: Engine::BUILTIN, threads: Some(1), timeout, ..CheckOptions::default() }
    }

    /// The one external tool that is to search, if there is one.
    pub(crate) fn tool(&self) -> Option<Tool<'_>> {
        self.with.as_ref().map(Tool::Given).or(self.engine.checker()).or_else(|| self.checker_for_auto())
    }

    /// No embedded engine takes threads or another property, so `auto` then means a checker of C.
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

    /// The encoding that the options ask for. `unwind` counts the steps of a loop, so it implies one.
    pub(crate) fn program_encoding(&self) -> Option<Encoding> {
        self.encoding.or(self.unwind.map(|_| Encoding::Binary))
    }

    /// Fails if nobody who may search can take the encoding.
    pub(crate) fn check_encoding(&self) -> Result<(), Error> {
        let Some(encoding) = self.encoding else { return Ok(()) };
        let formats = self.tool().map(Tool::formats);
        let checked =
            emit::check_encoding(encoding, formats.as_ref().map_or(&[], |own| own), self.style, self.property);
        checked.map_err(|error| Error::about(self.searcher(), error))
    }

    /// Whether the model must be put on its grid. Strict rows are too if they can, which spares them a margin.
    /// While a rewritten model still has conditions, only each of their cases is.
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

    /// The model as the engines need it.
    pub(crate) fn fitted<'a>(&self, model: &'a Model) -> Result<Cow<'a, Model>, Error> {
        let rewritten = model.rewritten();
        match self.wants_grid_of(&rewritten) && !rewritten.continuous.is_empty() {
            true => Ok(Cow::Owned(rewritten.on_grid()?.into_owned())),
            false => Ok(rewritten),
        }
    }

    /// Whether this embedded engine may search.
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
