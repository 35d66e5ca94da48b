//! Builds and-inverter graphs (AIGs), with structural hashing and constant folding.

use std::ops::Not;

use rustc_hash::FxHashMap;

use super::Logic;

/// A literal in AIGER's numbering: twice the number of its node, plus 1 if it is negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(pub u32);

impl Lit {
    pub const FALSE: Lit = Lit(0);
    pub const TRUE: Lit = Lit(1);

    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, condition: bool) -> Lit {
        Lit(self.0 ^ u32::from(condition))
    }
}

impl Not for Lit {
    type Output = Lit;

    fn not(self) -> Lit {
        self.negated_if(true)
    }
}

pub struct Aig {
    /// The operands of each gate, the larger first. For the constant and the leaves, both are `FALSE`.
    nodes: Vec<[Lit; 2]>,
    known: FxHashMap<[Lit; 2], Lit>,
}

impl Aig {
    pub fn new() -> Aig {
        Aig { nodes: vec![[Lit::FALSE; 2]], known: FxHashMap::default() }
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn operands(&self, node: usize) -> Option<[Lit; 2]> {
        Some(self.nodes[node]).filter(|operands| operands[0] != Lit::FALSE)
    }

    pub fn leaves(&mut self, count: usize) -> Vec<Lit> {
        let first = self.nodes.len();
        self.nodes.resize(first + count, [Lit::FALSE; 2]);
        (first..first + count).map(|node| Lit(2 * node as u32)).collect()
    }

    pub fn gate(&mut self, left: Lit, right: Lit) -> Lit {
        let larger = left.max(right);
        let smaller = left.min(right);
        if smaller == Lit::FALSE || smaller == !larger {
            return Lit::FALSE;
        }
        if smaller == Lit::TRUE || smaller == larger {
            return larger;
        }
        *self.known.entry([larger, smaller]).or_insert_with(|| {
            self.nodes.push([larger, smaller]);
            Lit(u32::try_from(2 * (self.nodes.len() - 1)).expect("callers keep circuits below 2^31 gates"))
        })
    }

    pub fn select(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        if then == otherwise {
            return then;
        }
        let first = self.gate(condition, then);
        let second = self.gate(!condition, otherwise);
        self.or(first, second)
    }

    pub fn xor(&mut self, left: Lit, right: Lit) -> Lit {
        // All polarities of the operands use one canonical form, so that they share gates.
        let plain = |lit: Lit| lit.negated_if(lit.is_negated());
        let first = plain(left).min(plain(right));
        let second = plain(left).max(plain(right));
        self.select(first, !second, second).negated_if(left.is_negated() != right.is_negated())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_gates_are_shared_and_constants_fold() {
        let mut aig = Aig::new();
        let [a, b] = aig.leaves(2)[..] else { unreachable!() };
        assert_eq!(aig.gate(a, b), aig.gate(b, a));
        assert_eq!(aig.gate(a, Lit::TRUE), a);
        assert_eq!(aig.gate(a, !a), Lit::FALSE);
        assert_eq!(aig.xor(a, Lit::TRUE), !a);
        assert_eq!(aig.node_count(), 4);
        assert_eq!(aig.xor(!a, b), !aig.xor(b, a));
    }
}
