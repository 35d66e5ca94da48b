//! Bit-blasts word-level operations. A word is a vector of AIG literals, least significant bit first.

use std::collections::VecDeque;

use super::aig::{Aig, Lit};
use super::{Logic, within};
use crate::base::int::{Int, IntExt};
use crate::base::range::Range;

impl Aig {
    pub fn constant(value: &Int, width: usize) -> Vec<Lit> {
        let unsigned = value.modulo(&(Int::ONE << width));
        (0..width).map(|position| Lit::FALSE.negated_if(unsigned.digit(position))).collect()
    }

    /// Adds up bits with a tree of full adders, and drops what overflows. `weights[i]` has the bits of weight `2^i`.
    fn compress(&mut self, mut weights: Vec<VecDeque<Lit>>) -> Vec<Lit> {
        let mut word = Vec::with_capacity(weights.len());
        for position in 0..weights.len() {
            let mut bits = std::mem::take(&mut weights[position]);
            bits.retain(|&bit| bit != Lit::FALSE);
            while bits.len() > 1 {
                let [a, b, c] = [(); 3].map(|()| bits.pop_front().unwrap_or(Lit::FALSE));
                let differ = self.xor(a, b);
                bits.push_back(self.xor(differ, c));
                if let Some(higher) = weights.get_mut(position + 1) {
                    higher.push_back(if c == Lit::FALSE { self.gate(a, b) } else { self.select(differ, c, a) });
                }
            }
            word.push(bits.pop_front().unwrap_or(Lit::FALSE));
        }
        word
    }
}

impl Logic for Aig {
    type Bit = Lit;
    type Word = Vec<Lit>;

    fn truth(&mut self) -> Lit {
        Lit::TRUE
    }

    fn not(&mut self, bit: Lit) -> Lit {
        !bit
    }

    fn and(&mut self, left: Lit, right: Lit) -> Lit {
        self.gate(left, right)
    }

    fn or(&mut self, left: Lit, right: Lit) -> Lit {
        !self.gate(!left, !right)
    }

    fn bit(&mut self, word: &Vec<Lit>, position: usize) -> Lit {
        word[position]
    }

    fn extend(&mut self, word: &Vec<Lit>, width: usize, signed: bool) -> Vec<Lit> {
        let mut extended = word.clone();
        extended.resize(width, if signed { word[word.len() - 1] } else { Lit::FALSE });
        extended
    }

    fn slice(&mut self, word: &Vec<Lit>, lowest: usize, width: usize) -> Vec<Lit> {
        word[lowest..lowest + width].to_vec()
    }

    fn add_chosen(&mut self, base: &Vec<Lit>, amounts: &[(Lit, &Int)], exclusive: bool) -> Vec<Lit> {
        let width = base.len();
        let mut weights: Vec<VecDeque<Lit>> = vec![VecDeque::new(); width];
        let mut rest = vec![Lit::FALSE; width];
        let mut offset = Int::ZERO;
        for &(bit, amount) in amounts.iter().filter(|amount| amount.0 != Lit::FALSE) {
            if exclusive {
                for (merged, digit) in rest.iter_mut().zip(Aig::constant(amount, width)) {
                    *merged = if digit == Lit::TRUE { self.or(*merged, bit) } else { *merged };
                }
                continue;
            }
            // For a bit `d`, `-a * d` equals `a * !d - a`, which avoids a long run of sign bits.
            if amount.negative() {
                offset += amount;
            }
            let magnitude = amount.magnitude();
            for position in (0..magnitude.bits().min(width)).filter(|&position| magnitude.digit(position)) {
                weights[position].push_back(bit.negated_if(amount.negative()));
            }
        }
        if !exclusive {
            rest = Aig::constant(&offset, width);
        }
        for ((bits, &own), other) in weights.iter_mut().zip(base).zip(rest) {
            bits.extend([own, other]);
        }
        self.compress(weights)
    }

    fn sum_within(&mut self, terms: &[(&Vec<Lit>, &Int)], (least, greatest): (Int, Int), range: &Range) -> Vec<Lit> {
        // The bits of negative terms are inverted, so this computes the sum minus its least value.
        let mut weights: Vec<VecDeque<Lit>> = vec![VecDeque::new(); (greatest - &least).bits()];
        for &(word, factor) in terms {
            let magnitude = factor.magnitude();
            for shift in (0..magnitude.bits()).filter(|&shift| magnitude.digit(shift)) {
                for (position, digit) in word.iter().enumerate() {
                    weights[shift + position].push_back(digit.negated_if(factor.negative()));
                }
            }
        }
        let mut sum = self.compress(weights);
        // The two extra bits make room for a bound plus 1, and for a sign.
        sum.extend([Lit::FALSE; 2]);
        let mut conditions = Vec::new();
        within(self, &sum, &range.minus(&least), &mut conditions);
        conditions
    }

    fn equals(&mut self, word: &Vec<Lit>, value: &Int) -> Lit {
        // Starting at the top bit lets comparisons with neighbouring values share their first gates.
        let digits = Aig::constant(value, word.len());
        self.all(word.iter().zip(digits).rev().map(|(bit, digit)| bit.negated_if(digit == Lit::FALSE)))
    }

    fn at_least(&mut self, word: &Vec<Lit>, value: &Int) -> Lit {
        let mut holds = Lit::TRUE;
        for (position, (bit, digit)) in word.iter().zip(Aig::constant(value, word.len())).enumerate() {
            let is_sign = position + 1 == word.len();
            let bit = bit.negated_if(is_sign);
            holds = if digit.negated_if(is_sign) == Lit::TRUE { self.gate(bit, holds) } else { self.or(bit, holds) };
        }
        holds
    }
}
