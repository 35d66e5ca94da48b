//! Represents a program with a loop as a word-level transition system.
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
    /// The lines of the opening comment, already escaped for use in a comment.
    pub header: Vec<String>,
    pub registers: Vec<Register>,
    /// The choices, of which there is at least one.
    pub choices: Vec<Choice>,
    pub selection: Selection,
    /// The completeness depth: if the target is reachable, then it is within this many steps. It is `None` if it does
    /// not fit 64 bits.
    pub complete_depth: Option<u64>,
    /// The most moves that each thread may make, where it has a limit. Only a concurrent program has this list, and
    /// each of its choices is a thread.
    pub move_limits: Option<Vec<Option<u32>>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Selection {
    ExactlyOne,
    AnySubset,
}

#[derive(Clone, Debug)]
pub struct Register {
    /// The register's name, which is a valid identifier in every output language.
    pub name: Name,
    /// What the register stands for, with the names of the user's model.
    pub label: Name,
    pub initial: Int,
    pub min: Int,
    pub max: Int,
    pub update: Update,
    /// The register's values at the target. A state is a target state if every register lies in its `target`.
    pub target: Range,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Update {
    Keep,
    /// The register is halved, rounding down.
    Halve,
    /// The register is halved, and the step is not allowed if its value is odd.
    HalveEven,
}

#[derive(Clone, Debug)]
pub struct Choice {
    pub label: Name,
    /// The choice's guard: a register that disables the choice while it is 0. No choice has an effect on a guard.
    pub guard: Option<usize>,
    /// The registers that the choice adds to, each with the amount.
    pub effects: Vec<Term>,
}

/// What a back end must know of a register to choose its type and its checks.
pub struct Extent {
    /// The width in two's complement that holds every intermediate value and constant, and their negations.
    pub bits: usize,
    /// The ends of the register's range that a step can cross.
    pub checks: Range,
    /// The register's least and greatest value, including those within a step that is not allowed.
    pub span: [Int; 2],
}

impl Register {
    /// Returns the target without the bounds that the register's range already implies. A target of a single value is
    /// returned whole.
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
            let lowest = &register.min + &down;
            let highest = &register.max + &up;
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

    /// Returns the registers' names in a table that is compact enough for the processor's cache.
    pub fn register_names(&self) -> Vec<Name> {
        self.registers.iter().map(|register| register.name.clone()).collect()
    }

    /// Returns, for each register, the choices that add to it and their amounts.
    pub fn effects_by_register(&self) -> Vec<Vec<(usize, &Int)>> {
        let mut effects = vec![Vec::new(); self.registers.len()];
        for (index, choice) in self.choices.iter().enumerate() {
            for (register, amount) in &choice.effects {
                effects[*register].push((index, amount));
            }
        }
        effects
    }

    /// Returns the widths of a circuit's inputs. There is either one number that picks a choice, or a bit for each
    /// choice.
    pub fn input_widths(&self) -> Vec<usize> {
        match self.selection {
            Selection::ExactlyOne => vec![Int::from(self.choices.len() - 1).bits().max(1)],
            Selection::AnySubset => vec![1; self.choices.len()],
        }
    }

    /// Returns the identifiers of the inputs.
    pub fn input_names(&self) -> Vec<String> {
        match self.selection {
            Selection::ExactlyOne => vec!["pick".to_owned()],
            Selection::AnySubset => (1..=self.choices.len()).map(|number| format!("d{number}")).collect(),
        }
    }

    /// Returns the step that these values of the inputs stand for.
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
