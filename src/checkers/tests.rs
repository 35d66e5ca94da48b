//! Tests the readers of verdicts and witnesses on unusual and truncated output.

use super::process::Finished;
use super::*;
use crate::compiler::encode::{Encoded, Encoding};
use crate::model::Model;
use crate::model::read::ReadOptions;

/// A model whose only solution is x = 1, y = 1.
const MODEL: &str = "2 x + 3 y = 5";
/// A model that the moves 0 and 1 solve in the unary encoding.
const UNARY_MODEL: &str = "5 x + 7 y = 5";

struct Subject {
    encoded: Encoded,
    source: String,
    map: SourceMap,
}

impl Subject {
    fn new(encoding: Encoding) -> Subject {
        let text = if encoding == Encoding::Unary { UNARY_MODEL } else { MODEL };
        let encoded = Encoded::of_model(&Model::parse(text, &ReadOptions::default()).unwrap(), encoding);
        let printed = crate::compiler::emit::print(&encoded.program, Format::C, &Default::default()).unwrap();
        Subject { encoded, source: String::from_utf8(printed.text).unwrap(), map: printed.map }
    }

    fn line(&self, part: &str) -> usize {
        1 + self.source.lines().position(|line| !line.starts_with(" *") && line.contains(part)).unwrap()
    }

    fn read(&self, tool: Tool<'_>, run: &Finished) -> &'static str {
        let program = &self.encoded.program;
        let job = Job {
            program,
            file: "program",
            map: &self.map,
            property: Property::UnreachCall,
            data_model: Default::default(),
            depth: Depth::UpTo(4),
            options: &[],
        };
        match tool.answer(run, &job) {
            Ok(Answer::Reached(trace)) if program.replay(&trace).is_ok() => "reached",
            Ok(Answer::Reached(_)) => "false trace",
            Ok(Answer::Untraced(_)) => "untraced",
            Ok(Answer::NotReached) => "safe",
            Err(NoVerdict { cause: Cause::Undecided, .. }) => "undecided",
            Err(_) => "failed",
        }
    }

    fn read_given(&self, format: Format, run: &Finished) -> &'static str {
        self.read(Tool::Custom(&ExternalTool::new("true", format).unwrap()), run)
    }

    /// Classifies a witness. Unless it is a false trace, this also asserts that no prefix of it is called one.
    fn read_witness(&self, witness: &str) -> &'static str {
        let read = |text: &str| {
            self.read_given(Format::C, &Finished { certificate: text.into(), ..Finished::printing("FALSE", 0) })
        };
        let whole = read(witness);
        assert!(whole == "false trace" || (0..witness.len()).all(|end| read(&witness[..end]) != "false trace"));
        whole
    }
}

fn yaml(waypoints: &[(&str, usize, &str)]) -> String {
    let segment = |(kind, line, value): &(&str, usize, &str)| {
        format!(
            "  - segment:\n    - waypoint: {{type: {kind}, action: follow, constraint: {{value: '{value}'}}, location: {{line: {line}}}}}\n"
        )
    };
    format!("- entry_type: violation_sequence\n  content:\n{}", waypoints.iter().map(segment).collect::<String>())
}

#[test]
fn a_result_may_be_any_comparison() {
    let subject = Subject::new(Encoding::Binary);
    let [first, second] = ["d1 = ", "d2 = "].map(|part| subject.line(part));
    let read =
        |one, two| subject.read_witness(&yaml(&[("function_return", first, one), ("function_return", second, two)]));
    assert_eq!(read(r"\result != 0", r"\result > 0"), "reached");
    assert_eq!(read(r"\result == 1", r"\result >= 1U"), "reached");
    assert_eq!(read(r"\result == 1", r"\result >= 0"), "untraced");
    assert_eq!(read(r"\result == 1", r"\result == 0 || 1"), "untraced");
    assert_eq!(read(r"\result == 1", r"\result == 0 + 1"), "untraced");
    assert_eq!(read(r"\result == 1", r"\result < 1"), "false trace");
    // In this order the waypoints describe two steps, each of which has an open choice.
    let swapped = [("function_return", second, r"\result == 0"), ("function_return", first, r"\result == 1")];
    assert_eq!(subject.read_witness(&yaml(&swapped)), "untraced");
}

