//! Writes and reads a label, which is the comment at the top of a generated file that records the model's answer.
//! `docs/benchmark-sets.md` describes the format.

use std::fmt::Write;

use crate::base::int::Int;
use crate::base::range::{Range, Side};
use crate::base::text::sha256;
use crate::model::Model;

pub struct Label {
    /// A solution, or `None` if the model is infeasible.
    pub solution: Option<Vec<Int>>,
    pub reason: String,
}

const VERSION: &str = "1";
const MAX_VALUE_DIGITS: usize = 1000;

impl Label {
    fn answer(&self) -> &'static str {
        if self.solution.is_some() { "feasible" } else { "infeasible" }
    }

    /// Returns a hash that ties the answer to the model, so that editing either one voids the label. Stored files
    /// depend on the exact text that is hashed.
    fn digest(&self, model: &Model) -> String {
        let ends =
            |range: &Range| Side::BOTH.map(|side| range.end(side).map_or("*".to_owned(), Int::to_string)).join(" ");
        let mut text = format!("{}\n{}\n", self.answer(), self.reason);
        for (name, range) in &model.variables {
            let _ = writeln!(text, "{name} {}", ends(range));
        }
        for row in &model.constraints {
            text.extend(row.terms.iter().map(|(variable, factor)| format!("{variable}:{factor} ")));
            let _ = writeln!(text, "{}", ends(&row.range));
        }
        sha256(text.as_bytes())
    }

    pub fn write(&self, command: &str, model: &Model) -> String {
        let mut text = format!(
            "\\ ilp2bp-label: {VERSION}\n\\ generator: {command}\n\\ answer: {}\n\\ reason: {}\n",
            self.answer(),
            self.reason
        );
        for values in self.solution.iter().flat_map(|point| point.chunks(20)) {
            let _ = writeln!(text, "\\ solution: {}", values.iter().map(Int::to_string).collect::<Vec<_>>().join(" "));
        }
        text + &format!("\\ digest: {}\n", self.digest(model))
    }

    /// Reads the label in `text`, or returns `Ok(None)` if there is none. Fails with the reason if the label must not
    /// be trusted.
    pub fn read(text: &str, model: &Model) -> Result<Option<Label>, String> {
        let comments =
            text.lines().map(str::trim).filter(|line| !line.is_empty()).map_while(|line| line.strip_prefix('\\'));
        let fields: Vec<(&str, &str)> =
            comments.filter_map(|line| line.split_once(':')).map(|(key, value)| (key.trim(), value.trim())).collect();
        let all = |wanted: &'static str| fields.iter().filter(move |field| field.0 == wanted).map(|field| field.1);
        match all("ilp2bp-label").next() {
            None => return Ok(None),
            Some(VERSION) => {}
            Some(_) => return Err("its label is from a later version of ilp2bp".to_owned()),
        }
        let values = all("solution")
            .flat_map(str::split_whitespace)
            .map(|word| Some(word).filter(|word| word.len() <= MAX_VALUE_DIGITS)?.parse().ok());
        let solution = match all("answer").next() {
            Some("feasible") => Some(values.collect::<Option<Vec<Int>>>().ok_or("its label has a damaged solution")?),
            Some("infeasible") => None,
            _ => return Err("its label has no answer".to_owned()),
        };
        let label = Label { solution, reason: all("reason").next().unwrap_or_default().to_owned() };
        if all("digest").next() != Some(&label.digest(model)) {
            return Err("the model or its label was edited after it was generated".to_owned());
        }
        label
            .solution
            .iter()
            .try_for_each(|point| model.verify(point))
            .map_err(|cause| format!("its label's solution is wrong: {cause}"))?;
        Ok(Some(label))
    }
}
