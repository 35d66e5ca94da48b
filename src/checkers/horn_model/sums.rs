//! Represents bounded integers as weighted sums of a circuit's literals.

use std::collections::BTreeMap;

use crate::base::int::{Int, IntExt};
use crate::compiler::circuit::Logic;
use crate::compiler::circuit::aig::{Aig, Lit};

/// A constant plus a weighted sum of literals. No gates are built until it is compared, so equal terms cancel for free.
#[derive(Clone, Default)]
pub struct Sum {
    /// No literal is negated or constant, and no weight is 0.
    weights: BTreeMap<Lit, Int>,
    constant: Int,
}

impl From<Int> for Sum {
    fn from(constant: Int) -> Sum {
        Sum { constant, ..Sum::default() }
    }
}

impl Sum {
    pub fn of_bits(bits: &[Lit], is_signed: bool) -> Sum {
        let mut sum = Sum::default();
        for (position, &bit) in bits.iter().enumerate() {
            let is_sign = is_signed && position + 1 == bits.len();
            sum.add_if(bit, if is_sign { Int::NEG_ONE } else { Int::ONE } << position);
        }
        sum
    }

    fn add_if(&mut self, mut condition: Lit, mut amount: Int) {
        if condition.is_negated() {
            self.constant += &amount;
            condition = !condition;
            amount = -amount;
        }
        amount += self.weights.remove(&condition).unwrap_or_default();
        if condition != Lit::FALSE && !amount.is_zero() {
            self.weights.insert(condition, amount);
        }
    }

    pub fn plus(mut self, other: &Sum, factor: &Int) -> Sum {
        self.constant += &other.constant * factor;
        for (&bit, weight) in &other.weights {
            self.add_if(bit, weight * factor);
        }
        self
    }

    pub fn minus(&self, other: &Sum) -> Sum {
        self.clone().plus(other, &Int::NEG_ONE)
    }

    pub fn times(&self, factor: &Int) -> Sum {
        Sum::default().plus(self, factor)
    }

    pub fn as_constant(&self) -> Option<&Int> {
        self.weights.is_empty().then_some(&self.constant)
    }

    fn span(&self) -> [Int; 2] {
        let mut span = [self.constant.clone(), self.constant.clone()];
        for weight in self.weights.values() {
            span[usize::from(weight.positive())] += weight;
        }
        span
    }

    /// Returns the number of bits that the sum needs, including a sign bit.
    fn width(&self) -> usize {
        1 + self.span().iter().map(Int::bits).max().unwrap_or(0)
    }

    /// Estimates the number of gates needed to compute the sum's bits.
    pub fn size(&self) -> usize {
        self.weights.values().map(Int::bits).sum::<usize>() + self.constant.bits()
    }

    /// Returns the lowest `width` bits of the sum in two's complement.
    pub fn bits(&self, aig: &mut Aig, width: usize) -> Vec<Lit> {
        let amounts: Vec<(Lit, &Int)> = self.weights.iter().map(|(&bit, weight)| (bit, weight)).collect();
        aig.add_chosen(&Aig::constant(&self.constant, width), &amounts, false)
    }

    pub fn is_negative(&self, aig: &mut Aig) -> Lit {
        match self.span() {
            [least, _] if !least.negative() => Lit::FALSE,
            [_, greatest] if greatest.negative() => Lit::TRUE,
            _ => *self.bits(aig, self.width()).last().expect("it has a sign"),
        }
    }

    pub fn is_zero(&self, aig: &mut Aig) -> Lit {
        let bits = self.bits(aig, self.width());
        aig.equals(&bits, &Int::ZERO)
    }

    pub fn either(aig: &mut Aig, condition: Lit, then: &Sum, otherwise: &Sum) -> Sum {
        if let Some(difference) = then.minus(otherwise).as_constant() {
            let mut sum = otherwise.clone();
            sum.add_if(condition, difference.clone());
            return sum;
        }
        let width = then.width().max(otherwise.width());
        let pairs = then.bits(aig, width).into_iter().zip(otherwise.bits(aig, width));
        Sum::of_bits(&pairs.map(|(first, second)| aig.select(condition, first, second)).collect::<Vec<_>>(), true)
    }

    /// Returns the quotient and the non-negative remainder, as SMT-LIB defines them. The divisor must not be 0.
    pub fn divided(&self, aig: &mut Aig, divisor: &Int) -> [Sum; 2] {
        let size = divisor.magnitude();
        // The multiples of the divisor within each weight need no division circuit.
        let mut quotient = Sum::from(self.constant.floor_div(&size));
        for (&bit, weight) in &self.weights {
            quotient.add_if(bit, weight.floor_div(&size));
        }
        let mut rest = self.clone().plus(&quotient, &-&size);
        let [_, greatest] = rest.span();
        for shift in (0..(greatest / &size).bits()).rev() {
            let multiple = &size << shift;
            let fits = !rest.minus(&multiple.clone().into()).is_negative(aig);
            quotient.add_if(fits, Int::ONE << shift);
            rest.add_if(fits, -&multiple);
            rest = Sum::of_bits(&rest.bits(aig, multiple.bits()), false);
        }
        [quotient.times(&divisor.signum()), rest]
    }
}
