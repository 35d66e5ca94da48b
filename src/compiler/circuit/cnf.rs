//! Converts gates to clauses, for DIMACS and for the embedded SAT solver.
//!
//! Only the gates that are used get clauses, and only in the polarity in which they are used. This is the encoding of
//! Plaisted and Greenbaum (1986).

use super::aig::{Aig, Lit};
use super::flat::sum_within;
use crate::compiler::program::flat::{Flat, Test};
use crate::compiler::program::test_lowering::{self, Bit, Kind, Lowered};

/// A gate with a single use is inlined into its user's clauses, if that repeats at most this many literals.
const MAX_REPEATED_LITERALS: usize = 2;

pub struct Cnf {
    pub aig: Aig,
    /// The clauses as DIMACS literals, each clause ended by 0. A solver may drain this list.
    pub literals: Vec<i32>,
    pub variable_count: i32,
    /// The DIMACS variable of each node, or 0 until the node is needed.
    variables: Vec<i32>,
    /// For each literal, whether the clauses for what it implies have been added or queued.
    is_defined: Vec<bool>,
    undefined: Vec<Lit>,
}

impl Cnf {
    pub fn new() -> Cnf {
        Cnf {
            aig: Aig::new(),
            literals: Vec::new(),
            variable_count: 0,
            variables: Vec::new(),
            is_defined: Vec::new(),
            undefined: Vec::new(),
        }
    }

    /// Returns new input words of these widths. Their bits get the next DIMACS variables, in order.
    pub fn inputs(&mut self, widths: &[usize]) -> Vec<Vec<Lit>> {
        let words: Vec<Vec<Lit>> = widths.iter().map(|&width| self.aig.leaves(width)).collect();
        for &bit in words.iter().flatten() {
            self.number(bit);
        }
        words
    }

    fn fresh_variable(&mut self) -> i32 {
        self.variable_count += 1;
        self.variable_count
    }

    /// Returns the DIMACS literal for `lit`, and queues its definition if it has none yet.
    fn number(&mut self, lit: Lit) -> i32 {
        self.variables.resize(self.aig.node_count(), 0);
        self.is_defined.resize(2 * self.aig.node_count(), false);
        if !std::mem::replace(&mut self.is_defined[lit.0 as usize], true) {
            self.undefined.push(lit);
        }
        if self.variables[lit.node()] == 0 {
            self.variables[lit.node()] = self.fresh_variable();
        }
        if lit.is_negated() { -self.variables[lit.node()] } else { self.variables[lit.node()] }
    }

    /// Returns a DIMACS literal that implies `lit`.
    pub fn literal(&mut self, lit: Lit) -> i32 {
        let number = self.number(lit);
        self.define_pending();
        number
    }

    fn add(&mut self, clause: impl IntoIterator<Item = i32>) {
        self.literals.extend(clause);
        self.literals.push(0);
    }

    /// Adds the clause that `premise` implies one of `options`.
    fn implication(&mut self, premise: i32, options: &[Lit]) {
        let clause: Vec<i32> = options.iter().map(|&option| self.number(option)).chain([-premise]).collect();
        self.add(clause);
    }

    /// Recognises `!(c & t) & !(!c & e)` as the negation of `if c then t else e`, and returns `c`, `t` and `e`.
    fn selection(&self, [left, right]: [Lit; 2]) -> Option<[Lit; 3]> {
        let operands = |side: Lit| self.aig.operands(side.node()).filter(|_| side.is_negated());
        let first = operands(left)?;
        let second = operands(right)?;
        let (i, j) = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().find(|&(i, j)| first[i] == !second[j])?;
        Some([first[i], first[1 - i], second[1 - j]])
    }

    fn define_pending(&mut self) {
        while let Some(lit) = self.undefined.pop() {
            let premise = self.number(lit);
            let Some(operands) = self.aig.operands(lit.node()) else {
                if lit == Lit::FALSE {
                    self.add([-premise]);
                }
                continue;
            };
            if let Some([condition, then, otherwise]) = self.selection(operands) {
                self.implication(premise, &[!condition, then.negated_if(!lit.is_negated())]);
                self.implication(premise, &[condition, otherwise.negated_if(!lit.is_negated())]);
            } else if lit.is_negated() {
                self.implication(premise, &operands.map(|operand| !operand));
            } else {
                for operand in operands {
                    self.implication(premise, &[operand]);
                }
            }
        }
    }

    pub fn clause(&mut self, options: &[Lit]) {
        if !options.contains(&Lit::TRUE) {
            let clause: Vec<i32> = options.iter().map(|&option| self.number(option)).collect();
            self.add(clause);
            self.define_pending();
        }
    }

    /// Adds clauses that require a test to pass. `words` has a word for each of the program's variables.
    pub fn require(&mut self, flat: &Flat, test: &Test, words: &[Vec<Lit>]) {
        let lowered = test_lowering::lower(flat, test);
        self.require_gates(&lowered, words);
        for condition in sum_within(&mut self.aig, flat, test, &lowered.sum, words) {
            self.clause(&[condition]);
        }
    }

    fn require_gates(&mut self, lowered: &Lowered, words: &[Vec<Lit>]) {
        // Each gate must hold unless one of its literals here does. The entry is `None` while nothing needs the gate.
        let mut clause_prefixes: Vec<Option<Vec<i32>>> = vec![None; lowered.gates.len()];
        match lowered.root {
            Bit::Constant(true) => {}
            Bit::Constant(false) => self.clause(&[Lit::FALSE]),
            Bit::Gate(root) => clause_prefixes[root] = Some(Vec::new()),
            digit => {
                let unit = self.operand(digit, words, &mut clause_prefixes);
                self.add([unit]);
            }
        }
        let uses = lowered.uses();
        for (index, gate) in lowered.gates.iter().enumerate().rev() {
            let Some(prefix) = clause_prefixes[index].take() else { continue };
            let clauses = gate.operands.chunks(if gate.kind == Kind::All { 1 } else { gate.operands.len() });
            for options in clauses {
                let (&last, others) = options.split_last().expect("a gate has operands");
                let mut clause = prefix.clone();
                for &other in others {
                    clause.push(self.operand(other, words, &mut clause_prefixes));
                }
                match last {
                    Bit::Gate(inner)
                        if uses[inner] == 1
                            && (clause.len() <= MAX_REPEATED_LITERALS || lowered.gates[inner].kind == Kind::Any) =>
                    {
                        clause_prefixes[inner] = Some(clause);
                    }
                    _ => {
                        clause.push(self.operand(last, words, &mut clause_prefixes));
                        self.add(clause);
                    }
                }
            }
        }
    }

    /// Returns the DIMACS literal for an operand. A gate gets a variable, and must hold only if that is true.
    fn operand(&mut self, bit: Bit, words: &[Vec<Lit>], clause_prefixes: &mut [Option<Vec<i32>>]) -> i32 {
        match bit {
            Bit::Constant(value) => self.literal(Lit::FALSE.negated_if(value)),
            Bit::Digit(digit) => self.literal(words[digit.variable][digit.position].negated_if(!digit.value)),
            Bit::Gate(gate) => -clause_prefixes[gate].get_or_insert_with(|| vec![-self.fresh_variable()])[0],
        }
    }
}
