//! Runs each method of the portfolio on a block.

use super::Block;
use crate::base::int::Int;
use crate::base::range::Range;
use crate::base::rational::Rational;
use crate::compiler::encode::Encoding;
use crate::instance::mixed::Mixed;
use crate::instance::{Finding, Instance, Row};
use crate::presolve;
use crate::solver::engines::enumeration::{self, SharedEnumeration};
use crate::solver::engines::minimiser::{Minimiser, decide_with, take_objective};
use crate::solver::engines::shared_bounds::{Best, SharedBounds};
use crate::solver::engines::{
    Context, Halt, Search, automaton, bisection, centre, few_columns, learning, local, mip, sat,
};
use crate::solver::options::{CheckOptions, Engine};
use crate::solver::portfolio::{Kind, Method};
use crate::solver::prove::{branch, slices};

/// Runs a search on the instance that a presolve pass leaves, and lifts its solution back.
fn after(pass: presolve::Pass, search: impl FnOnce(&Instance) -> Search) -> Search {
    match pass {
        Ok(reduction) => Ok(search(&reduction.instance)?.lifted(&reduction.lift)),
        Err(ended) => Ok(Finding::Proof(ended.refutation()?)),
    }
}

impl Block {
    /// Runs one method on the block. A `Finding::Proof` says that nothing beats the incumbent or, if there is no
    /// incumbent, that the block is infeasible. `copy` distinguishes several threads that run the same method.
    pub(super) fn run(
        &self,
        method: Method,
        shared: &SharedEnumeration,
        copy: u64,
        options: &CheckOptions,
        context: Context<'_>,
    ) -> Search {
        let instance = &self.instance;
        let budget = context.budget;
        let is_check = self.cost.is_empty();
        let branch = |lattice: &Instance| branch::search(lattice, context);
        match method {
            Method::Sat if is_check => {
                sat::search(instance, options.program_encoding().unwrap_or(Encoding::Flat), context)
            }
            Method::Sat => self.minimise(sat::descend, context),
            Method::Cores => self.minimise(sat::relax_cores, context),
            Method::Local if is_check => local::search(instance, context),
            Method::Local => self.minimise(local::minimise, context),
            Method::Learning => self.minimise(learning::minimise, context),
            Method::BranchAndCut => match self.minimise_mixed(mip::minimise, context) {
                Err(Halt::GaveUp(_) | Halt::OutOfMemory(_)) if self.kind != Kind::Continuous => {
                    self.run(Method::PlainBranching, shared, copy, options, context)
                }
                result => result,
            },
            Method::Slicing => self.minimise_mixed(slices::minimise, context),
            Method::PlainBranching => self.by_bounds(method, context, branch),
            Method::LatticeBranching => self.on_lattice(method, context, branch),
            Method::Enumeration if is_check => {
                self.on_lattice(method, context, |lattice| enumeration::search(lattice, shared, context))
            }
            Method::Enumeration => self.on_lattice(method, context, |lattice| {
                enumeration::search(lattice, &SharedEnumeration::of(1), context)
            }),
            Method::PrunedEnumeration => self.on_lattice(method, context, |lattice| {
                enumeration::search_pruned(lattice, copy, context).map(Finding::Solution)
            }),
            Method::Centre => after(presolve::reformulate_evenly(instance, budget), |lattice| {
                centre::round(lattice, context).map(Finding::Solution)
            }),
            Method::FewColumns => few_columns::search(instance, context).map(Finding::Solution),
            Method::Congruences => {
                presolve::refute_equations(instance, budget)?.map(Finding::Proof).ok_or(Halt::GaveUp(None))
            }
            Method::Automaton
                if options.engine == Engine::AUTOMATON
                    || options.encoding.is_some()
                    || automaton::is_small(instance) =>
            {
                automaton::search(instance, context)
            }
            Method::Automaton | Method::Checkers => Err(Halt::GaveUp(None)),
        }
    }

    /// Runs a method that accepts continuous variables, and so needs no scaling to integers.
    fn minimise_mixed(
        &self,
        minimise: fn(&Mixed, &SharedBounds, Context<'_>) -> Result<String, Halt>,
        context: Context<'_>,
    ) -> Search {
        let mut mixed = self.as_mixed();
        if !mixed.cost.is_empty() {
            return minimise(&mixed, &self.shared_bounds, context).map(Finding::Proof);
        }
        let (_, shared_bounds) = take_objective(&mut mixed);
        let reason = minimise(&mixed, &shared_bounds, context)?;
        if let Some(best) = shared_bounds.standing().best.filter(|_| shared_bounds.is_settled()) {
            self.shared_bounds.offer(Best { cost: Rational::ZERO, ..best });
        }
        Ok(Finding::Proof(reason))
    }

    fn minimise(&self, minimise: Minimiser, context: Context<'_>) -> Search {
        if self.cost.is_empty() {
            return decide_with(minimise, &self.instance, context);
        }
        minimise(&self.instance, &self.incumbent(), context).map(Finding::Proof)
    }

    /// Runs a search that only decides feasibility. If the block has a cost, the search is repeated with one bound on
    /// the cost after another.
    fn by_bounds(&self, method: Method, context: Context<'_>, decide: impl Fn(&Instance) -> Search) -> Search {
        if self.cost.is_empty() {
            return decide(&self.instance);
        }
        let probe = |most: Option<&Int>| {
            let mut bounded = self.instance.clone();
            let range = Range { lower: None, upper: most.cloned() };
            bounded.rows.push(Row { name: "objective".into(), terms: self.cost.clone(), range });
            after(presolve::simplify(bounded, context.budget), &decide)
        };
        bisection::narrow(&self.incumbent(), method.name(), probe).map(Finding::Proof)
    }

    /// Runs a search on the lattice reformulation. Each bound on the cost gives another polytope, and so needs a new
    /// reformulation.
    fn on_lattice(&self, method: Method, context: Context<'_>, search: impl Fn(&Instance) -> Search) -> Search {
        match &self.lattice {
            Some(lattice) => Ok(search(&lattice.instance)?.lifted(&lattice.lift)),
            None => self
                .by_bounds(method, context, |instance| after(presolve::reformulate(instance, context.budget), &search)),
        }
    }
}
