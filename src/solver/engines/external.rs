//! Runs an external checker with the encoding and depth that suit it, and decides which of its claims to accept.

use super::{Context, Halt, Search, bounded_verdict, give_up, with_growing_digits};
use crate::base::error::Error;
use crate::checkers::{
    Bound, Calibration, Cause, CertificatePolicy, Checker, Claim, ClaimValidator, Depth, Methods, NoVerdict, Session,
    Settings, Tool,
};
use crate::compiler::emit::{self, Format, Property};
use crate::compiler::encode::{Encoded, Encoding};
use crate::instance::{Finding, Instance};

const FIRST_DEPTH: u64 = 4;

/// Returns the encoding that the checker decides fastest.
pub fn best_encoding(tool: Tool<'_>, instance: &Instance) -> Encoding {
    if let Tool::Adapted(Checker { encoding: Some(encoding), .. }) = tool {
        return *encoding;
    }
    let is_deep = Encoded::open_digits(instance).is_some_and(|digits| tool.prefers_invariant_to(digits as u64));
    // A loop invariant can avoid the many binary digits that a flat program needs to be complete.
    if is_deep { Encoding::Binary } else { Encoding::Flat }
}

/// Decides the instance with an external checker. `describe` may give each program its opening comment.
pub fn search(
    tool: Tool<'_>,
    instance: &Instance,
    encoding: Encoding,
    settings: Settings<'_>,
    context: Context<'_>,
    describe: &dyn Fn(&mut Encoded),
) -> Search {
    let run = |mut encoded: Encoded, has_all_digits: bool| {
        describe(&mut encoded);
        Driver { tool, encoded: &encoded, has_all_digits, settings, context }.search()
    };
    // A solver of Horn clauses has no more work when variables have more binary digits.
    let has_integers = tool.reads(Format::Chc);
    match encoding {
        Encoding::Flat if !has_integers => with_growing_digits(instance, tool.name(), context, run),
        _ => run(Encoded::new(instance.clone(), encoding), true),
    }
}

struct Driver<'a> {
    tool: Tool<'a>,
    encoded: &'a Encoded,
    /// Whether the variables have enough binary digits for the program to be complete. If not, `unreachable` only leads
    /// to a larger program, and needs no evidence.
    has_all_digits: bool,
    settings: Settings<'a>,
    context: Context<'a>,
}

