//! Translates CaDiCaL's refutation to VIPR. A clause becomes a contradiction under the assumption that its literals are
//! false, and a resolution step joins the two cases of a split.

use std::cell::RefCell;
use std::rc::Rc;

use cadical_sys::ProofTracer;

use super::clauses::Clauses;
use super::derivation_log::{DerivationLog, Line, Statement};
use super::system::System;
use crate::base::resources::budget::Stop;
use crate::compiler::circuit::aig::Lit;
use crate::solver::engines::sat::solver::{Satisfiability, Solver};
use crate::solver::engines::{Context, Halt, out_of_memory};

const CONFLICTS_PER_MEMORY_CHECK: i32 = 20_000;

#[derive(Default)]
struct Traced {
    literals: Box<[i32]>,
    /// The clauses that become unit in turn, followed by the one that is falsified, as in LRAT.
    hints: Box<[u32]>,
    /// The index in `Clauses::clauses`, if this is an input clause.
    original: Option<usize>,
}

/// The clauses of CaDiCaL's proof, indexed by their identifiers.
#[derive(Default)]
struct Trace {
    clauses: Vec<Traced>,
    originals: usize,
    bytes: usize,
    empty: Option<usize>,
}

struct Tracer(Rc<RefCell<Trace>>);

impl Trace {
    fn add(&mut self, id: i64, clause: Traced) {
        let id = id as usize;
        self.bytes += 100 + 4 * (clause.literals.len() + clause.hints.len());
        self.empty = self.empty.or(clause.literals.is_empty().then_some(id));
        self.clauses.resize_with(self.clauses.len().max(id + 1), Traced::default);
        self.clauses[id] = clause;
    }
}

impl ProofTracer for Tracer {
    fn add_original_clause(&mut self, id: i64, _: bool, clause: &[i32], is_restored: bool) {
        let mut trace = self.0.borrow_mut();
        if !is_restored {
            let original = Some(trace.originals);
            trace.originals += 1;
            trace.add(id, Traced { literals: clause.into(), hints: Box::default(), original });
        }
    }

    fn add_derived_clause(&mut self, id: i64, _: bool, _: i32, clause: &[i32], hints: &[i64]) {
        self.0.borrow_mut().add(
            id,
            Traced { literals: clause.into(), hints: hints.iter().map(|&hint| hint as u32).collect(), original: None },
        );
    }

    fn delete_clause(&mut self, _: i64, _: bool, _: &[i32]) {}
    fn weaken_minus(&mut self, _: i64, _: &[i32]) {}
    fn strengthen(&mut self, _: i64) {}
    fn finalize_clause(&mut self, _: i64, _: &[i32]) {}
    fn add_assumption(&mut self, _: i32) {}
    fn add_constraint(&mut self, _: &[i32]) {}
    fn reset_assumptions(&mut self) {}
    fn add_assumption_clause(&mut self, _: i64, _: &[i32], _: &[i64]) {}
    fn conclude_sat(&mut self, _: i32, _: &[i32]) {}
    fn conclude_unsat(&mut self, _: i32, _: &[i64]) {}
    fn conclude_unknown(&mut self, _: &[i32]) {}
}

fn solve(clauses: &Clauses, context: Context<'_>) -> Result<Trace, Halt> {
    let trace = Rc::new(RefCell::new(Trace::default()));
    let mut solver = Solver::traced(Tracer(Rc::clone(&trace)), context)?;
    solver.cnf.variable_count = clauses.variable_count() as i32;
    solver
        .cnf
        .literals
        .extend(clauses.clauses.iter().flat_map(|clause| clause.literals.iter().map(|literal| literal.0).chain([0])));
    loop {
        match solver.solve_within(&[] as &[Lit], Some(CONFLICTS_PER_MEMORY_CHECK))? {
            Some(Satisfiability::Satisfiable) => return Err(Halt::GaveUp(None)),
            Some(_) => return Ok(trace.take()),
            None if trace.borrow().bytes as u64 > context.memory => {
                return out_of_memory("the SAT engine's proof", context);
            }
            None => {}
        }
    }
}

/// Turns a lemma's hints into a resolution chain. Returns the falsified clause, and then each pivot literal with the
/// clause to resolve with. `marks` has one entry for each literal, and is all false before and after the call.
fn chain(lemma: &Traced, clauses: &[Traced], marks: &mut [bool]) -> Option<(usize, Vec<(i32, usize)>)> {
    let at = |literal: i32| 2 * literal.unsigned_abs() as usize + usize::from(literal < 0);
    // In the forward pass, a mark says that the literal is false.
    for &literal in &lemma.literals {
        marks[at(literal)] = true;
    }
    let mut units = Vec::new();
    let mut failing = None;
    for hint in lemma.hints.iter().map(|&hint| hint as usize) {
        match clauses[hint].literals.iter().find(|&&literal| !marks[at(literal)]) {
            Some(&unit) if marks[at(-unit)] => {}
            Some(&unit) => {
                marks[at(-unit)] = true;
                units.push((unit, hint));
            }
            None => {
                failing = Some(hint);
                break;
            }
        }
    }
    for literal in lemma.literals.iter().copied().chain(units.iter().map(|unit| -unit.0)) {
        marks[at(literal)] = false;
    }
    // In the backward pass, a mark says that the literal has been in the resolvent.
    let failing = failing?;
    let mut steps = Vec::new();
    for &literal in &clauses[failing].literals {
        marks[at(literal)] = true;
    }
    for (unit, hint) in units.into_iter().rev() {
        if marks[at(-unit)] {
            for &literal in &clauses[hint].literals {
                marks[at(literal)] = true;
            }
            steps.push((unit, hint));
        }
    }
    for &literal in steps.iter().map(|step| step.1).chain([failing]).flat_map(|hint| &clauses[hint].literals) {
        marks[at(literal)] = false;
    }
    Some((failing, steps))
}

pub fn refute(system: &System, log: &mut DerivationLog, context: Context<'_>) -> Result<Line, Halt> {
    let (mut system, mut clauses) = (system.clone(), Clauses::of(system, context.budget)?);
    let trace = solve(&clauses, context)?;
    let broken = || Halt::from(Stop::Internal("CaDiCaL's proof has a gap"));
    let last = trace.empty.ok_or_else(broken)?;
    let mut is_needed = vec![false; trace.clauses.len()];
    is_needed[last] = true;
    for id in (0..=last).rev() {
        for &hint in if is_needed[id] { &trace.clauses[id].hints[..] } else { &[] } {
            is_needed[hint as usize] = true;
        }
    }
    let mut lines = vec![0; last + 1];
    let mut marks = vec![false; 2 * clauses.variable_count() + 2];
    for (id, clause) in trace.clauses.iter().enumerate().filter(|entry| is_needed[entry.0]) {
        // This method has already found its refutation, so only the deadline may still stop it.
        if context.budget.is_out_of_time() {
            return Err(Stop::Timeout.into());
        }
        if let Some(original) = clause.original {
            lines[id] = clauses.prove(original, &mut system, log)?;
            continue;
        }
        let (failing, steps) = chain(clause, &trace.clauses, &mut marks).ok_or_else(broken)?;
        lines[id] = lines[failing];
        for (step, &(unit, hint)) in steps.iter().enumerate() {
            let holds = clauses.assumption(unit, &system, log)?;
            let fails = clauses.assumption(-unit, &system, log)?;
            lines[id] =
                log.join(&Statement::absurd(), [(lines[id], holds), (lines[hint], fails)], step + 1 < steps.len())?;
        }
    }
    Ok(lines[last])
}
