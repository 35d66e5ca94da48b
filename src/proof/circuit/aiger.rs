//! This module reads circuits in the AIGER 1.9 format, ASCII or binary. A latch may be reset to any literal.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::proof::Refusal;

/// An AIGER literal, which is twice the variable's index, plus 1 if it is negated.
pub type Literal = usize;

/// The largest number accepted in a file. AIGER's own tools keep a literal in 32 bits.
const LARGEST_NUMBER: usize = u32::MAX as usize;

#[derive(Clone)]
pub struct Latch {
    pub literal: Literal,
    pub next: Literal,
    /// The initial value. It is the latch's own literal if the latch may start with any value.
    pub reset: Literal,
}

#[derive(Clone, Default)]
pub struct Circuit {
    pub variable_count: usize,
    pub inputs: Vec<Literal>,
    pub latches: Vec<Latch>,
    pub bad: Vec<Literal>,
    pub constraints: Vec<Literal>,
    /// Each AND gate's output and its two operands, in topological order.
    pub gates: Vec<[Literal; 3]>,
    /// The names that the symbol table gives to inputs and latches.
    pub names: Vec<(Literal, String)>,
    /// The pairs from a `MAPPING` comment. Each has a literal of this circuit and the model's literal that it stands
    /// for.
    pub mapped: Vec<[Literal; 2]>,
}

fn wrong<T>(cause: &str) -> Result<T, Refusal> {
    Err(Refusal::Wrong(format!("it is not a valid AIGER file: {cause}")))
}

struct Reader<'a> {
    rest: &'a [u8],
    largest: Literal,
}

impl<'a> Reader<'a> {
    fn line(&mut self) -> Option<&'a str> {
        let length = self.rest.iter().position(|&byte| byte == b'\n').map_or(self.rest.len(), |end| end + 1);
        let (line, rest) = self.rest.split_at(length);
        self.rest = rest;
        std::str::from_utf8(line).ok().filter(|_| length > 0).map(str::trim_end)
    }

    fn numbers(&mut self) -> Result<Vec<usize>, Refusal> {
        let words = self.line().unwrap_or("missing").split_whitespace();
        let numbers: Option<Vec<usize>> =
            words.map(|word| word.parse().ok().filter(|&number| number <= self.largest)).collect();
        numbers.map_or_else(|| wrong("a number is missing or too large"), Ok)
    }

    fn one_to_a_line(&mut self, count: usize) -> Result<Vec<Literal>, Refusal> {
        let literal = |_| match self.numbers()?[..] {
            [literal] => Ok(literal),
            _ => wrong("a line should have one literal"),
        };
        (0..count).map(literal).collect()
    }

    /// Reads an operand from a binary file, where it is stored as its distance below the previous literal.
    fn operand_below(&mut self, literal: Literal) -> Result<Literal, Refusal> {
        let Some(last) = self.rest.iter().take(5).position(|&byte| byte < 0x80) else {
            return wrong("a gate is cut off");
        };
        let (bytes, rest) = self.rest.split_at(last + 1);
        self.rest = rest;
        let distance = bytes.iter().rev().fold(0, |distance, &byte| distance << 7 | usize::from(byte & 0x7f));
        literal.checked_sub(distance).map_or_else(|| wrong("an operand is negative"), Ok)
    }
}

impl Circuit {
    /// Parses a file that ilp2bp wrote itself.
    pub fn parse(bytes: &[u8]) -> Result<Circuit, Refusal> {
        Circuit::parse_keeping(bytes, usize::MAX)
    }

    /// Parses a file that an external tool wrote. Memory use depends on the sizes of the file and the model, and not on
    /// the counts in the header.
    pub fn parse_witness(bytes: &[u8], model: &Circuit) -> Result<Circuit, Refusal> {
        Circuit::parse_keeping(bytes, model.inputs.len())
    }

    /// Parses a file. Inputs take no bytes in a binary file, so beyond the first `kept`, only those in use are stored.
    fn parse_keeping(bytes: &[u8], kept: usize) -> Result<Circuit, Refusal> {
        let Some((magic @ (b"aig " | b"aag "), rest)) = bytes.split_at_checked(4) else {
            return Err(Refusal::Unsupported("it is not an AIGER file".to_owned()));
        };
        let is_binary = magic == b"aig ";
        let mut reader = Reader { rest, largest: LARGEST_NUMBER };
        let mut header = reader.numbers()?;
        header.resize(9, 0);
        let [variable_count, inputs, latches, outputs, gates, bad, constraints, justice, fairness] = header[..] else {
            unreachable!("it was resized")
        };
        if justice + fairness > 0 {
            return Err(Refusal::Unsupported("it has liveness properties".to_owned()));
        }
        if inputs + latches + gates > variable_count {
            return wrong("its header has too few variables");
        }
        reader.largest = 2 * variable_count + 1;
        let implied_inputs = if is_binary { inputs } else { 0 };
        let listed_inputs = reader.one_to_a_line(inputs - implied_inputs)?;
        let mut circuit = Circuit { variable_count, inputs: listed_inputs, ..Circuit::default() };
        let next_literal = |circuit: &Circuit| 2 * (1 + inputs + circuit.latches.len() + circuit.gates.len());
        for _ in 0..latches {
            let implied = is_binary.then(|| next_literal(&circuit));
            circuit.latches.push(match implied.into_iter().chain(reader.numbers()?).collect::<Vec<_>>()[..] {
                [literal, next] => Latch { literal, next, reset: 0 },
                [literal, next, reset] => Latch { literal, next, reset },
                _ => return wrong("a latch has too few or too many literals"),
            });
        }
        let outputs = reader.one_to_a_line(outputs)?;
        let bad = reader.one_to_a_line(bad)?;
        circuit.bad = if bad.is_empty() { outputs } else { bad };
        circuit.constraints = reader.one_to_a_line(constraints)?;
        for _ in 0..gates {
            circuit.gates.push(if is_binary {
                let gate = next_literal(&circuit);
                let left = reader.operand_below(gate)?;
                [gate, left, reader.operand_below(left)?]
            } else {
                reader.numbers()?.try_into().or_else(|_| wrong("a gate should have three literals"))?
            });
        }
        circuit.read_names(reader, implied_inputs)?;
        let named = circuit.names.iter().map(|name| name.0).chain(circuit.mapped.iter().map(|pair| pair[0]));
        let variables = circuit.operands().chain(named).map(|literal| literal / 2);
        let in_use = variables.filter(|variable| (1..=implied_inputs).contains(variable));
        let needed: BTreeSet<usize> = (1..=implied_inputs.min(kept)).chain(in_use).collect();
        circuit.inputs.extend(needed.into_iter().map(|variable| 2 * variable));
        circuit.sort_gates().map(|()| circuit)
    }

