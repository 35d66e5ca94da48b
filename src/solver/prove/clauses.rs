//! Encodes rows as clauses in which every Boolean variable stands for a linear inequality, so that each clause can be
//! derived in the certificate by one linear combination.
//!
//! The compiler's circuits cannot be used for this, because a carry bit is not a linear inequality.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::derivation_log::{DerivationLog, Line};
use super::system::System;
use crate::base::int::{Int, IntExt};
use crate::base::linear::{Term, combine, divided, scaled};
use crate::base::range::Side;
use crate::base::resources::budget::{Budget, Stop};
use crate::solver::engines::Halt;

/// A row is left out if a column's range is wider than this, or if its decision diagram needs more than
/// `MAX_ROW_CLAUSES` clauses.
const MAX_WIDTH: i64 = 2000;
const MAX_ROW_CLAUSES: usize = 100_000;
const MAX_CLAUSES: usize = 3_000_000;
const MAX_PAIRWISE_TERMS: usize = 12;

/// The inequality that a Boolean variable stands for: the sum of the terms from `start` on, divided by `divisor`, is at
/// least `least`.
struct Meaning {
    terms: Rc<[Term]>,
    start: usize,
    divisor: Int,
    least: Int,
    /// The lines that assume the inequality and its negation, once they have been written.
    lines: Option<[Line; 2]>,
}

/// A clause with its derivation: these multiples of the negated literals, and of a row, add up to a contradiction
/// within the bounds.
pub struct Clause {
    pub literals: Vec<(i32, Int)>,
    row: Option<Term>,
}

#[derive(Default)]
pub struct Clauses {
    /// The meaning of each Boolean variable. Variable `v` is at index `v - 1`.
    meanings: Vec<Meaning>,
    thresholds: FxHashMap<(usize, Int), i32>,
    pub clauses: Vec<Clause>,
}

impl Clauses {
    pub fn of(system: &System, budget: &Budget<'_>) -> Result<Clauses, Stop> {
        let mut clauses = Clauses::default();
        let is_narrow = |term: &Term| system.range(term.0).width().is_some_and(|width| width <= MAX_WIDTH.into());
        for (index, row) in system.instance.rows.iter().enumerate().filter(|(_, row)| row.terms.iter().all(is_narrow)) {
            for (sign, end) in Side::BOTH.into_iter().filter_map(|side| Some((-side.sign(), row.range.end(side)?))) {
                let mut terms = scaled(&row.terms, &sign);
                terms.sort_by_key(|term| std::cmp::Reverse(term.1.magnitude()));
                let before = clauses.clauses.len();
                if !clauses.add_direct(&terms, &(end * &sign), (index, sign.clone()), system) {
                    clauses.add_diagram(terms.into(), end * &sign, (index, sign), system, budget)?;
                }
                budget.spend(10 * (row.terms.len() + clauses.clauses.len() - before))?;
                if clauses.clauses.len() > MAX_CLAUSES {
                    return Err(Stop::TooLarge);
                }
            }
        }
        let mut thresholds: Vec<(&(usize, Int), &i32)> = clauses.thresholds.iter().collect();
        thresholds.sort();
        for pair in thresholds.windows(2).filter(|pair| pair[0].0.0 == pair[1].0.0) {
            clauses.clauses.push(Clause { literals: vec![(*pair[0].1, Int::ONE), (-pair[1].1, Int::ONE)], row: None });
        }
        Ok(clauses)
    }

    fn variable(&mut self, terms: Rc<[Term]>, start: usize, divisor: Int, least: Int) -> i32 {
        self.meanings.push(Meaning { terms, start, divisor, least, lines: None });
        self.meanings.len() as i32
    }

    /// Returns the literal which says that the term is greater than it is with its column at `value`, and the literal's
    /// multiplier.
    fn better_than(&mut self, (column, factor): &Term, value: Int) -> (i32, Int) {
        let key = (*column, if factor.positive() { value + Int::ONE } else { value });
        let variable = self
            .thresholds
            .get(&key)
            .copied()
            .unwrap_or_else(|| self.variable([(*column, Int::ONE)].into(), 0, Int::ONE, key.1.clone()));
        self.thresholds.insert(key, variable);
        (if factor.positive() { variable } else { -variable }, factor.magnitude())
    }

