//! Runs a program on given choices. Every trace from a checker is replayed here.

use std::fmt;

use super::{Machine, Selection, Step, Update};
use crate::base::int::{Int, IntExt};
use crate::base::text::quoted;

#[derive(Debug, PartialEq)]
pub struct Failure {
    /// The number of the step that fails, counted from 1.
    pub step: usize,
    pub cause: String,
    /// Whether each step was allowed, but the trace ends before it reaches the target.
    pub is_unfinished: bool,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "fails at step {}: {}", self.step, self.cause)
    }
}

impl Machine {
    pub fn initial_state(&self) -> Vec<Int> {
        self.registers.iter().map(|register| register.initial.clone()).collect()
    }

    fn off_target(&self, state: &[Int]) -> Option<usize> {
        self.registers.iter().zip(state).position(|(register, value)| !register.target.contains(value))
    }

    pub fn is_target(&self, state: &[Int]) -> bool {
        self.off_target(state).is_none()
    }

    /// Takes one step, and returns the choices that had an effect.
    pub fn advance(&self, state: &mut [Int], step: &Step) -> Result<Step, String> {
        if self.selection == Selection::ExactlyOne && step.len() != 1 {
            return Err("a step must take exactly one move".to_owned());
        }
        let mut taken = Vec::with_capacity(step.len());
        for &index in step {
            let choice = self.choices.get(index).ok_or_else(|| format!("there is no move {index}"))?;
            if choice.guard.is_none_or(|guard| !state[guard].is_zero()) {
                for (register, amount) in &choice.effects {
                    state[*register] += amount;
                }
                taken.push(index);
            }
        }
        for (register, value) in self.registers.iter().zip(state) {
            let subject = || format!("{} ({})", register.name, quoted(&register.label));
            if register.update == Update::HalveEven && value.digit(0) {
                return Err(format!("{} is {value}, which is odd", subject()));
            }
            if register.update != Update::Keep {
                *value >>= 1;
            }
            if *value < register.min || *value > register.max {
                return Err(format!("{} is {value}, outside {}..{}", subject(), register.min, register.max));
            }
        }
        Ok(taken)
    }

    /// Replays a trace, and returns the choices that took effect in each step. It stops at the first target state,
    /// because checkers pad their traces beyond it.
    pub fn replay(&self, trace: &[Step]) -> Result<Vec<Step>, Failure> {
        let mut state = self.initial_state();
        let mut run = Vec::new();
        while let Some(index) = self.off_target(&state) {
            let Some(step) = trace.get(run.len()) else {
                let register = &self.registers[index];
                let wanted = register.target.around(&register.name);
                let cause =
                    format!("the trace ends with {} = {}, and the target needs {wanted}", register.name, state[index]);
                return Err(Failure { step: run.len(), cause, is_unfinished: true });
            };
            let taken = self.advance(&mut state, step).map_err(|cause| Failure {
                step: run.len() + 1,
                cause,
                is_unfinished: false,
            })?;
            run.push(taken);
        }
        Ok(run)
    }
}
