//! A program with a loop, as a word-level transition system.
//!
//! A step takes choices, adds their effects to the registers, applies each register's `Update`,
//! and is allowed only if every register ends within its range.

use super::Step;
use crate::base::int::{Int, IntExt};
use crate::base::linear::Term;
use crate::base::range::Range;
use crate::base::text::Name;

#[derive(Clone, Debug)]
pub struct Machine {
    /// Lines for the opening comment, already safe to stand in one.
    pub header: Vec<String>,
    pub registers: Vec<Register>,
    /// Never empty.
    pub choices: Vec<Choice>,
    pub selection: Selection,
    /// If the target is reachable, then within this many steps. `None` if that is past counting.
    pub complete_depth: Option<u64>,
    /// In a concurrent program each choice is a thread. This has the most moves that each may make, where there is a limit.
    pub move_limits: Option<Vec<Option<u32>>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Selection {
    ExactlyOne,
    AnySubset,
}

#[derive(Clone, Debug)]
pub struct Register {
    /// An identifier in every output language.
    pub name: Name,
    /// What it stands for, in the user's words.
    pub label: Name,
    pub initial: Int,
    pub min: Int,
    pub max: Int,
    pub update: Update,
    /// The target is the set of states with every register in its `target`.
    pub target: Range,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Update {
    Keep,
    /// Halve, rounding down.
    Halve,
    /// Halve; the step is not allowed if the value is odd.
    HalveEven,
}

#[derive(Clone, Debug)]
pub struct Choice {
    pub label: Name,
    /// While this register is 0, the choice does nothing. No choice has an effect on a guard.
    pub guard: Option<usize>,
    /// What it adds to which register.
    pub effects: Vec<Term>,
}

/// What a back end must know of a register to choose its type and its checks.
pub struct Extent {
    /// Two's complement bits that hold every intermediate value and constant, and their negations.
    pub bits: usize,
    /// The ends of the register's range that a step can cross.
    pub checks: Range,
    /// Its least and its greatest value, also within a step that is not allowed.
    pub span: [Int; 2],
}

impl Register {
    /// The target without the ends that the range already implies, unless it is one value.
    pub fn target_checks(&self) -> Range {
        if self.target.point().is_some() {
            return self.target.clone();
        }
        Range {
            lower: self.target.lower.clone().filter(|lower| *lower > self.min),
            upper: self.target.upper.clone().filter(|upper| *upper < self.max),
        }
    }
}

impl Machine {
    pub fn extents(&self) -> Vec<Extent> {
        let mut swings = vec![[Int::ZERO, Int::ZERO]; self.registers.len()];
        for (register, amount) in self.choices.iter().flat_map(|choice| &choice.effects) {
            let swing = &mut swings[*register][usize::from(amount.positive())];
            match self.selection {
                Selection::AnySubset => *swing += amount,
                Selection::ExactlyOne if (*amount > *swing) == amount.positive() => swing.clone_from(amount),
                Selection::ExactlyOne => {}
            }
        }
        let extent = |(register, [down, up]): (&Register, [Int; 2])| {
            let (lowest, highest) = (&register.min + &down, &register.max + &up);
            let values =
                [&lowest, &highest, &down, &up].into_iter().chain(&register.target.lower).chain(&register.target.upper);
            let bits = values.map(Int::bits).max().unwrap_or(0).max(1) + 1;
            let shift = usize::from(register.update != Update::Keep);
            let checks = Range {
                lower: (&lowest >> shift < register.min).then(|| register.min.clone()),
                upper: (&highest >> shift > register.max).then(|| register.max.clone()),
            };
            Extent { bits, checks, span: [lowest.min(Int::ZERO), highest.max(Int::ZERO)] }
        };
        self.registers.iter().zip(swings).map(extent).collect()
    }

    /// The registers' names in a table small enough for the processor's cache.
    pub fn register_names(&self) -> Vec<Name> {
        self.registers.iter().map(|register| register.name.clone()).collect()
    }

    /// For each register, the choices that add to it, and how much.
    pub fn effects_by_register(&self) -> Vec<Vec<(usize, &Int)>> {
        let mut effects = vec![Vec::new(); self.registers.len()];
        for (index, choice) in self.choices.iter().enumerate() {
            for (register, amount) in &choice.effects {
                effects[*register].push((index, amount));
            }
        }
        effects
    }

    /// The widths of a circuit's inputs: one number that picks a choice, or a bit for each.
    pub fn input_widths(&self) -> Vec<usize> {
        match self.selection {
            Selection::ExactlyOne => vec![Int::from(self.choices.len() - 1).bits().max(1)],
            Selection::AnySubset => vec![1; self.choices.len()],
        }
    }

    /// The identifiers of the inputs.
    pub fn input_names(&self) -> Vec<String> {
        match self.selection {
            Selection::ExactlyOne => vec!["pick".to_owned()],
            Selection::AnySubset => (1..=self.choices.len()).map(|number| format!("d{number}")).collect(),
        }
    }

    /// The step that a value for each input stands for.
    pub fn step_of(&self, inputs: &[Int]) -> Step {
        match self.selection {
            Selection::ExactlyOne => inputs.iter().map(|pick| usize::try_from(pick).unwrap_or(usize::MAX)).collect(),
            Selection::AnySubset => (0..inputs.len()).filter(|&choice| !inputs[choice].is_zero()).collect(),
        }
    }

    pub fn inputs_of(&self, step: &Step) -> Vec<Int> {
        if self.selection == Selection::ExactlyOne {
            return vec![step.first().copied().unwrap_or(0).into()];
        }
        let mut inputs = vec![Int::ZERO; self.choices.len()];
        for &choice in step {
            inputs[choice] = Int::ONE;
        }
        inputs
    }
}
