//! Reconstructs the choices of a run from the waypoints of a violation witness.

use rustc_hash::FxHashMap;

use super::{Kind, Path, Waypoint};
use crate::checkers::Job;
use crate::checkers::process::Finished;
use crate::compiler::emit::choices::{self, Pick};
use crate::compiler::program::{Program, Step};

pub enum Trace {
    Replayed(Vec<Step>),
    /// The witness allows only these choices, and they do not lead to the target.
    Refuted(Vec<Step>),
}

/// The comparison operators. The longer ones come first, since they contain the shorter ones.
const COMPARISONS: [&str; 7] = ["==", "!=", "<=", ">=", "<", ">", "="];
/// The names that verifiers use in an assumption for the result of a call.
const RESULT_NAMES: [&str; 4] = ["\\result", "result", "return_value", "__VERIFIER_nondet"];

#[derive(Clone, Copy)]
struct Comparison<'a> {
    name: &'a str,
    operator: &'a str,
    value: i128,
}

/// The range of values that a witness allows for one call.
#[derive(Clone, Copy)]
struct Allowed {
    least: i128,
    greatest: i128,
    /// The number of values that the call's type has.
    count: i128,
}

impl Allowed {
    fn any(bits: usize) -> Allowed {
        let count = 1 << bits;
        Allowed { least: 0, greatest: count - 1, count }
    }

    fn narrow(&mut self, operator: &str, value: i128) {
        // C converts a negative constant to the call's unsigned type.
        let value = if value < 0 && self.count > 2 && operator.ends_with('=') && !operator.contains(['<', '>']) {
            value.rem_euclid(self.count)
        } else {
            value
        };
        match operator {
            "!=" if value == self.least => self.least += 1,
            "!=" if value == self.greatest => self.greatest -= 1,
            "!=" => {}
            "<" => self.greatest = self.greatest.min(value - 1),
            "<=" => self.greatest = self.greatest.min(value),
            ">" => self.least = self.least.max(value + 1),
            ">=" => self.least = self.least.max(value),
            _ => {
                self.least = self.least.max(value);
                self.greatest = self.greatest.min(value);
            }
        }
    }

    fn is_one_value(&self) -> bool {
        self.least == self.greatest
    }

    fn example(&self) -> u64 {
        self.least.clamp(0, self.count - 1) as u64
    }
}

/// Returns the trace that a witness describes. Tools state their choices in different ways, so each reading is tried,
/// and a replay decides which is right.
pub fn trace(path: &Path, run: &Finished, job: &Job<'_>) -> Option<Trace> {
    let program = job.program;
    let chosen_at = job.map.choices.iter().map(|(name, place)| (place.line, &**name)).collect();
    let by_calls = Calls::along(path, &chosen_at, job);
    let steps = by_calls.steps(program);
    let failure = match program.replay(&steps) {
        Ok(_) => return Some(Trace::Replayed(steps)),
        Err(failure) => failure,
    };
    let mut other_readings = assignments(path, run, &chosen_at).into_iter().filter_map(|reading| {
        let values = reading.into_iter().filter_map(|comparison| Some((comparison.name, implied_value(comparison)?)));
        choices::steps_of(program, values, Some)
    });
    if let Some(whole) = other_readings.find(|steps| program.replay(steps).is_ok()) {
        return Some(Trace::Replayed(whole));
    }
    // A witness that leaves choices open is of no use, but it is not wrong.
    let is_refuted = path.is_whole && !failure.is_unfinished && by_calls.are_fixed_through(failure.step);
    // With threads, the order of the calls does not determine the order of the steps.
    let is_refuted = is_refuted && !program.is_concurrent();
    is_refuted.then_some(Trace::Refuted(steps))
}

/// The nondeterministic calls of a run in order, as constrained by the waypoints whose meaning the format defines.
struct Calls {
    picks: Vec<Pick>,
    allowed: Vec<Allowed>,
    /// The number of calls before the first waypoint that could hide an iteration of the loop.
    in_step: usize,
}

impl Calls {
    fn along(path: &Path, chosen_at: &FxHashMap<usize, &str>, job: &Job<'_>) -> Calls {
        let mut calls = Calls { picks: choices::picks(job.program), allowed: Vec::new(), in_step: usize::MAX };
        let switch_line = job.map.switch.as_ref().map(|place| place.line);
        let has_loop = matches!(job.program, Program::Looping(_));
        let mut previous = Kind::Other;
        for Waypoint { line, kind, text } in &path.waypoints {
            let is_understood = match (kind, chosen_at.get(line)) {
                (Kind::FunctionReturn, Some(name)) => calls.returns(name, text),
                (Kind::Branching, _) if Some(*line) == switch_line => calls.branches(text, previous),
                (Kind::Target, _) => true,
                _ => false,
            };
            if is_understood {
                previous = *kind;
            } else if has_loop {
                calls.in_step = calls.in_step.min(calls.allowed.len());
            }
        }
        calls
    }

