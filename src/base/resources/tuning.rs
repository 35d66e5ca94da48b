//! This module collects the limits on work and other tuning constants, each with its reason. The correctness of a
//! verdict never depends on them.

use std::sync::LazyLock;

/// Returns whether the environment variable `ILP2BP_WITHOUT` lists this method or pass. The benchmark uses it to
/// measure what each one contributes.
pub fn is_left_out(name: &str) -> bool {
    static NAMES: LazyLock<String> = LazyLock::new(|| std::env::var("ILP2BP_WITHOUT").unwrap_or_default());
    NAMES.split(',').any(|listed| listed.eq_ignore_ascii_case(name))
}

/// The approximate duration of one unit of work. Limits count work, so that results do not depend on the clock.
pub const NANOS_PER_WORK: u64 = 30;
const MILLISECOND: u64 = 1_000_000 / NANOS_PER_WORK;

/// The work for checking a certificate that a checker's verdict does not need. The check may be as hard as the model
/// itself.
pub const OPTIONAL_CHECK: u64 = 500 * MILLISECOND;

/// Limits for presolve. A pass that needs more is skipped.
pub mod presolve {
    use super::MILLISECOND;

    /// Propagation may visit this many nonzeros, plus `VISITS_PER_NONZERO` for each nonzero of the model. Without a
    /// limit it could tighten bounds in small steps for ever.
    pub const PROPAGATION_VISITS: usize = 8_000_000;
    pub const VISITS_PER_NONZERO: usize = 40;
    /// The work for longest and augmenting paths, plus `PATH_VISITS_PER_NONZERO` for each nonzero. They take a few
    /// dozen sweeps, unless the paths wind back and forth.
    pub const PATHS: u64 = 200 * MILLISECOND;
    pub const PATH_VISITS_PER_NONZERO: u64 = 100;
    /// The work for the LP relaxation. It suffices for a small model, and a large one is better left to the engines.
    pub const RELAXATION: u64 = 30 * MILLISECOND;
    /// The work for parity reasoning, which suffices for a few thousand dense equations.
    pub const PARITY: u64 = 60 * MILLISECOND;
    /// The work for lattice reduction, which suffices for a market split problem with 12 rows.
    pub const LATTICE: u64 = 2000 * MILLISECOND;
    /// The work for deriving bounds by linear programming. A checker gains more from bounds than from any other pass.
    pub const LP_BOUNDS: u64 = 900 * MILLISECOND;
    /// The work for finding the bounds that conditions need. A search can branch on the conditions that are left.
    pub const CONDITIONS: u64 = 2000 * MILLISECOND;
    /// The work for bounding unbounded sides and for diving, both of which may gain nothing.
    pub const OPTIONAL_LP: u64 = LP_BOUNDS / 4;
    /// The work for shaving a column's bounds. Each probe recomputes all LP bounds, and few probes succeed.
    pub const SHAVING: u64 = 90 * MILLISECOND;
    /// The work for presolving all blocks of a program together.
    pub const PROGRAM: u64 = 3600 * MILLISECOND;
    /// The work for finding a better explanation of infeasibility, which must not cost more than the verdict did.
    pub const EXPLANATION: u64 = 30 * MILLISECOND;
}

/// Limits for branch and cut. The limits on work grow if the first relaxation takes longer.
pub mod mip {
    use super::MILLISECOND;

    /// The work for the first relaxation before the search first looks for a solution without it.
    pub const FIRST_INSTALMENT: u64 = 40 * MILLISECOND;
    /// The work for repairing a rounded point by local search, beyond that of the first relaxation.
    pub const LEAST_REPAIR: u64 = MILLISECOND;
    /// The work for the rounds of cuts at the root. A small problem gets less, since its nodes are cheap.
    pub const CUTTING: u64 = 250 * MILLISECOND;
    pub const LEAST_CUTTING: u64 = 50 * MILLISECOND;
    /// The work for one dive. A dive that takes longer rarely ends in a solution.
    pub const DIVE: u64 = 150 * MILLISECOND;
    /// The work for searching one neighbourhood. Many small neighbourhoods do better than a few large ones.
    pub const NEIGHBOURHOOD: u64 = 100 * MILLISECOND;
    /// The work for detecting symmetries. A search that is cut short keeps those that it has found.
    pub const SYMMETRIES: u64 = 50 * MILLISECOND;
    /// The share of all work that heuristics get while they succeed. Failures reduce it to `LEAST_HEURISTICS_SHARE`.
    pub const HEURISTICS_SHARE: f64 = 0.5;
    pub const LEAST_HEURISTICS_SHARE: f64 = 0.05;
    /// The factor by which each failure of a heuristic multiplies that share of the work.
    pub const HEURISTICS_DECAY: f64 = 0.8;

    /// A row can start an aggregation for a rounding cut if its slack, divided by its largest coefficient, is below
    /// this value.
    pub const FIRST_ROW_SLACK: f64 = 0.5;
    /// A row can be added to an aggregation if its slack, divided by its largest coefficient, is below this value.
    pub const LATER_ROW_SLACK: f64 = 0.1;
    /// A value counts as strictly inside its bounds, or as fractional, if it is further than this from them, or from an
    /// integer.
    pub const INSIDE: f64 = 1e-4;
    /// The least distance by which a cut must separate the solution of the relaxation.
    pub const MIN_EFFICACY: f64 = 1e-4;
}

/// Limits that divide the time among the independent blocks of a model.
pub mod blocks {
    use super::MILLISECOND;

    /// The work for a first attempt without threads, which costs less than starting a race.
    pub const FIRST_TRY: u64 = MILLISECOND;
    /// The work for each block in the first round of races.
    pub const FIRST_ROUND: u64 = 100 * MILLISECOND;
    /// The factor by which the work grows from round to round. Each round starts afresh, so steep growth wastes least.
    pub const GROWTH: u64 = 4;
    /// External checkers join only rounds with at least this much work. Shorter rounds would only start and kill them.
    pub const CHECKERS_FROM: u64 = 4000 * MILLISECOND;
}

/// Limits for the race of the engines on one block.
pub mod race {
    use super::MILLISECOND;

    /// The work that engines which cannot prove infeasibility still get once all others have given up. It applies only
    /// if there is no timeout.
    pub const WORK_WITHOUT_REFUTER: u64 = 3000 * MILLISECOND;

    /// The work for the lattice form of one choice of columns. Trying another choice does better than more work.
    pub const CORE_WORK: u64 = 400 * MILLISECOND;
}
