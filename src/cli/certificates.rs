//! This module implements the command `verify`, and writes the certificate that `--proof` asks for.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use dashu_base::Abs;
use flate2::Compression;
use flate2::write::GzEncoder;

use super::common::{self, ABOUT_FIRST_RELEASE, Exit, InputOptions, print, tell_notes, with_warnings};
use super::number_format::{self, Digits};
use super::supervisor::{self, Line};
use crate::base::error::{Attempt, Error, Result, cannot_read};
use crate::base::int::int;
use crate::base::output::{self, cannot_write, parent_of, write_to};
use crate::base::rational::over_common_denominator;
use crate::base::rational::{Rational, show};
use crate::base::resources::budget::Budget;
use crate::base::resources::cleanup::scratch_folder;
use crate::model::Model;
use crate::model::read::{Source, parse_fraction, solution};
use crate::numerics::simplex::linear::Multiples;
use crate::proof::{self, Shown};
use crate::solver::check::CheckOptions;
use crate::solver::engines::Progress;
use crate::solver::optimize::start;
use crate::solver::prove::{self, Claim, prove};
use crate::solver::rounding_warnings::{self, RetryTime};

/// The objective value that a solution file states may have a relative error of one over this number.
const OBJECTIVE_PARTS: u32 = 1_000_000_000;

/// Runs `write`, and compresses its output if the file's name ends in `.gz`.
fn packed_for(
    path: &Path,
    out: &mut dyn Write,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    if path.extension().is_none_or(|extension| extension != "gz") {
        return write(out);
    }
    let mut packer = io::BufWriter::new(GzEncoder::new(out, Compression::fast()));
    write(&mut packer)?;
    packer.into_inner().map_err(io::IntoInnerError::into_error)?.finish().map(drop)
}

pub fn write_own(certificate: &serde_json::Value, path: &Path) -> Result<()> {
    write_to(Some(path), |out| packed_for(path, out, |out| writeln!(out, "{certificate}")))
}

/// Finds a certificate and verifies it. Only then is it written to `destination`, if there is one.
pub fn write(
    model: &Model,
    claim: Claim,
    multiples: Option<&Multiples>,
    destination: Option<&Path>,
    options: &CheckOptions,
    budget: &Budget<'_>,
    progress: &Progress,
) -> Result<Attempt<()>> {
    let file = destination.filter(|path| !path.exists() || path.is_file());
    let folder = file.map_or_else(std::env::temp_dir, |path| parent_of(path).to_owned());
    let path = destination.unwrap_or(&folder);
    let attempt = match multiples {
        Some(multiples) => prove::by_duals(model, claim, multiples, &folder)?,
        None => prove(model, claim, &folder, options, budget, progress)?,
    };
    let certificate = match attempt {
        Attempt::Done(certificate) => certificate,
        Attempt::Missed(reason) => return Ok(Attempt::Missed(reason)),
    };
    let (scratch, _guard) = scratch_folder(&folder).map_err(|error| cannot_write(path, &error))?;
    let draft = scratch.join("certificate");
    let written = output::create(&draft, |out| packed_for(path, out, |out| certificate.write(out)));
    written.map_err(|error| cannot_write(path, &error))?;
    prove::verify_file(model.stated(), &draft).map_err(Error::internal)?;
    if let Some(path) = destination {
        output::move_to(path, &draft)?;
    }
    Ok(Attempt::Done(()))
}

#[derive(Args)]
pub struct Verify {
    /// The model's file
    file: PathBuf,
    /// A VIPR certificate, a solution with an unbounded ray, or a solution from ilp2bp, HiGHS, SCIP, CBC or Gurobi. It
    /// may be gzipped, and - is standard input
    proof: PathBuf,
    /// Give up after this time; the answer is then unknown
    #[arg(long, value_name = "SECONDS", value_parser = common::seconds)]
    timeout: Option<Duration>,
    /// The memory limit beyond the model's own size, such as 500 or 4G
    #[arg(long, value_name = "MB", value_parser = common::memory)]
    memory: Option<u64>,
    #[command(flatten)]
    reading: InputOptions,
}

impl Verify {
    pub fn run(self) -> Result<Exit> {
        let deadline = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let memory = self.memory;
        let work = move |line: Line<Result<String>>| line.finish(self.account(&line, RetryTime::from_now(deadline)));
        match supervisor::supervise(deadline, memory, work)?.result(memory) {
            Ok(account) => print(&account?),
            Err((_, reason)) => print(&format!("unknown\n{reason}\n")).map(|_| Exit::Unknown),
        }
    }

    /// Verifies the certificate or solution, and returns the text that says what it proves.
    fn account(&self, line: &Line<Result<String>>, retry_time: RetryTime) -> Result<String> {
        let mut model = self.reading.load_as_written(&self.file)?;
        // This drops the note that the objective is ignored, because `verify` does use the objective.
        let _ = model.use_objective();
        tell_notes(&model);
        line.count_memory_from_here();
        self.account_of(&model, retry_time).or_else(|error| {
            let former = self.reading.load_as_first_released(&self.file);
            let former = former.filter(|former| self.may_be_about(former, &model));
            let Some(account) = former.and_then(|former| self.account_of(&former, retry_time).ok()) else {
                return Err(error);
            };
            let warnings = [ABOUT_FIRST_RELEASE.to_owned(), format!("warning: for the conditions as written: {error}")];
            Ok(with_warnings(account, &warnings, ""))
        })
    }

    /// Returns whether version 0.1 may have written the file. A solution from that version names each auxiliary
    /// variable of the model `former`.
    fn may_be_about(&self, former: &Model, model: &Model) -> bool {
        // A pipe has been read already, and opening it again would wait for another writer.
        if !self.proof.is_file() {
            return false;
        }
        let Ok((start, reader)) = proof::open(&self.proof) else { return false };
        let is_ours = |source: Source| {
            let mut added = former.variables.keys().skip(model.variables.len());
            added.all(|name| source.text.contains(&**name))
        };
        proof::is_certificate(&start) || Source::read("", reader).is_ok_and(is_ours)
    }

