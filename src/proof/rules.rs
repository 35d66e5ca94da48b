//! This module checks derivations by VIPR's five rules. Each line holds at every point that satisfies the given
//! constraints and the line's assumptions and, once `sol` is used, beats the best listed solution.

use std::io::BufRead;

use super::constraint::{Constraint, Form, Sense, collected};
use super::model_match::Subject;
use super::tokens::Tokens;
use crate::base::error::Result;
use crate::base::linear::{combine, dense, sparse};
use crate::base::rational::Rational;
use crate::base::text::quoted;

struct Line {
    constraint: Constraint,
    /// The sorted numbers of the lines that this line assumes.
    assumptions: Vec<usize>,
    /// The last line that uses this line, according to the file.
    last_use: Option<usize>,
}

enum Rule {
    Assume,
    Combine {
        multiples: Vec<(usize, Rational)>,
        rounds: bool,
    },
    /// The rule `uns`, which joins two branches. Each is given by its line and the assumption that it discharges.
    Join([(usize, usize); 2]),
    Solution,
}

pub struct Derivations<'a> {
    subject: &'a Subject<'a>,
    objective: &'a Form,
    /// The lines so far. A line becomes `None` after its last use.
    lines: Vec<Option<Box<Line>>>,
}

/// The line's assumptions, or why the step is wrong.
type Judgement = Result<Vec<usize>, String>;

fn sorted_set(mut numbers: Vec<usize>) -> Vec<usize> {
    numbers.sort();
    numbers.dedup();
    numbers
}

