//! The witness formats of BTOR2 and AIGER. Only the inputs matter: a replay computes the rest.

use std::io::{self, Write};

use super::{Program, Step};
use crate::base::error::{Parsed, fault, offset_in};
use crate::base::text::quoted;

const TRUNCATED: &str = "expected the closing `.`, but the witness ends; is it truncated?";

fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.lines().map(str::trim).filter(|line| !line.is_empty()).map(|line| (offset_in(text, line), line))
}

/// Reads either format, and skips a checker's log before it.
pub fn read(text: &str, program: &Program) -> Parsed<Vec<Step>> {
    let mut lines = lines(text).filter(|(_, line)| !line.starts_with([';', 'c']));
    let header = lines.find(|(_, line)| matches!(*line, "sat" | "1"));
    let Some(((_, kind), (offset, property))) = header.zip(lines.next()) else {
        return fault(0, "expected a witness: `sat` for BTOR2 or `1` for AIGER, and then `b0`");
    };
    if property != "b0" {
        return fault(offset, format!("expected `b0`, found {}", quoted(property)));
    }
    if kind == "sat" { btor2_frames(lines, text.len(), program) } else { aiger_frames(lines, text.len(), program) }
}

/// ABC's form of an AIGER witness: no header, and `# DONE` at the end of the last line.
pub fn read_abc(text: &str, program: &Program) -> Parsed<Vec<Step>> {
    let Some((body, _)) = text.split_once("# DONE") else { return fault(text.len(), TRUNCATED) };
    aiger_frames(lines(body).chain([(body.len(), ".")]), text.len(), program)
}

/// `x` is a bit that does not matter.
fn value_of(bits: impl Iterator<Item = u8>, offset: usize) -> Parsed<usize> {
    bits.into_iter().try_fold(0, |value, bit| match bit {
        b'0' | b'x' => Ok(value << 1),
        b'1' => Ok(value << 1 | 1),
        _ => fault(offset, "expected only the bits 0, 1 and x"),
    })
}

fn wrong_shape<T>(offset: usize, what: &str) -> Parsed<T> {
    fault(offset, format!("{what}; pass the same --encoding and --presolve as to `emit`"))
}

fn btor2_frames<'a>(lines: impl Iterator<Item = (usize, &'a str)>, end: usize, program: &Program) -> Parsed<Vec<Step>> {
    let widths = program.input_widths();
    let mut steps = Vec::new();
    let mut frame: Option<Vec<usize>> = None;
    for (offset, line) in lines {
        if line.starts_with(['#', '@', '.']) {
            steps.extend(frame.take().map(|inputs| program.step_of(&inputs)));
            if line == "." {
                return Ok(steps);
            }
            if line.get(1..).and_then(|number| number.parse().ok()) != Some(steps.len()) {
                return fault(offset, format!("expected frame {}", steps.len()));
            }
            frame = line.starts_with('@').then(|| vec![0; widths.len()]);
        } else if let Some(inputs) = &mut frame {
            let mut words = line.split_whitespace();
            let Some((index, bits)) = words.next().and_then(|word| word.parse::<usize>().ok()).zip(words.next()) else {
                return fault(offset, "expected an input's number and its bits");
            };
            if widths.get(index) != Some(&bits.len()) {
                return wrong_shape(offset, &format!("the program has no input {index} of {} bits", bits.len()));
            }
            inputs[index] = value_of(bits.bytes(), offset)?;
        }
    }
    fault(end, TRUNCATED)
}

fn aiger_frames<'a>(lines: impl Iterator<Item = (usize, &'a str)>, end: usize, program: &Program) -> Parsed<Vec<Step>> {
    let widths = program.input_widths();
    let total: usize = widths.iter().sum();
    let mut steps = Vec::new();
    for (position, (offset, line)) in lines.enumerate() {
        if line == "." {
            return Ok(steps);
        }
        // The first line has the latches.
        if position == 0 {
            continue;
        }
        if line.len() != total {
            return wrong_shape(offset, &format!("the program has {total} input bits, not {}", line.len()));
        }
        let values = line.as_bytes().chunks(widths[0]).map(|bits| value_of(bits.iter().rev().copied(), offset));
        steps.push(program.step_of(&values.collect::<Parsed<Vec<_>>>()?));
    }
    fault(end, TRUNCATED)
}

/// Both formats want inputs for the last state too.
fn frames<'a>(program: &'a Program, run: &'a [Step]) -> impl Iterator<Item = Vec<usize>> + 'a {
    run.iter().map(|step| program.inputs_of(step)).chain([vec![0; program.input_count()]])
}

pub fn write_btor2(program: &Program, run: &[Step], out: &mut dyn Write) -> io::Result<()> {
    let (widths, names) = (program.input_widths(), program.input_names());
    // Every state has an `init`, so `#0` lists none.
    writeln!(out, "sat\nb0\n#0")?;
    for (time, inputs) in frames(program, run).enumerate() {
        writeln!(out, "@{time}")?;
        for (index, value) in inputs.iter().enumerate() {
            writeln!(out, "{index} {value:0width$b} {}@{time}", names[index], width = widths[index])?;
        }
    }
    writeln!(out, ".")
}

pub fn write_aiger(program: &Program, latches: usize, run: &[Step], out: &mut dyn Write) -> io::Result<()> {
    let width = program.input_widths()[0];
    writeln!(out, "1\nb0\n{}", "0".repeat(latches))?;
    for inputs in frames(program, run) {
        let bits = inputs.iter().flat_map(|value| (0..width).map(move |bit| b'0' + (value >> bit & 1) as u8));
        out.write_all(&bits.chain([b'\n']).collect::<Vec<u8>>())?;
    }
    writeln!(out, ".")
}