#[test]
fn a_switch_gives_the_choice() {
    let subject = Subject::new(Encoding::Unary);
    let [call, switch] = ["pick = ", "switch"].map(|part| subject.line(part));
    let any = ("function_return", call, r"\result >= 0");
    let [zero, one] = ["0", "1"].map(|case| ("branching", switch, case));
    assert_eq!(subject.read_witness(&yaml(&[zero, one])), "reached");
    assert_eq!(subject.read_witness(&yaml(&[any, one, any, zero])), "reached");
    assert_eq!(subject.read_witness(&yaml(&[one, one, one, one])), "false trace");
    let unseen_round = ("branching", subject.line("while"), "true");
    assert_eq!(subject.read_witness(&yaml(&[unseen_round, unseen_round, one, one, one, one])), "untraced");
}

#[test]
fn graphml_is_an_automaton() {
    let subject = Subject::new(Encoding::Unary);
    let line = subject.line("pick = ");
    let read = |edges: &[(&str, &str, u8)]| {
        let node = |id, key| format!("<node id='{id}'><data key='{key}'>true</data></node>");
        let edge = |(source, target, value): &(&str, &str, u8)| {
            let data = format!("<data key='startline'>{line}</data><data key='assumption'>\\result == {value};</data>");
            format!("<edge source='{source}' target='{target}'>{data}</edge>")
        };
        let nodes = [node("a", "entry"), node("z", "violation"), node("s", "sink")].concat();
        subject.read_witness(&format!(
            "<graphml><graph>{nodes}{}</graph></graphml>",
            edges.iter().map(edge).collect::<String>()
        ))
    };
    assert_eq!(read(&[("a", "s", 9), ("b", "z", 1), ("b", "s", 0), ("a", "b", 0)]), "reached");
    assert_eq!(read(&[("a", "z", 9)]), "false trace");
    assert_eq!(read(&[("a", "z", 9), ("a", "b", 0), ("b", "z", 1)]), "untraced");
    assert_eq!(read(&[("a", "a", 9)]), "untraced");
}

#[test]
fn the_choices_of_a_run_that_never_ends_are_those_before_its_cycle() {
    let subject = Subject::new(Encoding::Unary);
    let call = subject.line("pick = ");
    let stem = yaml(&[("function_return", call, r"\result == 0"), ("function_return", call, r"\result == 1")]);
    let cycle = "  - segment:\n    - waypoint: {type: branching, action: cycle, location: {line: 1}}\n";
    assert_eq!(subject.read_witness(&(stem + cycle)), "reached");
    let lasso = |picks: [u8; 2]| {
        let choice = |pick| format!("<data key='startline'>{call}</data><data key='assumption'>pick == {pick}</data>");
        let [first, second] = picks.map(choice);
        format!(
            "<graphml><node id='a'><data key='entry'>true</data></node>\
             <node id='head'><data key='cyclehead'>true</data></node>\
             <edge source='a' target='b'>{first}</edge><edge source='b' target='c'>{second}</edge>\
             <edge source='c' target='head'><data key='enterLoopHead'>true</data></edge>\
             <edge source='head' target='d'/><edge source='d' target='head'/></graphml>"
        )
    };
    assert_eq!(subject.read_witness(&lasso([0, 1])), "reached");
    assert_eq!(subject.read_witness(&lasso([0, 2])), "untraced");
}

#[test]
fn a_verdict_of_hardware_needs_no_exit_code_and_outweighs_the_log() {
    let subject = Subject::new(Encoding::Unary);
    for (output, code, expected) in [
        ("unsat\nb0\n", 1, "safe"),
        ("1\nunsat\n", 0, "safe"),
        ("1\n", 20, "safe"),
        ("1\n0\nb0\n.\n", 0, "safe"),
        ("0\n", 0, "safe"),
        ("0\nbound\n1\nsat\nb0\n@0\n0 00\n@1\n0 01\n.\n", 0, "reached"),
        ("sat\nb0\n@0\n", 0, "untraced"),
        ("0\n1\n2\n", 0, "failed"),
        ("0\nparse error\n", 0, "failed"),
        ("0\n", 1, "failed"),
        ("2\nb0\n.\n", 0, "failed"),
        ("sat\nunsat\n", 0, "failed"),
        ("unsat\n", 10, "failed"),
        ("unsat\n", 139, "failed"),
    ] {
        assert_eq!(subject.read_given(Format::Btor2, &Finished::printing(output, code)), expected, "{output:?}");
    }
    assert!(competition_output::is_bare_verdict(Format::Aiger, b"0\n"));
}

