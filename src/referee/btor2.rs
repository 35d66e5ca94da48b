//! Simulates BTOR2 circuits, as the referee for that format. The simulator reads the emitted text, and shares no code
//! with the printer that wrote it.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Ruling, Subject};
use crate::base::int::{Int, IntExt};
use crate::base::random::Random;
use crate::compiler::program::{Program, Step};

const RANDOM_RUNS: usize = 60;
const STEPS: usize = 8;

#[derive(Clone, PartialEq)]
enum Value {
    /// A bit-vector, as its unsigned value and its width.
    Word(Int, usize),
    /// An array, as its default element and the elements that differ from it, by index.
    Array(Int, BTreeMap<Int, Int>),
}

struct Line<'a> {
    id: i64,
    keyword: &'a str,
    words: Vec<&'a str>,
}

#[derive(Default)]
pub struct Simulator<'a> {
    lines: Vec<Line<'a>>,
    /// The width of each bit-vector sort, by its id. Array sorts are not listed.
    widths: FxHashMap<i64, usize>,
    values: FxHashMap<i64, Value>,
    /// The current value of each state, by its id. This is empty before the first frame.
    states: FxHashMap<i64, Value>,
}

fn word(value: Int, width: usize) -> Value {
    Value::Word(value.modulo(&(Int::ONE << width)), width)
}

fn signed(value: &Int, width: usize) -> Int {
    if value.digit(width - 1) { value - (Int::ONE << width) } else { value.clone() }
}

/// Applies a binary operator as SMT-LIB defines it. The result is not yet truncated to its width.
fn binary(operator: &str, a: &Int, b: &Int, width: usize) -> Option<Int> {
    let [x, y] = [a, b].map(|value| signed(value, width));
    let overflows = |value: Int| Int::from(signed(&value.modulo(&(Int::ONE << width)), width) != value);
    let distance = usize::try_from(b).map_or(width, |distance| distance.min(width));
    let rotation = || usize::try_from(b.modulo(&width.into())).unwrap_or(0);
    Some(match operator {
        "and" => a & b,
        "or" => a | b,
        "xor" => a ^ b,
        "nand" => !(a & b),
        "nor" => !(a | b),
        "xnor" | "iff" => !(a ^ b),
        "implies" => !a | b,
        "add" => a + b,
        "sub" => a - b,
        "mul" => a * b,
        "udiv" if b.is_zero() => Int::NEG_ONE,
        "sdiv" if b.is_zero() => {
            if x.negative() {
                Int::ONE
            } else {
                Int::NEG_ONE
            }
        }
        "urem" | "srem" | "smod" if b.is_zero() => a.clone(),
        "udiv" => a / b,
        "urem" => a % b,
        "sdiv" => x / y,
        "srem" => x % y,
        "smod" => &x - x.floor_div(&y) * &y,
        "sll" => a << distance,
        "srl" => a >> distance,
        "sra" => x >> distance,
        "rol" => (a << rotation()) | (a >> (width - rotation())),
        "ror" => (a >> rotation()) | (a << (width - rotation())),
        "ult" | "usubo" => (a < b).into(),
        "ulte" => (a <= b).into(),
        "ugt" => (a > b).into(),
        "ugte" => (a >= b).into(),
        "slt" => (x < y).into(),
        "slte" => (x <= y).into(),
        "sgt" => (x > y).into(),
        "sgte" => (x >= y).into(),
        "uaddo" => ((a + b).bits() > width).into(),
        "umulo" => ((a * b).bits() > width).into(),
        "saddo" => overflows(x + y),
        "ssubo" => overflows(x - y),
        "smulo" => overflows(x * y),
        "sdivo" => {
            if y.is_zero() {
                Int::ZERO
            } else {
                overflows(x / y)
            }
        }
        _ => return None,
    })
}

fn unary(operator: &str, a: &Int, width: usize) -> Option<Int> {
    let ones = || (0..width).filter(|&position| a.digit(position)).count();
    Some(match operator {
        "not" => !a,
        "neg" => -a,
        "inc" => a + Int::ONE,
        "dec" => a - Int::ONE,
        "redand" => (ones() == width).into(),
        "redor" => (ones() > 0).into(),
        "redxor" => ones().into(),
        _ => return None,
    })
}

