//! Every limit on work and every share of the cores, each with its reason. No verdict rests on one.

/// Work is counted, so that results do not depend on the clock. A unit takes about this long.
pub const NANOS_PER_WORK: u64 = 30;
const MILLISECOND: u64 = 1_000_000 / NANOS_PER_WORK;

/// Limits for presolve. A pass that needs more is skipped.
pub mod presolve {
    use super::MILLISECOND;

    /// Visits to nonzeros, plus `VISITS_PER_NONZERO` for each: propagation can creep on for ever.
    pub const PROPAGATION_VISITS: usize = 8_000_000;
    pub const VISITS_PER_NONZERO: usize = 40;
    /// Longest and augmenting paths take a few dozen sweeps, unless they wind back and forth.
    pub const PATHS: u64 = 200 * MILLISECOND;
    pub const PATH_VISITS_PER_NONZERO: u64 = 100;
    /// Enough for a small model; a large one is better left to the engines.
    pub const RELAXATION: u64 = 30 * MILLISECOND;
    /// Enough for some thousand dense equations.
    pub const PARITY: u64 = 60 * MILLISECOND;
    /// Enough for market split with 12 rows.
    pub const LATTICE: u64 = 2000 * MILLISECOND;
    /// A checker gains more from bounds than from any other pass.
    pub const LP_BOUNDS: u64 = 900 * MILLISECOND;
    /// For closing open sides and for diving, which are gambles.
    pub const LP_GAMBLE: u64 = LP_BOUNDS / 4;
    /// Each probe repeats all LP bounds, and few pay.
    pub const SHAVING: u64 = 90 * MILLISECOND;
    /// For all blocks of a program together.
    pub const PROGRAM: u64 = 3600 * MILLISECOND;
    /// A better reason must not cost more than the verdict did.
    pub const EXPLANATION: u64 = 30 * MILLISECOND;
}

/// Branch and cut. Where the first relaxation takes longer, these grow with it.
pub mod mip {
    use super::MILLISECOND;

    /// For the rounds of cuts at the root.
    pub const CUTTING: u64 = 500 * MILLISECOND;
    /// A dive that takes longer rarely ends in a solution.
    pub const DIVE: u64 = 150 * MILLISECOND;
    /// Many small neighbourhoods do better than a few large ones.
    pub const NEIGHBOURHOOD: u64 = 100 * MILLISECOND;
    /// The part of all work that heuristics get while they succeed, and once they have long failed.
    pub const HEURISTICS_SHARE: f64 = 0.6;
    pub const LEAST_HEURISTICS_SHARE: f64 = 0.1;
}

/// How blocks share the time.
pub mod blocks {
    use super::MILLISECOND;

    /// For a try without threads, which costs less than starting a race.
    pub const FIRST_TRY: u64 = MILLISECOND;
    /// For each block in the first round of races.
    pub const FIRST_ROUND: u64 = 100 * MILLISECOND;
    /// Each round starts afresh, so a steep growth wastes least.
    pub const GROWTH: u64 = 4;
    /// Shorter rounds would only start and kill the checkers.
    pub const CHECKERS_FROM: u64 = 4000 * MILLISECOND;
}

/// The race on one block.
pub mod race {
    use super::MILLISECOND;

    /// Without a timeout, what engines that cannot refute still get once all others have given up.
    pub const LAST_HOPE: u64 = 3000 * MILLISECOND;

    /// For the lattice form of one choice of columns; another choice does better than more work.
    pub const CORE_WORK: u64 = 400 * MILLISECOND;

    /// An engine's part of the cores, and the seconds that the others may run before it starts.
    #[derive(Clone, Copy)]
    pub struct Share {
        pub weight: f64,
        pub delay: f64,
    }

    pub(super) const fn at_once(weight: f64) -> Share {
        Share { weight, delay: 0.0 }
    }

    /// After the engines that usually win have had a first turn.
    pub(super) const fn soon(weight: f64) -> Share {
        Share { weight, delay: 0.01 }
    }

    /// SAT and branching on the block as it is, where no lattice form competes.
    pub const DIRECT: Share = at_once(4.0);
    /// The same beside a lattice form, which nearly always wins.
    pub const DIRECT_BESIDE_LATTICE: Share = at_once(1.0);
    /// Local search wins early or never.
    pub const LOCAL: Share = at_once(2.0);
    pub const LOCAL_BESIDE_LATTICE: Share = at_once(0.5);
    /// A small automaton is soon exhausted.
    pub const AUTOMATON: Share = at_once(1.0);
    /// The user has asked for the unary program.
    pub const AUTOMATON_ON_REQUEST: Share = at_once(8.0);
    /// A ball fits a box of small ranges well, so enumeration leads there...
    pub const ENUMERATION_IN_BOX: Share = at_once(16.0);
    pub const HUNTING_IN_BOX: Share = soon(16.0);
    pub const BRANCHING_IN_BOX: Share = at_once(2.0);
    /// ...unless the box is too large to exhaust...
    pub const ENUMERATION_IN_LARGE_BOX: Share = at_once(4.0);
    pub const HUNTING_IN_LARGE_BOX: Share = at_once(64.0);
    /// ...and it fits a thin simplex badly, so branching leads there.
    pub const ENUMERATION_IN_SIMPLEX: Share = at_once(2.0);
    pub const HUNTING_IN_SIMPLEX: Share = soon(2.0);
    pub const BRANCHING_IN_SIMPLEX: Share = at_once(8.0);
    /// A second lattice form, in the norm of the ranges that linear programming finds.
    pub const CLOSED_LATTICE: Share = soon(4.0);
    /// A lattice form that should pay, and that presolve has only found too dear to wait for.
    pub const DEAR_LATTICE: Share = soon(8.0);
    /// A lattice form that is not expected to pay.
    pub const UNLIKELY_LATTICE: Share = soon(0.5);
    /// Elimination modulo primes, and the sweep. Both end soon, or give up at once.
    pub const CONGRUENCES: Share = soon(1.0);
    pub const SWEEP: Share = soon(1.0);
    /// Clause learning on bounds, where wide columns mix with 0/1 ones.
    pub const LEARNING: Share = soon(3.0);
    /// Rounding from the centre, for many equations over wide columns.
    pub const CENTRE: Share = soon(6.0);
    /// Installed checkers rarely beat the embedded engines.
    pub const CHECKER: Share = Share { weight: 0.25, delay: 1.0 };
}

/// The race for one block's optimum.
pub mod optimum {
    use super::race::{Share, at_once, soon};

    /// It finds most optima and proves most bounds.
    pub const BRANCH_AND_CUT: Share = at_once(8.0);
    /// SAT wins where the relaxation is weak: from above if solutions are scarce, and from below if costs are few.
    pub const DESCENT: Share = soon(3.0);
    pub const CORES: Share = soon(3.0);
    /// An early solution lets the others prune.
    pub const LOCAL: Share = at_once(1.0);
    /// A search over the bound on lattice forms, where they should pay and where they should not.
    pub const LATTICE: Share = soon(8.0);
    pub const UNLIKELY_LATTICE: Share = soon(0.5);
}

/// The race for a certificate.
pub mod proof {
    use super::race::{Share, at_once, soon};

    /// Paths and congruences end soon, or give up at once.
    pub const PRESOLVE: Share = at_once(2.0);
    /// Lattice forms where they pay, and else branch and cut and SAT.
    pub const LIKELY: Share = at_once(4.0);
    pub const UNLIKELY: Share = soon(0.5);
}
