//! Derives a clause from a conflict, at the first unique implication point.

use std::collections::BTreeMap;

use super::trail::{Bound, Clause, Reason, Trail};

/// A set of bounds that cannot all hold. It maps each event to the weakest value of its bound that the conflict needs.
type Needs = BTreeMap<usize, i64>;

impl Trail {
    /// Returns the lower bound that the form had just before an event.
    fn least_before(&mut self, form: usize, event: usize) -> i64 {
        let mut least = self.least[form];
        let mut next = self.latest[form];
        while let Some(later) = next.filter(|&index| index >= event) {
            (least, next) = (self.events[later].old, self.events[later].previous);
            self.operations += 2;
        }
        least
    }

    /// Adds to `needs` the first event that made the bound hold, unless it holds on level 0.
    fn need(&mut self, bound: Bound, needs: &mut Needs) {
        let mut next = self.latest[bound.form];
        while let Some(index) = next.filter(|&index| self.events[index].old >= bound.least) {
            next = self.events[index].previous;
            self.operations += 2;
        }
        if let Some(index) = next.filter(|&index| self.events[index].level > 0) {
            needs.entry(index).and_modify(|least| *least = bound.least.max(*least)).or_insert(bound.least);
            self.operations += 20;
        }
    }

    /// Adds to `needs` the bounds from before `event` under which `reason` implies `implied`. If `implied` is `None`,
    /// adds those under which `reason` is violated.
    fn explain(&mut self, reason: Reason, implied: Option<Bound>, event: usize, needs: &mut Needs) {
        let bounds: Vec<Bound> = match reason {
            Reason::Decision => unreachable!("a decision is the first event of its level"),
            Reason::Clause(clause) => {
                let others = self.clauses[clause]
                    .bounds
                    .iter()
                    .filter(|bound| implied.is_none_or(|implied| bound.form != implied.form));
                others.map(|&bound| !bound).collect()
            }
            Reason::Row(row) => self.bounds_that_break(row, implied.map(|bound| !bound), event),
        };
        for bound in bounds {
            self.need(bound, needs);
        }
    }

    /// Returns bounds from before `event` that violate the row, together with `assumed`. They are as weak as the row
    /// allows.
    fn bounds_that_break(&mut self, row: usize, assumed: Option<Bound>, event: usize) -> Vec<Bound> {
        let mut surplus = -self.rows[row].side - 1;
        let mut parts = Vec::new();
        for position in 0..self.rows[row].terms.len() {
            let (form, factor) = self.rows[row].terms[position];
            match assumed.filter(|assumed| assumed.form == form) {
                Some(assumed) => surplus += factor * assumed.least,
                None => {
                    let least = self.least_before(form, event);
                    let fact = self.least_before(form, self.levels[0]);
                    surplus += factor * least;
                    parts.extend((least > fact).then_some((factor * (least - fact), factor, Bound { form, least })));
                }
            }
        }
        assert!(surplus >= 0, "a reason holds");
        self.operations += 4 * self.rows[row].terms.len();
        parts.sort_by_key(|part| part.0);
        let mut bounds = Vec::new();
        for (contribution, factor, bound) in parts {
            if contribution <= surplus {
                surplus -= contribution;
            } else {
                bounds.push(Bound { least: bound.least - surplus / factor, ..bound });
                surplus %= factor;
            }
        }
        bounds
    }

    /// Learns a clause from a conflict. Returns it with the level to go back to, on which only its first bound is
    /// undecided. Returns `None` if the conflict holds on level 0. `met` is called with the form of each event that the
    /// analysis visits.
    pub fn learn(&mut self, conflict: Reason, mut met: impl FnMut(usize)) -> Option<(Clause, usize)> {
        let mut needs = Needs::new();
        self.levels.first()?;
        self.explain(conflict, None, self.events.len(), &mut needs);
        loop {
            let (last, least) = needs.pop_last()?;
            let bound = Bound { least, ..self.events[last].bound };
            let level = self.events[last].level;
            met(bound.form);
            if needs.last_key_value().is_some_and(|(&other, _)| self.events[other].level == level) {
                self.explain(self.events[last].reason, Some(bound), last, &mut needs);
                continue;
            }
            // Of two bounds on one form, the later implies the earlier.
            let mut bounds = vec![!bound];
            let mut levels = Vec::new();
            let mut forms = rustc_hash::FxHashSet::from_iter([bound.form]);
            for (event, least) in needs.into_iter().rev().map(|(index, least)| (&self.events[index], least)) {
                if forms.insert(event.bound.form) {
                    met(event.bound.form);
                    bounds.push(!Bound { least, ..event.bound });
                    levels.push(event.level);
                }
            }
            levels.dedup();
            return Some((Clause { bounds, glue: levels.len() }, levels.first().copied().unwrap_or(0)));
        }
    }
}