impl<'a> Derivations<'a> {
    pub fn new(subject: &'a Subject<'a>, objective: &'a Form) -> Derivations<'a> {
        Derivations { subject, objective, lines: Vec::new() }
    }

    pub fn add_given(&mut self, constraint: Constraint) {
        self.lines.push(Some(Box::new(Line { constraint, assumptions: Vec::new(), last_use: None })));
    }

    /// Reads the section `DER` and checks that it derives `goal`. `cutoff` is the constraint that the best listed
    /// solution justifies.
    pub fn check(
        mut self,
        tokens: &mut Tokens<impl BufRead>,
        goal: &Constraint,
        cutoff: Option<&Constraint>,
    ) -> Result<()> {
        tokens.keyword("DER")?;
        let mut is_reached = goal.form.is_empty() && goal.holds_at(&Rational::ZERO);
        for _ in 0..tokens.count()? {
            let name = tokens.step_name()?;
            let number = self.lines.len();
            let constraint = tokens.constraint(self.subject.count(), self.objective)?;
            let rule = self.read_rule(tokens)?;
            let last_use = tokens.optional_index()?;
            let judgement = match &rule {
                Rule::Assume => Ok(vec![number]),
                Rule::Combine { multiples, rounds } => self.combine(multiples, *rounds, &constraint),
                Rule::Join(cases) => self.join(cases, &constraint),
                Rule::Solution if cutoff.is_some_and(|cutoff| cutoff.implies(&constraint)) => Ok(Vec::new()),
                Rule::Solution => Err("no listed solution gives this bound".to_owned()),
            };
            let assumptions = judgement
                .or_else(|cause| tokens.fail(format_args!("step {number}, {}, is wrong: {cause}", quoted(&name))))?;
            is_reached |= assumptions.is_empty() && constraint.implies(goal);
            self.forget_spent(&rule);
            self.lines.push(Some(Box::new(Line { constraint, assumptions, last_use })));
        }
        if is_reached { Ok(()) } else { tokens.fail("no step shows the claim without an assumption") }
    }

    fn read_rule(&self, tokens: &mut Tokens<impl BufRead>) -> Result<Rule> {
        let end = self.lines.len();
        tokens.keyword("{")?;
        let rule = match tokens.one_of(&["uns", "lin", "rnd", "asm", "sol"])? {
            "asm" => Rule::Assume,
            "sol" => Rule::Solution,
            "uns" => {
                let first = (tokens.index_below(end)?, tokens.index_below(end)?);
                Rule::Join([first, (tokens.index_below(end)?, tokens.index_below(end)?)])
            }
            kind => {
                let mut multiples = Vec::new();
                for _ in 0..tokens.count()? {
                    multiples.push((tokens.index_below(end)?, tokens.number()?));
                }
                Rule::Combine { multiples, rounds: kind == "rnd" }
            }
        };
        tokens.keyword("}")?;
        Ok(rule)
    }

    fn line(&self, number: usize) -> Result<&Line, String> {
        self.lines[number].as_deref().ok_or_else(|| format!("line {number} is used after its last use"))
    }

    fn forget_spent(&mut self, rule: &Rule) {
        let used: Vec<usize> = match rule {
            Rule::Combine { multiples, .. } => multiples.iter().map(|multiple| multiple.0).collect(),
            Rule::Join(cases) => cases.iter().map(|case| case.0).collect(),
            Rule::Assume | Rule::Solution => Vec::new(),
        };
        let current = self.lines.len();
        for number in used {
            self.lines[number].take_if(|line| line.last_use == Some(current));
        }
    }

    fn combine(&self, multiples: &[(usize, Rational)], rounds: bool, claimed: &Constraint) -> Judgement {
        let mut terms = Vec::new();
        let mut whole_terms = Vec::new();
        let mut sense = Sense::Equal;
        let mut side = Rational::ZERO;
        let mut assumptions = Vec::new();
        for (number, factor) in multiples.iter().filter(|multiple| !multiple.1.is_zero()) {
            let line = self.line(*number)?;
            let own_sense = line.constraint.sense.times(factor);
            if sense == Sense::Equal {
                sense = own_sense;
            } else if own_sense != sense && own_sense != Sense::Equal {
                return Err(format!("the multiple of line {number} has the wrong sign"));
            }
            for (variable, own) in &line.constraint.form {
                // Integers are added up apart, since each operation on fractions takes a gcd.
                if own.is_int() && factor.is_int() {
                    whole_terms.push((*variable, own.numerator() * factor.numerator()));
                } else {
                    terms.push((*variable, own * factor));
                }
            }
            side += &line.constraint.side * factor;
            assumptions.extend(&line.assumptions);
        }
        let count = self.subject.count();
        let whole = if whole_terms.len() < count { combine(whole_terms) } else { sparse(dense(whole_terms, count)) };
        terms.extend(whole.into_iter().map(|(variable, factor)| (variable, factor.into())));
        let mut sum = Constraint { form: collected(terms), sense, side };
        if rounds {
            if !self.subject.is_integral(&sum.form) {
                return Err("it rounds a sum that need not be an integer".to_owned());
            }
            // An equation is rounded as the inequality that is claimed.
            sum.sense = if sense == Sense::Equal && !sum.form.is_empty() { claimed.sense } else { sense };
            sum.side = match sum.sense {
                Sense::AtMost => sum.side.floor().into(),
                Sense::AtLeast => sum.side.ceil().into(),
                Sense::Equal => sum.side,
            };
        }
        if sum.implies(claimed) { Ok(sorted_set(assumptions)) } else { Err("the sum does not imply it".to_owned()) }
    }

    fn join(&self, cases: &[(usize, usize); 2], claimed: &Constraint) -> Judgement {
        let first = &self.line(cases[0].1)?.constraint;
        let second = &self.line(cases[1].1)?.constraint;
        let (below, above) = if first.sense == Sense::AtMost { (first, second) } else { (second, first) };
        let are_opposite = below.sense == Sense::AtMost && above.sense == Sense::AtLeast && below.form == above.form;
        let are_adjacent = below.side.is_int() && &below.side + Rational::ONE == above.side;
        if !are_opposite || !are_adjacent || !self.subject.is_integral(&below.form) {
            return Err("its two cases do not cover all integers".to_owned());
        }
        let mut assumptions = Vec::new();
        for &(number, discharged) in cases {
            let line = self.line(number)?;
            if !line.constraint.implies(claimed) {
                return Err(format!("line {number} does not imply it"));
            }
            assumptions.extend(line.assumptions.iter().filter(|&&assumption| assumption != discharged));
        }
        Ok(sorted_set(assumptions))
    }
}
