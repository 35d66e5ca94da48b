//! Divides the work of one search among nodes, probes, heuristics and exact solves.

use crate::base::resources::tuning::mip as tuning;

/// A small problem may spend this many times the work of its first relaxation on a series of cut rounds.
const CUTTING_PER_ROOT_WORK: u64 = 20;
/// After cut rounds that have gained nothing, the next ones wait this many times as long.
const FRUITLESS_PAUSES: u64 = 6;

pub struct Schedule {
    started: u64,
    pub may_restart: bool,
    /// The work that it took to solve the first relaxation.
    root_work: u64,
    /// The work that had been spent when the last series of cut rounds ended.
    last_cut: u64,
    /// Whether that series raised the bound.
    has_cutting_gained: bool,
    pub probing_work: u64,
    pub wasted_exact_work: u64,
    pub heuristic_work: u64,
    pub experience: Experience,
}

/// What the heuristics have learnt. It is kept across restarts.
#[derive(Clone, Copy)]
pub struct Experience {
    pub calls: usize,
    pub dives: usize,
    pub failures_in_a_row: u32,
    /// The fraction of the integer columns that a neighbourhood leaves unfixed.
    pub free_part: f64,
}

impl Experience {
    pub const NONE: Experience = Experience { calls: 0, dives: 1, failures_in_a_row: 0, free_part: 0.25 };
}

impl Schedule {
    pub fn new(started: u64, may_restart: bool, experience: Experience) -> Schedule {
        Schedule {
            started,
            may_restart,
            root_work: 0,
            last_cut: started,
            has_cutting_gained: true,
            probing_work: 0,
            wasted_exact_work: 0,
            heuristic_work: 0,
            experience,
        }
    }

    pub fn note_first_relaxation(&mut self, now: u64) {
        self.root_work = now - self.started - self.heuristic_work;
    }

    /// Returns an allowance of work that is at least `least`, and larger if the first relaxation was slow.
    pub fn allowance(&self, least: u64) -> u64 {
        (2 * self.root_work).max(least)
    }

    pub fn has_cut(&self) -> bool {
        self.last_cut > self.started
    }

    /// Returns the work allowed for one series of cut rounds, as long as none of them gains much.
    pub fn for_cutting(&self, is_whole_search: bool, now: u64) -> u64 {
        let in_proportion = (CUTTING_PER_ROOT_WORK * self.root_work).clamp(tuning::LEAST_CUTTING, tuning::CUTTING);
        let least = if is_whole_search { in_proportion } else { 0 };
        self.allowance(least).max(if self.has_cut() { (now - self.started) / 2 } else { 0 })
    }

    pub fn note_cutting(&mut self, now: u64, has_gained: bool) {
        self.has_cutting_gained = has_gained;
        self.last_cut = now;
    }

    /// Returns whether it is time to cut again. The pauses grow, so that cuts that do not help take ever less of the
    /// time.
    pub fn is_cutting_due(&self, now: u64) -> bool {
        let pause = (self.last_cut - self.started) / 2 + self.allowance(2 * tuning::CUTTING) / 2;
        now - self.last_cut > if self.has_cutting_gained { pause } else { FRUITLESS_PAUSES * pause }
    }

    /// Returns the work allowed for a dive. Dives that are cut short find nothing, so later ones may take longer.
    pub fn for_diving(&self, now: u64) -> u64 {
        self.allowance(tuning::DIVE).max((now - self.started) / 6)
    }

    pub fn for_repairing(&self) -> u64 {
        self.root_work + tuning::LEAST_REPAIR
    }

    pub fn for_symmetries(&self, now: u64) -> u64 {
        tuning::SYMMETRIES.max((now - self.started) / 4)
    }

    pub fn may_probe(&self, now: u64) -> bool {
        3 * self.probing_work < (now - self.started).saturating_sub(self.heuristic_work) + 2 * self.root_work
    }

    pub fn may_solve_exactly(&self, now: u64) -> bool {
        4 * self.wasted_exact_work <= now - self.started
    }

    /// Returns whether the heuristics have used less than their share of the work. `weight` is 1 for the whole problem,
    /// and less for a neighbourhood.
    pub fn is_heuristic_due(&self, now: u64, weight: f64) -> bool {
        let share = tuning::HEURISTICS_SHARE * tuning::HEURISTICS_DECAY.powi(self.experience.failures_in_a_row as i32);
        (self.heuristic_work as f64) < weight * share.max(tuning::LEAST_HEURISTICS_SHARE) * (now - self.started) as f64
    }

    pub fn note_heuristic(&mut self, work: u64, has_succeeded: bool) {
        self.experience.calls += 1;
        self.heuristic_work += work;
        self.experience.failures_in_a_row = if has_succeeded { 0 } else { self.experience.failures_in_a_row + 1 };
    }

    /// Adjusts the size of neighbourhoods, so that they take a good part of their allowance but not all of it.
    pub fn note_fruitless_neighbourhood(&mut self, was_quick: bool) {
        self.experience.free_part = (self.experience.free_part * if was_quick { 1.3 } else { 0.75 }).clamp(0.002, 0.8);
    }
}
