//! Counts true literals in unary, building only the outputs that are asked for.

use crate::compiler::circuit::aig::Lit;
use crate::compiler::circuit::cnf::Cnf;

pub struct Totalizer {
    size: usize,
    /// Output `k` is true if more than `k` inputs are. It may be true without that.
    outputs: Vec<Lit>,
    halves: Option<Box<[Totalizer; 2]>>,
}

impl Totalizer {
    /// There must be an input.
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

    /// `None` if there are not so many inputs.
    pub fn at_least(&mut self, count: usize, cnf: &mut Cnf) -> Option<Lit> {
        if count == 0 || count > self.size {
            return (count == 0).then_some(Lit::TRUE);
        }
        while self.outputs.len() < count {
            let (sum, output) = (self.outputs.len() + 1, cnf.inputs(&[1])[0][0]);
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
