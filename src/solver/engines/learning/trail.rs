//! Stores bounds with their history, and propagates them through rows and learnt clauses.
//!
//! A form is a column or its negation: form `2 c` is column `c`, and form `2 c + 1` is minus that column. So every
//! bound is a lower bound.

use super::problem::{BEYOND_SUMS, Problem};

/// The row that limits the cost.
pub const COST: usize = 0;

/// States that `form` is at least `least`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bound {
    pub form: usize,
    pub least: i64,
}

impl std::ops::Not for Bound {
    type Output = Bound;

    fn not(self) -> Bound {
        Bound { form: self.form ^ 1, least: 1 - self.least }
    }
}

#[derive(Clone, Copy)]
pub enum Reason {
    /// The bound is a decision or, on level 0, a fact.
    Decision,
    Row(usize),
    Clause(usize),
}

pub struct Event {
    pub bound: Bound,
    pub old: i64,
    /// The form's event before this one.
    pub previous: Option<usize>,
    pub level: usize,
    pub reason: Reason,
}

/// The inequality `terms <= side`, with positive coefficients.
pub struct Row {
    pub terms: Vec<(usize, i64)>,
    pub side: i64,
    slack: i64,
    /// With at least this much slack, the row cannot tighten any bound.
    harmless: i64,
}

/// A disjunction of bounds. The first two are watched.
pub struct Clause {
    pub bounds: Vec<Bound>,
    /// The number of decision levels in the clause when it was learnt.
    pub glue: usize,
}

#[derive(Clone, Copy)]
struct Watch {
    /// The clause must be visited once the lower bound of the watched form reaches this value.
    from: i64,
    clause: usize,
    other: Bound,
}

#[derive(Default)]
pub struct Trail {
    pub least: Vec<i64>,
    pub events: Vec<Event>,
    pub latest: Vec<Option<usize>>,
    /// The first event of each level above 0.
    pub levels: Vec<usize>,
    pub rows: Vec<Row>,
    pub clauses: Vec<Clause>,
    readers: Vec<Vec<(usize, i64)>>,
    watches: Vec<Vec<Watch>>,
    propagated: usize,
    pub operations: usize,
}

impl Trail {
    pub fn of(problem: &Problem) -> Trail {
        let least: Vec<i64> = problem.bounds.iter().flat_map(|&[lower, upper]| [lower, -upper]).collect();
        let forms = least.len();
        let mut trail = Trail {
            least,
            latest: vec![None; forms],
            readers: vec![Vec::new(); forms],
            watches: vec![Vec::new(); forms],
            ..Trail::default()
        };
        trail.add_row(&problem.cost, BEYOND_SUMS);
        for (sum, side) in &problem.rows {
            trail.add_row(sum, *side);
        }
        trail
    }

    fn add_row(&mut self, sum: &[(usize, i64)], side: i64) {
        let terms: Vec<(usize, i64)> =
            sum.iter().map(|&(column, factor)| (2 * column + usize::from(factor < 0), factor.abs())).collect();
        let mut slack = side;
        let mut harmless = 0;
        for &(form, factor) in &terms {
            self.readers[form].push((self.rows.len(), factor));
            slack -= factor * self.least[form];
            harmless = harmless.max(factor * self.width(form));
        }
        self.rows.push(Row { terms, side, slack, harmless });
    }

    pub fn width(&self, form: usize) -> i64 {
        -self.least[form ^ 1] - self.least[form]
    }

    pub fn holds(&self, bound: Bound) -> bool {
        self.least[bound.form] >= bound.least
    }

    /// Sets the right-hand side of the cost row. It may only decrease, and only on level 0.
    pub fn limit_cost(&mut self, side: i64) {
        let row = &mut self.rows[COST];
        row.slack += side - std::mem::replace(&mut row.side, side);
    }

    /// Makes a bound hold. Neither it nor its negation may hold already.
    pub fn assert(&mut self, bound: Bound, reason: Reason) {
        assert!(!self.holds(bound) && !self.holds(!bound), "a new bound is open");
        let old = self.set(bound);
        let previous = self.latest[bound.form].replace(self.events.len());
        self.events.push(Event { bound, old, previous, level: self.levels.len(), reason });
    }

