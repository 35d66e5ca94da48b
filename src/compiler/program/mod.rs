//! The intermediate representation of Boolean programs. Encodings build these programs, and back ends print them
//! without knowing the ILP.

pub mod explore;
pub mod flat;
mod interpreter;
pub mod invariant;
mod machine;
pub mod test_lowering;
pub mod witness;

pub use flat::Flat;
pub use interpreter::Failure;
pub use machine::{Choice, Extent, Machine, Register, Selection, Update};

use crate::base::int::Int;

/// The choices that one step takes. In a flat program, these are the binary digits that are 1.
pub type Step = Vec<usize>;

#[derive(Clone, Debug)]
pub enum Program {
    Looping(Machine),
    Flat(Flat),
}

impl Program {
    /// Returns the lines of the opening comment, already escaped for use in a comment.
    pub fn header(&self) -> &[String] {
        match self {
            Program::Looping(machine) => &machine.header,
            Program::Flat(flat) => &flat.header,
        }
    }

    pub fn header_mut(&mut self) -> &mut Vec<String> {
        match self {
            Program::Looping(machine) => &mut machine.header,
            Program::Flat(flat) => &mut flat.header,
        }
    }

    /// Returns the most moves of each thread, if the program is concurrent.
    pub fn move_limits(&self) -> Option<&[Option<u32>]> {
        match self {
            Program::Looping(machine) => machine.move_limits.as_deref(),
            Program::Flat(_) => None,
        }
    }

    pub fn is_concurrent(&self) -> bool {
        self.move_limits().is_some()
    }

    /// Returns the completeness depth, or `None` if it does not fit 64 bits. If the target is reachable, then it is
    /// within this many steps.
    pub fn complete_depth(&self) -> Option<u64> {
        match self {
            Program::Looping(machine) => machine.complete_depth,
            Program::Flat(_) => Some(1),
        }
    }

    /// Returns the number of a circuit's time frames that a run of `steps` steps takes. A loop reaches its target in
    /// the frame after the last step, and a flat program in the frame of its choices.
    pub fn frames_for(&self, steps: u64) -> u64 {
        match self {
            Program::Looping(_) => steps + 1,
            Program::Flat(_) => steps.min(1),
        }
    }

    pub fn registers(&self) -> &[Register] {
        match self {
            Program::Looping(machine) => &machine.registers,
            Program::Flat(_) => &[],
        }
    }

    /// Returns the widths of a circuit's inputs.
    pub fn input_widths(&self) -> Vec<usize> {
        match self {
            Program::Looping(machine) => machine.input_widths(),
            Program::Flat(flat) => flat.variables.iter().map(|variable| variable.digits).collect(),
        }
    }

    /// Returns the identifiers of the inputs.
    pub fn input_names(&self) -> Vec<String> {
        match self {
            Program::Looping(machine) => machine.input_names(),
            Program::Flat(flat) => flat.names(),
        }
    }

    /// Returns the step that these values of the inputs stand for.
    pub fn step_of(&self, inputs: &[Int]) -> Step {
        match self {
            Program::Looping(machine) => machine.step_of(inputs),
            Program::Flat(flat) => flat.step_of(inputs),
        }
    }

    pub fn inputs_of(&self, step: &Step) -> Vec<Int> {
        match self {
            Program::Looping(machine) => machine.inputs_of(step),
            Program::Flat(flat) => flat.values_of(step),
        }
    }

    /// Replays a trace, and returns the choices that took effect in each step. It stops at the first target state,
    /// because checkers pad their traces beyond it.
    pub fn replay(&self, trace: &[Step]) -> Result<Vec<Step>, Failure> {
        match self {
            Program::Looping(machine) => machine.replay(trace),
            Program::Flat(flat) => flat.replay(trace),
        }
    }
}