    /// Encodes `terms >= least` directly if all its columns have two values and it is a clause or a short at-most-one
    /// constraint. Returns whether it did.
    fn add_direct(&mut self, terms: &[Term], least: &Int, row: Term, system: &System) -> bool {
        let worst = |term: &Term| system.range(term.0).end(Side::Lower.through(&term.1)).expect("it is narrow").clone();
        if !terms.iter().all(|term| system.range(term.0).width() == Some(Int::ONE)) {
            return false;
        }
        let sizes: Vec<Int> = terms.iter().map(|term| term.1.magnitude()).collect();
        let needed = least - terms.iter().map(|term| &term.1 * worst(term)).sum::<Int>();
        let spare = sizes.iter().sum::<Int>() - &needed;
        let groups: Vec<Vec<&Term>> = if !needed.positive() {
            Vec::new()
        } else if sizes.iter().all(|size| *size >= needed) {
            vec![terms.iter().collect()]
        } else if terms.len() <= MAX_PAIRWISE_TERMS
            && sizes[0] <= spare
            && sizes.iter().rev().take(2).sum::<Int>() > spare
        {
            (0..terms.len())
                .flat_map(|first| terms[..first].iter().map(move |second| vec![&terms[first], second]))
                .collect()
        } else {
            return false;
        };
        for group in groups {
            let literals = group.into_iter().map(|term| self.better_than(term, worst(term))).collect();
            self.clauses.push(Clause { literals, row: Some(row.clone()) });
        }
        true
    }

    /// Encodes `terms >= least` as a decision diagram, each of whose nodes bounds the sum of the remaining terms.
    fn add_diagram(
        &mut self,
        terms: Rc<[Term]>,
        least: Int,
        row: Term,
        system: &System,
        budget: &Budget<'_>,
    ) -> Result<(), Stop> {
        let values_of = |term: &Term| {
            let (lower, upper) = system.range(term.0).ends().expect("it is narrow");
            if term.1.positive() { (lower.clone(), upper.clone()) } else { (upper.clone(), lower.clone()) }
        };
        // For each suffix of the terms, `later` holds its least sum, its greatest sum and its gcd.
        let mut later = vec![(Int::ZERO, Int::ZERO, Int::ZERO); terms.len() + 1];
        for (place, term) in terms.iter().enumerate().rev() {
            let ((worst, best), (least, greatest, divisor)) = (values_of(term), &later[place + 1]);
            later[place] = (least + &term.1 * worst, greatest + &term.1 * best, divisor.gcd_with(&term.1));
        }
        let clauses_before = self.clauses.len();
        let mut layer = BTreeMap::from([(least, None)]);
        for (place, term) in terms.iter().enumerate() {
            let ((worst, best), (rest_least, rest_greatest, divisor), mut next) =
                (values_of(term), &later[place + 1], BTreeMap::new());
            for (needed, node) in layer {
                let mut value = worst.clone();
                while &needed - &term.1 * &value > *rest_least {
                    budget.spend(10)?;
                    let left = &needed - &term.1 * &value;
                    let mut literals = Vec::from_iter(node.map(|node: i32| (-node, later[place].2.clone())));
                    literals.extend((value != best).then(|| self.better_than(term, value.clone())));
                    if left <= *rest_greatest {
                        let units = left.ceil_div(divisor);
                        let child = next
                            .entry(&units * divisor)
                            .or_insert_with(|| Some(self.variable(terms.clone(), place + 1, divisor.clone(), units)));
                        literals.extend(child.map(|child| (child, divisor.clone())));
                    }
                    self.clauses.push(Clause { literals, row: node.is_none().then(|| row.clone()) });
                    if value == best {
                        break;
                    }
                    value += term.1.signum();
                }
                if self.clauses.len() > clauses_before + MAX_ROW_CLAUSES {
                    self.clauses.truncate(clauses_before);
                    return Ok(());
                }
            }
            layer = next;
        }
        Ok(())
    }

    fn form_of(&self, literal: i32) -> Vec<Term> {
        let Meaning { terms, start, divisor, .. } = &self.meanings[literal.unsigned_abs() as usize - 1];
        combine(divided(&terms[*start..], divisor))
    }

    pub fn variable_count(&self) -> usize {
        self.meanings.len()
    }

    /// Returns the line that assumes the literal, writing it first if necessary.
    pub fn assumption(&mut self, literal: i32, system: &System, log: &mut DerivationLog) -> Result<Line, Halt> {
        let index = literal.unsigned_abs() as usize - 1;
        let lines = match self.meanings[index].lines {
            Some(lines) => lines,
            None => system.split(log, &self.form_of(literal), &(&self.meanings[index].least - Int::ONE))?,
        };
        self.meanings[index].lines = Some(lines);
        Ok(lines[usize::from(literal < 0)])
    }

    /// Derives a contradiction from the assumption that each of the clause's literals is false, and returns its line.
    pub fn prove(&mut self, clause: usize, system: &mut System, log: &mut DerivationLog) -> Result<Line, Halt> {
        let count = system.instance.rows.len();
        let mut rows = Vec::from_iter(self.clauses[clause].row.clone());
        for (literal, multiple) in self.clauses[clause].literals.clone() {
            let line = self.assumption(-literal, system, log)?;
            let least = &self.meanings[literal.unsigned_abs() as usize - 1].least;
            let (side, end) = if literal > 0 { (Side::Upper, least - Int::ONE) } else { (Side::Lower, least.clone()) };
            rows.push((system.push_inequality(self.form_of(literal), side, end, line), -side.sign() * multiple));
        }
        let line = system.refute(log, &rows)?;
        system.truncate_rows(count);
        line.ok_or(Stop::Internal("a clause does not follow from its row").into())
    }
}