    fn account_of(&self, model: &Model, retry_time: RetryTime) -> Result<String> {
        let name = self.proof.display().to_string();
        let objective = model.objective().ok();
        let (start, reader) = proof::open(&self.proof).map_err(|error| cannot_read(&name, &error))?;
        let mut is_unbounded = false;
        let shown = if proof::is_certificate(&start) {
            prove::verify(model, &start, reader, &name)?
        } else {
            let source = Source::read(&name, reader)?;
            let text = source.text.as_bytes();
            // An editor may have saved a certificate as UTF-16.
            match proof::is_certificate(text) {
                true => prove::verify(model, text, text, &name)?,
                false => {
                    is_unbounded = has_improving_ray(model, &source)?;
                    verify_solution(model, &source, &Budget::until(retry_time.deadline))?
                }
            }
        };
        let Shown::Range { solution, bound } = shown else {
            let text = "verified\nthe model is infeasible\n".to_owned();
            return Ok(with_warnings(text, &rounding_warnings::about_infeasibility(model, retry_time), ""));
        };
        let value = solution.as_ref().zip(objective.as_ref()).map(|(values, objective)| objective.value_of(values));
        let mut claims = Vec::from_iter(solution.is_some().then(|| "the model is feasible".to_owned()));
        match &value {
            Some(own) if value == bound || objective.as_ref().is_some_and(|objective| objective.terms.is_empty()) => {
                claims.push(format!("the optimum is {}", readable(own)));
            }
            _ => {
                claims.extend(value.iter().map(|value| format!("a solution has the objective {}", readable(value))));
                claims.extend(bound.iter().map(|bound| format!("no solution is better than {}", readable(bound))));
            }
        }
        claims.extend(is_unbounded.then(|| "the objective is unbounded".to_owned()));
        if claims.is_empty() {
            return Err(Error::about(
                &name,
                "it contains neither a solution nor a bound, so there is nothing to verify",
            ));
        }
        let mut warnings = Vec::new();
        if let Some(bound) = &bound {
            warnings.extend(model.rounded.anywhere.clone());
            warnings.extend(rounding_warnings::about(model, Some(bound), &CheckOptions::default(), retry_time));
        }
        Ok(with_warnings(format!("verified\n{}\n", claims.join("\n")), &warnings, ""))
    }
}

fn readable(value: &Rational) -> String {
    Digits::default().marked(&show(value))
}

/// Returns whether the file has an improving ray, and fails if it has an invalid one. The ray is scaled to integers
/// first, so that steps along it keep the integer variables integral.
fn has_improving_ray(model: &Model, source: &Source) -> Result<bool> {
    let Some(ray) = source.locate(solution::read_ray(&source.text, model))? else { return Ok(false) };
    let point = source.locate(solution::read(&source.text, model))?;
    let verified = model.verify_ray(&point, &over_common_denominator(&ray).0)?;
    verified.map(|()| true).map_err(|cause| Error::about(&source.name, format_args!("its ray is invalid: {cause}")))
}

/// Returns a line for each constraint that the point violates, and a line that says whether its integer values extend
/// to an exact solution.
fn diagnosis(model: &Model, point: &[Rational], budget: &Budget<'_>) -> Result<String> {
    let line = |(what, size): &(String, Rational)| format!("\n  {what} is off by {}", number_format::short(size));
    let breaches: String = model.breaches(point).iter().map(line).collect();
    if model.continuous.len() == model.variables.len() {
        return Ok(breaches);
    }
    let outlook = match (start::extension(model, point, budget)?, model.objective()) {
        (Attempt::Done(exact), Ok(objective)) => {
            format!(
                "its integers extend to an exact solution, with the objective {}",
                readable(&objective.value_of(&exact))
            )
        }
        (Attempt::Done(_), Err(_)) => "its integers extend to an exact solution".to_owned(),
        (Attempt::Missed(why), _) => why,
    };
    Ok(format!("{breaches}\n{outlook}"))
}

/// Verifies a solution file. The objective value that it states may be rounded, since other solvers round it.
fn verify_solution(model: &Model, source: &Source, budget: &Budget<'_>) -> Result<Shown> {
    // A solution may omit zeros, but the empty output of a failed run must not count as the all-zero solution.
    if source.text.lines().all(|line| line.trim().is_empty() || line.starts_with(['#', '%']))
        && !model.variables.is_empty()
    {
        return Err(Error::about(&source.name, "it is empty"));
    }
    let point = source.locate(solution::read(&source.text, model))?;
    if let Err(cause) = model.verify_values(&point) {
        let diagnosis = diagnosis(model, &point, budget)?;
        return Err(Error::about(&source.name, format_args!("this is not a solution: {cause}{diagnosis}")));
    }
    let stated = source
        .text
        .lines()
        .find_map(|line| line.trim().strip_prefix("=obj="))
        .filter(|_| !model.variables.contains_key("=obj="));
    if let Some((stated, objective)) = stated.zip(model.objective().ok()) {
        let value = objective.value_of(&point);
        let is_near = |stated: &Rational| ((stated - &value) * int(OBJECTIVE_PARTS)).abs() <= value.clone().abs();
        if !parse_fraction(stated.trim(), 0).is_ok_and(|stated| is_near(&stated)) {
            return Err(Error::about(
                &source.name,
                format_args!("its `=obj=` is not the solution's objective, {}", show(&value)),
            ));
        }
    }
    Ok(Shown::Range { solution: Some(point), bound: None })
}