#[test]
fn the_words_of_other_tools_are_understood_and_both_verdicts_are_none() {
    let subject = Subject::new(Encoding::Unary);
    for (format, output, expected) in [
        (Format::Aiger, "Property proved.  Time = 0.01 sec", "safe"),
        (Format::Aiger, "Output 0 of miter \"program\" was asserted in frame 2.  Time = 0.01 sec", "untraced"),
        (Format::Aiger, "No output asserted in 5 frames. Resource limit reached", "safe"),
        (Format::Aiger, "No output asserted in 4 frames. Resource limit reached", "undecided"),
        (Format::Btor2, "Verification result: avr-h", "safe"),
        (Format::Chc, "(SafetyResult Safe)", "safe"),
        (Format::Chc, "true", "failed"),
        (Format::C, "SV-COMP result: false(unreach-call)", "untraced"),
        (Format::C, "true", "safe"),
        (Format::C, "TRUE\nFALSE", "failed"),
    ] {
        assert_eq!(subject.read_given(format, &Finished::printing(output, 0)), expected, "{output}");
    }
}

#[test]
fn an_analyser_can_prove_and_cannot_refute() {
    let subject = Subject::new(Encoding::Flat);
    for (status, expected) in
        [("SUCCESS (unreachable)", "safe"), ("FAILURE (if reachable)", "undecided"), ("UNKNOWN", "undecided")]
    {
        let output = format!("[reach_error.assertion.1] line 5 assertion 0: {status}\nSummary: 1 pass");
        assert_eq!(subject.read_given(Format::C, &Finished::printing(&output, 0)), expected);
    }
}

const SPIN_NO_ERRORS: &str = "Full statespace search for:\n\tassertion violations\t+\nState-vector 20 byte, depth reached 9, errors: 0\npan: elapsed time";

#[test]
fn no_errors_in_a_search_that_was_cut_short_are_no_verdict() {
    let subject = Subject::new(Encoding::Unary);
    let read = |output: String| subject.read_given(Format::Promela, &Finished::printing(&output, 0));
    for limit in ["error: max search depth too small", "Warning: Search not completed", "Bit statespace search for:"] {
        assert_eq!(read(format!("{limit}\n{SPIN_NO_ERRORS}")), "undecided");
    }
    assert_eq!(read(SPIN_NO_ERRORS.replace('+', "- (disabled by -A flag)")), "failed");
    assert_eq!(read("pan:1: assertion violated 0 (at depth 3)\nWarning: Search not completed".to_owned()), "untraced");
}

#[test]
fn no_adapter_calls_cut_output_safe() {
    let subject = Subject::new(Encoding::Unary);
    let cbmc =
        r#"[{"result": [{"property": "reach_error.assertion.1", "status": "SUCCESS"}]}, {"cProverStatus": "success"}]"#;
    for (name, output, code) in [
        ("cbmc", cbmc, 0),
        ("esbmc", "PASSED reach_error\nVERIFICATION SUCCESSFUL", 0),
        ("boogie", "Verifying main\nfinished with 1 verified, 0 errors", 0),
        ("abc", "No output asserted in 5 frames.", 0),
        ("ric3", "RESULT: UNSAT", 20),
        ("z3", "sat\n(reach", 0),
        ("yosys", "SAT proof finished - no model found: SUCCESS!", 0),
        ("spin", SPIN_NO_ERRORS, 0),
    ] {
        let tool = Tool::Adapted(CHECKERS.iter().find(|checker| checker.name == name).unwrap());
        assert_eq!(subject.read(tool, &Finished::printing(output, code)), "safe", "{name}");
        for end in 0..output.len() {
            assert_eq!(subject.read(tool, &Finished::printing(&output[..end], code)), "failed", "{name} at {end}");
        }
    }
}
