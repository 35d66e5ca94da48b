//! Raises the lower bound on the cost using unsatisfiable cores. This is the OLL method (Morgado, Dodaro and
//! Marques-Silva, 2014), with the heaviest penalties first.
//!
//! Every solution costs at least `floor` plus the weights of its true penalties, if each counter's
//! outputs have their least values. A core is a set of penalties of which one is true in every
//! solution of interest, so its least weight moves into the floor.

use super::solver::Satisfiability;
use super::totalizer::Totalizer;
use super::{ENGINE, Loaded};
use crate::base::int::{Int, IntExt};
use crate::compiler::circuit::aig::Lit;
use crate::compiler::encode::Encoded;
use crate::instance::Instance;
use crate::solver::engines::incumbent::Incumbent;
use crate::solver::engines::shared_bounds::SETTLED;
use crate::solver::engines::{Context, Halt};

struct Penalty {
    lit: Lit,
    weight: Int,
    /// The counter and the count that this penalty stands for. It is cleared once the next count gets a penalty.
    count: Option<(usize, usize)>,
}

struct Search<'a> {
    loaded: Loaded<'a>,
    floor: Int,
    penalties: Vec<Penalty>,
    /// The counters, each with the cost of one more true input.
    counters: Vec<(Totalizer, Int)>,
    /// Counts that get their penalties once the present ones yield no more cores.
    postponed: Vec<(usize, usize)>,
}

/// Minimises the cost by relaxing unsatisfiable cores. The instance must be bounded.
pub fn relax_cores(instance: &Instance, incumbent: &Incumbent<'_>, context: Context<'_>) -> Result<String, Halt> {
    let encoded = Encoded::flat(instance.clone(), 0);
    let cost = encoded.lift.substitute(incumbent.cost);
    let mut search = Search {
        loaded: Loaded::new(&encoded, context)?,
        floor: cost.constant,
        penalties: Vec::new(),
        counters: Vec::new(),
        postponed: Vec::new(),
    };
    for (variable, factor) in &cost.terms {
        for (position, &digit) in search.loaded.words[*variable].iter().enumerate() {
            let weight = factor.magnitude() << position;
            if factor.negative() {
                search.floor -= &weight;
            }
            search.penalties.push(Penalty { lit: digit.negated_if(factor.negative()), weight, count: None });
        }
    }
    let mut lightest = search.heaviest_below(None).unwrap_or(Int::ONE);
    loop {
        incumbent.raise_bound(search.floor.clone());
        if incumbent.is_settled() {
            return Ok(SETTLED.to_owned());
        }
        context.budget.spend(2 * search.penalties.len())?;
        if let Some(limit) = incumbent.limit() {
            search.forbid_above(&(limit - &search.floor));
        }
        let assumed: Vec<usize> =
            (0..search.penalties.len()).filter(|&index| search.penalties[index].weight >= lightest).collect();
        let assumptions: Vec<Lit> = assumed.iter().map(|&index| !search.penalties[index].lit).collect();
        match search.loaded.solver.solve_within(&assumptions, None)? {
            Some(Satisfiability::Contradictory) => return Ok("the flat program's clauses are unsatisfiable".to_owned()),
            Some(Satisfiability::AssumptionFails) => search.pay_for_core(assumed),
            _ => {
                incumbent.offer(search.loaded.solution()?, ENGINE);
                match search.heaviest_below(Some(&lightest)) {
                    _ if !search.postponed.is_empty() => search.add_postponed(),
                    Some(next) => lightest = next.min((lightest >> 1).max(Int::ONE)),
                    // No penalty is true, so the solution should cost `floor`. The incumbent's exact cost confirms
                    // that.
                    None if incumbent.is_settled() => {}
                    None => return Err(Halt::GaveUp(None)),
                }
            }
        }
    }
}

impl Search<'_> {
    fn heaviest_below(&self, limit: Option<&Int>) -> Option<Int> {
        self.penalties
            .iter()
            .map(|penalty| &penalty.weight)
            .filter(|weight| limit.is_none_or(|limit| *weight < limit))
            .max()
            .cloned()
    }

    /// Forbids the penalties that are too heavy for any better solution, and drops those whose weight is 0.
    fn forbid_above(&mut self, room: &Int) {
        for penalty in self.penalties.iter_mut().filter(|penalty| penalty.weight > *room) {
            self.loaded.solver.cnf.clause(&[!penalty.lit]);
            penalty.weight = Int::ZERO;
        }
        self.penalties.retain(|penalty| !penalty.weight.is_zero());
    }

    /// Moves the least weight of a core into `floor`. Call it after `AssumptionFails` with the assumed penalties, of
    /// which those that failed form the core.
    fn pay_for_core(&mut self, mut core: Vec<usize>) {
        core.retain(|&index| self.loaded.solver.has_failed(!self.penalties[index].lit));
        let paid =
            core.iter().map(|&index| &self.penalties[index].weight).min().expect("an assumption has failed").clone();
        self.floor += &paid;
        for &index in &core {
            let penalty = &mut self.penalties[index];
            penalty.weight -= &paid;
            self.postponed.extend(penalty.count.take().map(|(counter, count)| (counter, count + 1)));
        }
        let lits: Vec<Lit> = core.iter().map(|&index| self.penalties[index].lit).collect();
        self.loaded.solver.cnf.clause(&lits);
        self.postponed.push((self.counters.len(), 2));
        self.counters.push((Totalizer::over(&lits), paid));
        self.penalties.retain(|penalty| !penalty.weight.is_zero());
    }

    fn add_postponed(&mut self) {
        for (counter, count) in std::mem::take(&mut self.postponed) {
            let (totalizer, weight) = &mut self.counters[counter];
            let lit = totalizer.at_least(count, &mut self.loaded.solver.cnf);
            self.penalties.extend(lit.map(|lit| Penalty {
                lit,
                weight: weight.clone(),
                count: Some((counter, count)),
            }));
        }
    }
}