    fn set(&mut self, Bound { form, least }: Bound) -> i64 {
        let old = std::mem::replace(&mut self.least[form], least);
        for &(row, factor) in &self.readers[form] {
            self.rows[row].slack -= factor * (least - old);
        }
        self.operations += 8 + self.readers[form].len();
        old
    }

    /// Backtracks to `level`, and calls `undone` with each bound that is retracted.
    pub fn go_back(&mut self, level: usize, mut undone: impl FnMut(Bound)) {
        let Some(&first) = self.levels.get(level) else { return };
        self.levels.truncate(level);
        while self.events.len() > first {
            let Event { bound, old, previous, .. } = self.events.pop().expect("there are more than `first`");
            self.set(Bound { least: old, ..bound });
            self.latest[bound.form] = previous;
            undone(bound);
        }
        self.propagated = first;
    }

    /// Adds a clause, which must have at least two bounds, and returns its index.
    pub fn add_clause(&mut self, clause: Clause) -> usize {
        for (watched, other) in [(0, 1), (1, 0)] {
            self.watch(clause.bounds[watched], self.clauses.len(), clause.bounds[other]);
        }
        self.clauses.push(clause);
        self.clauses.len() - 1
    }

    fn watch(&mut self, bound: Bound, clause: usize, other: Bound) {
        self.watches[(!bound).form].push(Watch { from: (!bound).least, clause, other });
    }

    /// Keeps the better half of the clauses. Call it on level 0, whose reasons are never read.
    pub fn forget_clauses(&mut self) {
        let mut clauses = std::mem::take(&mut self.clauses);
        clauses.reverse();
        clauses.sort_by_key(|clause| clause.glue);
        clauses.truncate(clauses.len() / 2);
        for watches in &mut self.watches {
            watches.clear();
        }
        for clause in clauses.into_iter().rev() {
            self.add_clause(clause);
        }
    }

    /// Propagates one event. Returns `None` if there is none left, and an error with the violated row or clause on a
    /// conflict.
    pub fn propagate_next(&mut self) -> Option<Result<(), Reason>> {
        let form = self.events.get(self.propagated)?.bound.form;
        self.propagated += 1;
        if self.latest[form] != Some(self.propagated - 1) {
            return Some(Ok(()));
        }
        self.operations += self.readers[form].len();
        let rows = |trail: &mut Trail| {
            (0..trail.readers[form].len()).try_for_each(|reader| trail.visit_row(trail.readers[form][reader].0))
        };
        Some(self.visit_watches(form).and_then(|()| rows(self)))
    }

    pub fn visit_row(&mut self, row: usize) -> Result<(), Reason> {
        let Row { slack, harmless, .. } = self.rows[row];
        if slack < 0 {
            return Err(Reason::Row(row));
        }
        for position in 0..if slack < harmless { self.rows[row].terms.len() } else { 0 } {
            let (form, factor) = self.rows[row].terms[position];
            self.operations += 2;
            if factor * self.width(form) > slack {
                self.assert(Bound { form: form ^ 1, least: -self.least[form] - slack / factor }, Reason::Row(row));
            }
        }
        Ok(())
    }

    fn visit_watches(&mut self, form: usize) -> Result<(), Reason> {
        let mut watches = std::mem::take(&mut self.watches[form]);
        let mut result = Ok(());
        self.operations += watches.len();
        watches.retain_mut(|watch| {
            if result.is_err() || self.least[form] < watch.from || self.holds(watch.other) {
                return true;
            }
            let bounds = &mut self.clauses[watch.clause].bounds;
            if (!bounds[0]).form == form {
                bounds.swap(0, 1);
            }
            watch.other = bounds[0];
            let is_false = |bound: Bound| self.least[(!bound).form] >= (!bound).least;
            self.operations += 8 + bounds.len() / 2;
            if let Some(open) = (2..bounds.len()).find(|&position| !is_false(bounds[position])) {
                bounds.swap(1, open);
                let watched = bounds[1];
                self.watch(watched, watch.clause, watch.other);
                return false;
            }
            if self.holds(!watch.other) {
                result = Err(Reason::Clause(watch.clause));
            } else if !self.holds(watch.other) {
                self.assert(watch.other, Reason::Clause(watch.clause));
            }
            true
        });
        // A clause has each form only once, so no watch has been added to this form in the meantime.
        self.watches[form] = watches;
        result
    }
}