impl<'a> Simulator<'a> {
    pub fn of(text: &'a str) -> Option<Simulator<'a>> {
        let mut simulator = Simulator::default();
        for code in text.lines().filter_map(|line| line.split(';').next()).filter(|code| !code.is_empty()) {
            let mut words = code.split_whitespace();
            let line = Line { id: words.next()?.parse().ok()?, keyword: words.next()?, words: words.collect() };
            if let ("sort", ["bitvec", width]) = (line.keyword, &line.words[..]) {
                simulator.widths.insert(line.id, width.parse().ok()?);
            }
            simulator.lines.push(line);
        }
        Some(simulator)
    }

    fn operand(&self, text: &str) -> Option<Value> {
        let id: i64 = text.parse().ok()?;
        match self.values.get(&id.abs())? {
            Value::Word(value, width) if id < 0 => Some(word(!value, *width)),
            value => Some(value.clone()),
        }
    }

    fn evaluate(&self, keyword: &str, width: usize, words: &[&str]) -> Option<Value> {
        let number = |place: usize| words.get(place)?.parse::<usize>().ok();
        let constant = match keyword {
            "zero" => Some(Int::ZERO),
            "one" => Some(Int::ONE),
            "ones" => Some(Int::NEG_ONE),
            "const" => Int::from_str_radix(words.first()?, 2).ok(),
            "constd" => words.first()?.parse().ok(),
            "consth" => Int::from_str_radix(words.first()?, 16).ok(),
            _ => None,
        };
        if let Some(constant) = constant {
            return Some(word(constant, width));
        }
        let count = if matches!(keyword, "sext" | "uext" | "slice") { 1 } else { words.len() };
        let operands: Vec<Value> = words.get(..count)?.iter().map(|own| self.operand(own)).collect::<Option<_>>()?;
        let result = match (keyword, &operands[..]) {
            ("ite", [Value::Word(condition, 1), if_true, if_false]) => {
                return Some(if condition.is_zero() { if_false } else { if_true }.clone());
            }
            ("write", [Value::Array(usual, others), Value::Word(index, _), Value::Word(value, _)]) => {
                let mut others = others.clone();
                others.insert(index.clone(), value.clone());
                others.retain(|_, own| own != usual);
                return Some(Value::Array(usual.clone(), others));
            }
            ("read", [Value::Array(usual, others), Value::Word(index, _)]) => {
                others.get(index).unwrap_or(usual).clone()
            }
            ("eq" | "neq", [left, right]) => ((left == right) == (keyword == "eq")).into(),
            ("uext", [Value::Word(a, own)]) if own + number(1)? == width => a.clone(),
            ("sext", [Value::Word(a, own)]) if own + number(1)? == width => signed(a, *own),
            ("slice", [Value::Word(a, own)]) if number(1)? < *own && number(1)? + 1 == number(2)? + width => {
                a >> number(2)?
            }
            ("concat", [Value::Word(a, high), Value::Word(b, low)]) if high + low == width => (a << *low) | b,
            (_, [Value::Word(a, own)]) => unary(keyword, a, *own)?,
            (_, [Value::Word(a, own), Value::Word(b, other)]) if own == other => binary(keyword, a, b, *own)?,
            _ => return None,
        };
        Some(word(result, width))
    }

    /// Takes one step, and returns whether the state before it was bad. Returns `None` if the circuit is malformed or a
    /// constraint is violated.
    pub fn frame(&mut self, inputs: &[Int]) -> Option<bool> {
        let is_first = self.states.is_empty();
        let mut inputs = inputs.iter();
        let mut next = FxHashMap::default();
        let mut is_bad = false;
        for Line { id, keyword, words } in &self.lines {
            let width = self.widths.get(&words.first()?.parse().unwrap_or(0)).copied().unwrap_or(0);
            let is_set = || Some(self.operand(words[0])? == word(Int::ONE, 1));
            let (id, value) = match *keyword {
                "input" => (*id, word(inputs.next()?.clone(), width)),
                "state" if !is_first => (*id, self.states.get(id)?.clone()),
                "init" if is_first => match self.operand(words.get(2)?)? {
                    Value::Word(entry, _) if width == 0 => {
                        (words[1].parse().ok()?, Value::Array(entry, BTreeMap::new()))
                    }
                    value => (words[1].parse().ok()?, value),
                },
                "sort" | "output" | "state" | "init" => continue,
                "constraint" if is_set()? => continue,
                "next" => {
                    next.insert(words.get(1)?.parse().ok()?, self.operand(words.get(2)?)?);
                    continue;
                }
                "bad" => {
                    is_bad = is_set()?;
                    continue;
                }
                _ => (*id, self.evaluate(keyword, width, &words[1..])?),
            };
            self.values.insert(id, value);
        }
        self.states = next;
        Some(is_bad)
    }

    fn state_is(&self, name: &str, value: &Int) -> bool {
        let line = self.lines.iter().find(|line| line.keyword == "state" && line.words.get(1) == Some(&name));
        matches!(line.and_then(|line| self.states.get(&line.id)), Some(own @ Value::Word(_, width)) if *own == word(value.clone(), *width))
    }

    /// Returns whether the circuit agrees with the interpreter on the registers and the target throughout `run`.
    fn follows(&mut self, program: &Program, run: &[Step]) -> Option<bool> {
        self.states.clear();
        let Program::Looping(machine) = program else {
            let inputs = program.inputs_of(&run[0]);
            return Some(self.frame(&inputs)? == program.replay(&run[..1]).is_ok() && !self.frame(&inputs)?);
        };
        let idle = vec![Int::ZERO; program.input_widths().len()];
        let mut state = machine.initial_state();
        for step in run {
            if self.frame(&program.inputs_of(step))? != machine.is_target(&state) {
                return Some(false);
            }
            if machine.advance(&mut state, step).is_err() {
                return Some(self.state_is("stuck", &Int::ONE) && !self.frame(&idle)?);
            }
            if !machine.registers.iter().zip(&state).all(|(register, value)| self.state_is(&register.name, value)) {
                return Some(false);
            }
        }
        Some(self.frame(&idle)? == machine.is_target(&state))
    }
}

pub fn rule(subject: &Subject<'_>) -> Ruling {
    let program = subject.program;
    let text = String::from_utf8_lossy(subject.text);
    let random = &mut Random::new(text.len() as u64);
    let widths = program.input_widths();
    let mut step = || {
        let inputs: Vec<Int> =
            widths.iter().map(|&width| random.with_bits(width + 1).modulo(&(Int::ONE << width))).collect();
        program.step_of(&inputs)
    };
    let mut runs: Vec<Vec<Step>> = (0..RANDOM_RUNS).map(|_| (0..STEPS).map(|_| step()).collect()).collect();
    runs.extend(subject.run.map(<[Step]>::to_vec));
    let is_upheld =
        Simulator::of(&text).is_some_and(|mut own| runs.iter().all(|run| own.follows(program, run) == Some(true)));
    match is_upheld {
        true => Ruling::Confirmed(format!("ilp2bp's simulator of BTOR2, on {} runs", runs.len())),
        false => Ruling::Contradicted("the simulator of BTOR2 does not follow the interpreter".to_owned()),
    }
}
