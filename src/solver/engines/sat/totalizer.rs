//! A totalizer counts true literals in unary (Bailleux and Boufkhad, 2003). This one builds only the outputs that are
//! asked for.

use crate::compiler::circuit::aig::Lit;
use crate::compiler::circuit::cnf::Cnf;

pub struct Totalizer {
    size: usize,
    /// Output `k` is true if more than `k` inputs are true. The converse need not hold.
    outputs: Vec<Lit>,
    halves: Option<Box<[Totalizer; 2]>>,
}

impl Totalizer {
    /// Creates a totalizer over `inputs`, which must not be empty.
    pub fn over(inputs: &[Lit]) -> Totalizer {
        if let [only] = inputs {
            return Totalizer { size: 1, outputs: vec![*only], halves: None };
        }
        let (left, right) = inputs.split_at(inputs.len() / 2);
        Totalizer {
            size: inputs.len(),
            outputs: Vec::new(),
            halves: Some(Box::new([left, right].map(Totalizer::over))),
        }
    }

    /// Returns a literal that is true if at least `count` inputs are, or `None` if there are fewer inputs than that.
    pub fn at_least(&mut self, count: usize, cnf: &mut Cnf) -> Option<Lit> {
        if count == 0 || count > self.size {
            return (count == 0).then_some(Lit::TRUE);
        }
        while self.outputs.len() < count {
            let sum = self.outputs.len() + 1;
            let output = cnf.inputs(&[1])[0][0];
            let [left, right] = &mut **self.halves.as_mut().expect("a single input has its one output");
            for part in sum.saturating_sub(right.size)..=sum.min(left.size) {
                let reasons = [left.at_least(part, cnf), right.at_least(sum - part, cnf)];
                let unmet = reasons.into_iter().map(|reason| !reason.expect("it is within the half's size"));
                cnf.clause(&unmet.filter(|&lit| lit != Lit::FALSE).chain([output]).collect::<Vec<_>>());
            }
            self.outputs.push(output);
        }
        Some(self.outputs[count - 1])
    }
}
