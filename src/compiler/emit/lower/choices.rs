//! Lists the calls by which a lowered program makes its nondeterministic choices, and converts between their values and
//! a run.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{flat, looping, wide};
use crate::base::int::Int;
use crate::compiler::emit::tree::{Type, threads};
use crate::compiler::encode::unary;
use crate::compiler::program::{Flat, Program, Step};

/// One call that makes a choice. It gives the binary digits of an input from position `shift` on.
pub struct Pick {
    /// The variable that receives the call's result.
    pub name: String,
    /// The function that declares the variable, if other functions have a variable of the same name.
    pub function: Option<String>,
    pub kind: Type,
    input: usize,
    shift: usize,
}

impl Pick {
    pub fn bits(&self) -> usize {
        if let Type::Unsigned(bits) = self.kind { bits } else { 1 }
    }
}

fn picks_of_variable(program: &Flat, input: usize) -> Vec<Pick> {
    let digits = program.variables[input].digits;
    let kind = flat::choice_kind_for(digits);
    if digits <= flat::LONG_DIGITS {
        return vec![Pick { name: flat::pick_name(program, input), function: None, kind, input, shift: 0 }];
    }
    let function = Some(wide::chooser_name(digits));
    let part =
        |limb: usize| Pick { name: wide::part_name(limb), function: function.clone(), kind, input, shift: 64 * limb };
    (0..digits.div_ceil(64)).map(part).collect()
}

/// Returns the calls of one step, in order. A concurrent program has one for each thread.
pub fn picks(program: &Program) -> Vec<Pick> {
    match program {
        Program::Flat(flat) => (0..flat.variables.len()).flat_map(|input| picks_of_variable(flat, input)).collect(),
        Program::Looping(machine) if program.is_concurrent() => {
            let name = threads::choice_name;
            let pick = |input| Pick { name: name(input), function: None, kind: Type::Bool, input, shift: 0 };
            (0..machine.choices.len()).map(pick).collect()
        }
        Program::Looping(machine) => {
            let kind = looping::choice_kind(machine);
            let pick = |input| Pick { name: looping::pick_name(machine, input), function: None, kind, input, shift: 0 };
            (0..machine.input_widths().len()).map(pick).collect()
        }
    }
}

/// Returns the steps that a trace stands for, given its assignments in order. `value_of` parses a value, and the result
/// is `None` if that fails for a choice.
pub fn steps_of<'a, V>(
    program: &Program,
    assignments: impl Iterator<Item = (&'a str, V)>,
    value_of: impl Fn(V) -> Option<u64>,
) -> Option<Vec<Step>> {
    let picks = picks(program);
    let input_count = program.input_widths().len();
    let mut values: FxHashMap<&str, VecDeque<u64>> = picks.iter().map(|pick| (&*pick.name, VecDeque::new())).collect();
    let mut unread = 0;
    for (name, value) in assignments {
        if let Some(queue) = values.get_mut(name) {
            queue.push_back(value_of(value)?);
            unread += 1;
        }
    }
    if let Some(limits) = program.move_limits() {
        // A thread's last choice has no effect if the thread is at its limit.
        let moves_of = |(pick, limit): (&Pick, &Option<u32>)| {
            let chosen = values[&*pick.name].iter().filter(|&&value| value != 0).count();
            Int::from(limit.map_or(chosen, |limit| chosen.min(limit as usize)))
        };
        let point: Vec<Int> = picks.iter().zip(limits).skip(1).map(moves_of).collect();
        return Some(unary::run_of(&point));
    }
    let mut steps = Vec::new();
    while unread > 0 {
        let mut inputs = vec![Int::ZERO; input_count];
        for pick in &picks {
            // A checker may leave out a choice that does not matter.
            if let Some(value) = values.get_mut(&*pick.name).and_then(VecDeque::pop_front) {
                inputs[pick.input] += Int::from(value) << pick.shift;
                unread -= 1;
            }
        }
        steps.push(program.step_of(&inputs));
    }
    Some(steps)
}

/// Returns what each call must return to produce this run. For a concurrent program, it returns the schedule.
pub fn values_of(program: &Program, run: &[Step]) -> Vec<u64> {
    if program.is_concurrent() {
        return run.iter().map(|step| threads::choice_for(step[0])).chain([threads::END_OF_SCHEDULE]).collect();
    }
    let picks = picks(program);
    let values = |step: &Step| {
        let inputs = program.inputs_of(step);
        picks.iter().map(|pick| wide::limb(&inputs[pick.input], pick.shift)).collect::<Vec<_>>()
    };
    run.iter().flat_map(values).collect()
}