    fn operands(&self) -> impl Iterator<Item = Literal> {
        let of_latches = self.latches.iter().flat_map(|latch| [latch.next, latch.reset]);
        let of_gates = self.gates.iter().flat_map(|gate| [gate[1], gate[2]]);
        of_latches.chain(of_gates).chain(self.bad.iter().chain(&self.constraints).copied())
    }

    pub fn leaves(&self) -> impl Iterator<Item = Literal> {
        self.inputs.iter().copied().chain(self.latches.iter().map(|latch| latch.literal))
    }

    fn read_names(&mut self, mut reader: Reader<'_>, implied_inputs: usize) -> Result<(), Refusal> {
        while let Some((place, name)) = reader.line().and_then(|line| line.split_once(' ')) {
            let index = |kind: char| place.strip_prefix(kind)?.parse::<usize>().ok();
            let implied = index('i').filter(|&index| index < implied_inputs).map(|index| 2 * (index + 1));
            let input = implied.or_else(|| self.inputs.get(index('i')?).copied());
            let latch = index('l').and_then(|index| Some(self.latches.get(index)?.literal));
            self.names.extend(input.or(latch).map(|leaf| (leaf, name.to_owned())));
        }
        let mut comments = std::iter::from_fn(|| reader.line());
        let Some(count) = comments.find_map(|line| line.strip_prefix("MAPPING ")) else { return Ok(()) };
        let pair = |line: &str| {
            let mut numbers = line.split_whitespace().map(|word| word.parse().ok());
            Some([numbers.next()??, numbers.next()??])
        };
        let count: Option<usize> = count.trim().parse().ok();
        self.mapped = comments.take(count.unwrap_or(0)).map_while(pair).collect();
        if count != Some(self.mapped.len()) {
            return Err(Refusal::Unsupported("its `MAPPING` comment is incomplete".to_owned()));
        }
        Ok(())
    }

    /// Sorts the gates topologically. Fails unless each variable in use is defined once, and no gate or reset depends
    /// on itself.
    fn sort_gates(&mut self) -> Result<(), Refusal> {
        let mut needs: BTreeMap<usize, Vec<Literal>> = BTreeMap::new();
        let constant_and_inputs = [0].iter().chain(&self.inputs).map(|&input| (input, Vec::new()));
        let latches = self
            .latches
            .iter()
            .map(|latch| (latch.literal, if latch.reset == latch.literal { Vec::new() } else { vec![latch.reset] }));
        let gates = self.gates.iter().map(|&[gate, left, right]| (gate, vec![left, right]));
        for (literal, operands) in constant_and_inputs.chain(latches).chain(gates) {
            if literal % 2 == 1 || needs.insert(literal / 2, operands).is_some() {
                return wrong("a variable is defined twice, or negated");
            }
        }
        if self.operands().any(|literal| !needs.contains_key(&(literal / 2))) {
            return wrong("a variable is undefined");
        }
        let mut users: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for (&variable, operands) in &needs {
            for operand in operands {
                users.entry(operand / 2).or_default().push(variable);
            }
        }
        let mut missing: FxHashMap<usize, usize> = needs.iter().map(|(&own, operands)| (own, operands.len())).collect();
        let mut ready: Vec<usize> = needs.keys().copied().filter(|variable| missing[variable] == 0).collect();
        self.gates.clear();
        while let Some(variable) = ready.pop() {
            if let [left, right] = needs[&variable][..] {
                self.gates.push([2 * variable, left, right]);
            }
            for user in users.remove(&variable).unwrap_or_default() {
                let count = missing.entry(user).or_default();
                *count -= 1;
                if *count == 0 {
                    ready.push(user);
                }
            }
        }
        if missing.values().any(|&count| count > 0) {
            return wrong("a variable depends on itself");
        }
        Ok(())
    }

    /// Adds a variable and returns its literal.
    pub fn fresh(&mut self) -> Literal {
        self.variable_count += 1;
        2 * self.variable_count
    }

    /// Marks as bad the states in which all these literals hold.
    pub fn exclude(&mut self, cube: impl IntoIterator<Item = Literal>) {
        let mut all = 1;
        for literal in cube {
            let gate = self.fresh();
            self.gates.push([gate, all, literal]);
            all = gate;
        }
        self.bad.push(all);
    }
}