impl Driver<'_> {
    fn search(&self) -> Search {
        let tool = self.tool;
        let program = &self.encoded.program;
        let needs_invariant = self.settings.certified && self.has_all_digits && tool.has_invariants();
        let last = if needs_invariant { Depth::Any } else { tool.last_depth(program, self.context.unwind) };
        emit::check_size(program, tool.format_for(program, last, self.settings.style))
            .or_else(|error| give_up(error.to_string()))?;
        let is_about_termination = self.settings.property == Property::Termination;
        if is_about_termination && !self.is_complete(last) {
            return give_up("termination needs the whole completeness depth; try --encoding binary".to_owned());
        }
        self.settings.property.check(program).or_else(|error| give_up(error.to_string()))?;
        let session = Session::start(tool, program, last, self.settings)?;
        let Depth::UpTo(last) = last else {
            let found = self.run(&session, Depth::Any)?;
            return Ok(found.unwrap_or_else(|| Finding::Proof("the target is proved unreachable".to_owned())));
        };
        let deepens = matches!(tool, Tool::Adapted(_)) && tool.methods() == Methods::Bounded && !is_about_termination;
        let mut depth = if deepens { FIRST_DEPTH } else { last };
        loop {
            if 2 * depth > last {
                depth = last;
            }
            if self.encoded.encoding != Encoding::Flat {
                self.context.progress.report(tool.name(), format!("at depth {depth}"));
            }
            if let Some(finding) = self.run(&session, Depth::UpTo(depth))? {
                return Ok(finding);
            }
            match bounded_verdict(depth, program.complete_depth(), self.context) {
                Some(verdict) => return verdict,
                None if depth == last => {
                    return give_up(format!("no run reaches the target within {depth} steps; try --encoding binary"));
                }
                None => depth *= 2,
            }
        }
    }

    fn is_complete(&self, depth: Depth) -> bool {
        depth == Depth::Any || Some(depth) == self.encoded.program.complete_depth().map(Depth::UpTo)
    }

    /// Runs the checker once. Returns `None` if we accept, without a certificate, its claim that no run within the
    /// depth reaches the target.
    fn run(&self, session: &Session<'_>, depth: Depth) -> Result<Option<Finding>, Halt> {
        let name = self.tool.name();
        let demand = match self.tool.demand(session.format, depth) {
            _ if !self.has_all_digits => CertificatePolicy::Ignored,
            _ if self.settings.certified && self.is_complete(depth) => CertificatePolicy::Required,
            CertificatePolicy::Required if self.settings.trust && session.format == Format::Chc => {
                CertificatePolicy::Optional
            }
            demand => demand,
        };
        let is_given = matches!(self.tool, Tool::Custom(_));
        let tell = |state: &str| self.context.progress.report(name, state.to_owned());
        match (ClaimValidator { session, budget: self.context.budget, tell: &tell }).examine(depth, demand)? {
            Claim::Stopped(stop) => Err(stop.into()),
            Claim::Run(run) => Ok(Some(Finding::Solution(self.encoded.point_of(&run)))),
            Claim::Certified(kind) => Ok(Some(Finding::Certified(format!("the target is unreachable, by its {kind}")))),
            Claim::Uncertified(_) if demand != CertificatePolicy::Required || (is_given && self.settings.trust) => {
                self.require_full_bound(session).map(|()| None)
            }
            Claim::Uncertified(why) => {
                let advice =
                    if is_given && !self.settings.certified { "; --trust accepts the claim without one" } else { "" };
                give_up(format!("{name} claims that the target is unreachable, but with no certificate: {why}{advice}"))
            }
            Claim::FalseCertificate(cause) => give_up(format!(
                "{name} claims that the target is unreachable, but its certificate does not check, so the tool is at fault: {cause}"
            )),
            Claim::Untraced(lack) => {
                give_up(format!("{name} claims that the target is reachable, but with no trace: {lack}"))
            }
            Claim::FalseTrace(failure) if is_given => give_up(format!(
                "{name} claims that the target is reachable, but its trace does not replay, so the tool is at fault: it {failure}"
            )),
            Claim::FalseTrace(failure) => {
                Err(Error::new(format!("the trace from {name} does not replay: it {failure}")).into())
            }
            Claim::NoVerdict(NoVerdict { cause: Cause::OutOfMemory, reason }) => {
                Err(Halt::OutOfMemory(reason + self.advice_for(&Cause::OutOfMemory)))
            }
            Claim::NoVerdict(NoVerdict { cause, reason }) => give_up(reason + self.advice_for(&cause)),
        }
    }

    /// Checks that the checker's own bound is large enough. Its claim of unreachability counts only if it can find a
    /// target that takes the whole bound.
    fn require_full_bound(&self, session: &Session<'_>) -> Result<(), Halt> {
        if !self.has_all_digits {
            return Ok(());
        }
        let calibration = Calibration { tool: self.tool, settings: self.settings, budget: self.context.budget };
        let program = &self.encoded.program;
        if let Some(threads) = program.move_limits() {
            // Each move may take a context switch, and so may the end of each thread.
            let switches = program.complete_depth().unwrap_or(u64::MAX).saturating_add(threads.len() as u64);
            if calibration.switches_as_often_as(switches)? != Some(true) {
                self.context.budget.poll()?;
                return give_up(format!(
                    "{} claims that the target is unreachable, but it misses a test target that needs {switches} \
                     context switches; remove any bound on context switches from its command",
                    self.tool.name()
                ));
            }
        }
        let cause = match calibration.bound(session.has_loop())? {
            Bound::Unrefuted if matches!(self.tool, Tool::Adapted(_)) => return Ok(()),
            Bound::Unrefuted => return Ok(self.context.budget.poll()?),
            Bound::TooLow(advice) => advice,
            Bound::Wrong => "it is wrong on a small program, whatever its bound; `doctor` shows its output".to_owned(),
        };
        give_up(format!("{} claims that the target is unreachable, but {cause}", self.tool.name()))
    }

    fn advice_for(&self, cause: &Cause) -> &'static str {
        match cause {
            Cause::Undecided => "",
            _ if self.settings.memory.is_some() => "; it may need more than --memory allows",
            _ => "; --keep DIR keeps its log",
        }
    }
}