    /// Advances to the next call that sets this variable. The calls that it skips stay unconstrained.
    fn next(&mut self, name: &str) -> Option<&mut Allowed> {
        let upcoming = self.picks.iter().cycle().skip(self.allowed.len() % self.picks.len()).take(self.picks.len());
        let distance = upcoming.clone().position(|pick| pick.name == name)?;
        self.allowed.extend(upcoming.take(distance + 1).map(|pick| Allowed::any(pick.bits())));
        self.allowed.last_mut()
    }

    fn returns(&mut self, name: &str, constraint: &str) -> bool {
        let Some(allowed) = self.next(name) else { return false };
        for comparison in comparisons(constraint).filter(|comparison| comparison.name == "\\result") {
            allowed.narrow(comparison.operator, comparison.value);
        }
        true
    }

    fn branches(&mut self, case: &str, previous: Kind) -> bool {
        // If this waypoint follows that of the call, both describe the same choice.
        let allowed = if previous == Kind::FunctionReturn { self.allowed.last_mut() } else { self.next("pick") };
        let Some((allowed, value)) = allowed.zip(number(case)) else { return false };
        allowed.narrow("==", value);
        true
    }

    fn steps(&self, program: &Program) -> Vec<Step> {
        let names = self.picks.iter().map(|pick| &*pick.name).cycle();
        choices::steps_of(program, names.zip(&self.allowed), |allowed| Some(allowed.example())).unwrap_or_default()
    }

    /// Returns whether the witness fixes every choice in the first `steps` steps.
    fn are_fixed_through(&self, steps: usize) -> bool {
        let count = steps * self.picks.len();
        count <= self.in_step && self.allowed.get(..count).is_some_and(|calls| calls.iter().all(Allowed::is_one_value))
    }
}

/// Returns four ways to read the witness's assumptions and the tool's output as values of the choice variables.
fn assignments<'a>(
    path: &'a Path,
    run: &'a Finished,
    chosen_at: &FxHashMap<usize, &'a str>,
) -> [Vec<Comparison<'a>>; 4] {
    let mut readings: [Vec<Comparison<'a>>; 4] = Default::default();
    let [of_results, on_their_lines, anywhere, printed] = &mut readings;
    for waypoint in &path.waypoints {
        let chosen = chosen_at.get(&waypoint.line).copied();
        for comparison in comparisons(&waypoint.text) {
            if RESULT_NAMES.iter().any(|start| comparison.name.starts_with(start)) {
                of_results.extend(chosen.map(|name| Comparison { name, ..comparison }));
            }
            if chosen == Some(comparison.name) {
                on_their_lines.push(comparison);
            }
            anywhere.push(comparison);
        }
    }
    printed.extend(run.lines().flat_map(comparisons));
    readings
}

/// Returns a value that satisfies the comparison, if there is one.
fn implied_value(comparison: Comparison<'_>) -> Option<u64> {
    let mut allowed = Allowed::any(u64::BITS as usize);
    allowed.narrow(comparison.operator, comparison.value);
    (allowed.least <= allowed.greatest).then(|| allowed.example())
}

/// Returns the conjuncts that compare a name with a constant. A text with a disjunction yields none.
fn comparisons(text: &str) -> impl Iterator<Item = Comparison<'_>> {
    let parts = text.split([';', '&']).filter(move |_| !text.contains(['|', '?']));
    parts.filter_map(|part| {
        let operator = COMPARISONS.into_iter().find(|operator| part.contains(operator))?;
        let (name, value) = part.split_once(operator)?;
        let name = name.trim_matches(|c: char| c.is_whitespace() || "()".contains(c));
        Some(Comparison { name, operator, value: number(value)? })
    })
}

/// Parses a C constant. Checkers may follow it with its bits in parentheses.
fn number(text: &str) -> Option<i128> {
    let constant = text.trim().trim_start_matches(['(', ' ']).split('(').next()?;
    let constant = constant.trim_end_matches([')', ' ']).to_ascii_lowercase();
    let value = match constant.trim_end_matches(['u', 'l']) {
        "true" => 1,
        "false" => 0,
        digits => match (digits.strip_prefix("0x"), digits.strip_prefix('0')) {
            (Some(hexadecimal), _) => i128::from_str_radix(hexadecimal, 16).ok()?,
            (None, Some(octal)) if !octal.is_empty() => i128::from_str_radix(octal, 8).ok()?,
            (None, _) => digits.parse().ok()?,
        },
    };
    (value.unsigned_abs() <= u128::from(u64::MAX)).then_some(value)
}
