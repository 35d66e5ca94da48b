//! The verdicts of C verifiers, and their traces: SV-COMP's violation witnesses, as YAML or GraphML.

use rustc_hash::FxHashMap;
use yaml_rust2::parser::{Event, Parser};

use super::process::Finished;
use super::{Answer, Job};
use crate::compiler::emit::c;

/// What a witness says at a line of the program, such as `\result == 3` or `pick1 == 3; x1 == 3;`.
struct Remark {
    line: usize,
    text: String,
}

/// Whether a line says that the target is reachable; `None` if it is no verdict.
fn claim(line: &str) -> Option<bool> {
    let upper = line.to_ascii_uppercase();
    let announced = ["VERIFICATION RESULT: ", "RESULT: "].iter().find_map(|start| upper.strip_prefix(start));
    let word = announced.map_or(line, |rest| rest.split(['.', ' ']).next().unwrap_or_default());
    match word {
        "TRUE" | "VERIFICATION SUCCESSFUL" => Some(false),
        "FALSE" | "FALSE_REACH" | "FALSE(unreach-call)" | "FALSE(UNREACH-CALL)" | "VERIFICATION FAILED" => Some(true),
        _ => None,
    }
}

pub fn answer(run: &Finished, job: &Job<'_>) -> Result<Answer, String> {
    let says = |is_reachable: bool| run.lines().any(|line| claim(line) == Some(is_reachable));
    match (says(true), says(false)) {
        (true, _) => trace(run, job),
        (false, true) if run.code == 0 => Ok(Answer::NotReached),
        _ => Err("it gave no verdict".to_owned()),
    }
}

/// Tools state a choice in different ways, so each way is tried. A replay is the judge.
fn trace(run: &Finished, job: &Job<'_>) -> Result<Answer, String> {
    let witness = run.certificate_text();
    let remarks =
        if witness.trim_start().starts_with('<') { graphml_remarks(&witness) } else { yaml_remarks(&witness) };
    let chosen_at = choices_by_line(job.text);
    let stated =
        || remarks.iter().flat_map(|remark| equations(&remark.text).map(|pair| (chosen_at.get(&remark.line), pair)));
    let is_result = |name: &str| {
        ["\\result", "result", "return_value", "__VERIFIER_nondet"].iter().any(|start| name.starts_with(start))
    };
    let readings: [Vec<(&str, &str)>; 4] = [
        stated().filter_map(|(chosen, (name, value))| Some((*chosen.filter(|_| is_result(name))?, value))).collect(),
        stated().filter(|(chosen, (name, _))| *chosen == Some(name)).map(|stated| stated.1).collect(),
        stated().map(|stated| stated.1).collect(),
        run.lines().flat_map(equations).collect(),
    ];
    let (picks, mut false_trace) = (c::picks(job.program), None);
    let names: rustc_hash::FxHashSet<&str> = picks.iter().map(|pick| &*pick.name).collect();
    for reading in readings {
        let Some(steps) = c::steps_of(job.program, reading.iter().copied(), number) else { continue };
        let Err(failure) = job.program.replay(&steps) else { return Ok(Answer::Reached(steps)) };
        // A witness may leave choices out, and is then not wrong, but of no use.
        let given = reading.iter().filter(|(name, _)| names.contains(name)).count();
        if given > 0 && given == steps.len() * picks.len() && !failure.is_unfinished {
            false_trace.get_or_insert(steps);
        }
    }
    if blames_another_property(run) {
        return Err("what failed is not the target; if it is an unwinding assertion, switch those off".to_owned());
    }
    let lack = "it gives no violation witness with each choice; have it write one to {certificate}";
    Ok(false_trace.map_or_else(|| Answer::Untraced(lack.to_owned()), Answer::Reached))
}

/// Whether it names the properties that fail, as CBMC and ESBMC do, and the target is none of them.
fn blames_another_property(run: &Finished) -> bool {
    let lines: Vec<&str> = run.lines().collect();
    let listed = lines.iter().filter(|line| line.ends_with(": FAILURE"));
    let violated = lines.windows(2).filter(|pair| pair[0].starts_with("Violated property")).map(|pair| &pair[1]);
    let failed: Vec<&&str> = listed.chain(violated).collect();
    !failed.is_empty() && !failed.iter().any(|line| line.contains("reach_error"))
}

/// The variable that takes the choice which is made on a line, by the line's number.
fn choices_by_line(program: &str) -> FxHashMap<usize, &str> {
    let code = program.lines().zip(1..).filter(|(text, _)| !text.starts_with(" *"));
    code.filter_map(|(text, line)| Some((line, text.split_once(" = __VERIFIER_nondet_")?.0.rsplit(' ').next()?)))
        .collect()
}

/// The two sides of each `a == b` or `a = b` in a conjunction.
fn equations(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let bare = |side| str::trim_matches(side, |c: char| c.is_whitespace() || "()=".contains(c));
    text.split([';', '&']).filter_map(|part| part.split_once('=')).map(move |(name, value)| (bare(name), bare(value)))
}

/// A C constant, and whatever follows it, as the bits of an unsigned choice.
fn number(text: &str) -> Option<u64> {
    let word = text.split([' ', ')']).next()?.to_ascii_lowercase();
    match word.trim_end_matches(['u', 'l']) {
        "true" => Some(1),
        "false" => Some(0),
        digits => match digits.strip_prefix("0x") {
            Some(digits) => u64::from_str_radix(digits, 16).ok(),
            None => digits.parse::<i128>().ok().map(|value| value as u64),
        },
    }
}

/// Reads the events and builds no tree, so that nesting and aliases cost nothing.
fn yaml_remarks(witness: &str) -> Vec<Remark> {
    let (mut parser, mut remarks, mut key) = (Parser::new_from_str(witness), Vec::new(), String::new());
    let mut is_avoided = false;
    while let Ok((event, _)) = parser.next_token() {
        let word = match event {
            Event::StreamEnd => break,
            Event::Scalar(word, ..) => word,
            _ => String::new(),
        };
        if word == "waypoint" {
            remarks.push(Remark { line: 0, text: String::new() });
            is_avoided = false;
        }
        is_avoided |= key == "action" && word == "avoid";
        match remarks.last_mut() {
            Some(remark) if is_avoided => remark.text.clear(),
            Some(remark) if key == "line" => remark.line = word.parse().unwrap_or(0),
            Some(remark) if key == "value" => remark.text.clone_from(&word),
            _ => {}
        }
        key = word;
    }
    remarks
}

/// The edges, in the order of the file.
fn graphml_remarks(witness: &str) -> Vec<Remark> {
    let Ok(document) = roxmltree::Document::parse(witness) else { return Vec::new() };
    let remark = |edge: roxmltree::Node<'_, '_>| {
        let data = |key: &str| edge.children().find(|child| child.attribute("key") == Some(key))?.text();
        let line = data("startline").and_then(|line| line.trim().parse().ok()).unwrap_or(0);
        Some(Remark { line, text: data("assumption")?.to_owned() })
    };
    document.descendants().filter(|node| node.has_tag_name("edge")).filter_map(remark).collect()
}
