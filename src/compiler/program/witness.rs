//! Reads and writes witnesses in the formats of BTOR2, AIGER and SAT solvers. Only the inputs matter, because a replay
//! computes the rest.

use std::io::{self, Write};

use super::{Program, Step};
use crate::base::error::{Parsed, fault, offset_in};
use crate::base::int::{Int, IntExt};
use crate::base::text::quoted;

const TRUNCATED: &str = "expected the closing `.`, but the witness ends; is it truncated?";

fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    text.lines().map(str::trim).filter(|line| !line.is_empty()).map(|line| (offset_in(text, line), line))
}

/// Returns whether the text looks like the output of a SAT solver.
pub fn is_from_sat_solver(text: &str) -> bool {
    let is_typical = |line: &str| line.starts_with("v ") || matches!(line, "s SATISFIABLE" | "s UNSATISFIABLE" | "SAT");
    lines(text).any(|(_, line)| is_typical(line)) && lines(text).all(|(_, line)| line != "b0")
}

/// Reads a witness in any of the formats, and skips a checker's log before it.
pub fn read(text: &str, program: &Program) -> Parsed<Vec<Step>> {
    if is_from_sat_solver(text) {
        return assignment(text, program);
    }
    let mut lines = lines(text).filter(|(_, line)| !line.starts_with([';', 'c']));
    let is_header = |line: &str| matches!(line, "sat" | "1");
    // A log may have such a line too, so the one before `b0` is preferred.
    let mut pairs = lines.clone().zip(lines.clone().skip(1));
    let position = pairs.position(|(first, second)| is_header(first.1) && second.1 == "b0");
    let header = match position {
        Some(position) => lines.nth(position),
        None => lines.find(|(_, line)| is_header(line)),
    };
    let Some(((_, kind), (offset, property))) = header.zip(lines.next()) else {
        return fault(
            0,
            "expected a witness: `sat` for BTOR2 or `1` for AIGER, and then `b0`; or a SAT solver's `v` lines",
        );
    };
    if property != "b0" {
        return fault(offset, format!("expected `b0`, found {}", quoted(property)));
    }
    if kind == "sat" { btor2_frames(lines, text.len(), program) } else { aiger_frames(lines, text.len(), program) }
}

/// Reads ABC's form of an AIGER witness, which has no header and ends its last line with `# DONE`.
pub fn read_abc(text: &str, program: &Program) -> Parsed<Vec<Step>> {
    let Some((body, _)) = text.split_once("# DONE") else { return fault(text.len(), TRUNCATED) };
    aiger_frames(lines(body).chain([(body.len(), ".")]), text.len(), program)
}

/// Parses a binary number, most significant bit first. An `x` is a bit that does not matter, and is read as 0.
fn value_of(bits: impl Iterator<Item = u8>, offset: usize) -> Parsed<Int> {
    let digit = |bit| match bit {
        b'0' | b'x' => Ok('0'),
        b'1' => Ok('1'),
        _ => fault(offset, "expected only the bits 0, 1 and x"),
    };
    Ok(Int::from_str_radix(&bits.map(digit).collect::<Parsed<String>>()?, 2).unwrap_or_default())
}

/// Returns the step for the input bits of one frame. Each input has its least significant bit first.
fn step_of_bits(mut bits: &[u8], widths: &[usize], offset: usize, program: &Program) -> Parsed<Step> {
    let mut inputs = Vec::with_capacity(widths.len());
    for &width in widths {
        let (own, rest) = bits.split_at(width);
        inputs.push(value_of(own.iter().rev().copied(), offset)?);
        bits = rest;
    }
    Ok(program.step_of(&inputs))
}

/// Reads an assignment, given as the SAT Competition's `v` lines or as MiniSat's result file. A variable that is not
/// listed is false.
pub fn assignment(text: &str, program: &Program) -> Parsed<Vec<Step>> {
    if let Some((offset, _)) = lines(text).find(|(_, line)| *line == "s UNSATISFIABLE") {
        return fault(offset, "the solver says that there is no solution, so there is nothing to replay");
    }
    let widths = program.input_widths();
    let per_step: usize = widths.iter().sum();
    let is_bare = lines(text).next().is_some_and(|(_, line)| line == "SAT");
    let listed = lines(text).skip(usize::from(is_bare));
    let mut ones = Vec::new();
    for word in listed
        .filter_map(|(_, line)| line.strip_prefix("v ").or(is_bare.then_some(line)))
        .flat_map(str::split_whitespace)
    {
        match word.parse::<i32>() {
            Err(_) => return fault(offset_in(text, word), format!("expected a literal, found {}", quoted(word))),
            Ok(0) => {
                // A solver lists every variable, so a run cannot have more steps than the text has bytes.
                let depth = program.complete_depth().map_or(text.len(), |depth| text.len().min(depth as usize));
                let mut bits = vec![b'0'; per_step * depth.min(text.len() / per_step + 1)];
                for one in ones.into_iter().filter(|&one| one <= per_step * depth) {
                    if let Some(bit) = bits.get_mut(one - 1) {
                        *bit = b'1';
                    }
                }
                return bits.chunks(per_step).map(|frame| step_of_bits(frame, &widths, 0, program)).collect();
            }
            Ok(literal) => ones.extend(usize::try_from(literal)),
        }
    }
    fault(text.len(), "expected `v` lines with a closing 0, but the witness ends; is it truncated?")
}

fn wrong_shape<T>(offset: usize, what: &str) -> Parsed<T> {
    fault(offset, format!("{what}; pass the same --encoding and --presolve as to `emit`"))
}

fn btor2_frames<'a>(lines: impl Iterator<Item = (usize, &'a str)>, end: usize, program: &Program) -> Parsed<Vec<Step>> {
    let widths = program.input_widths();
    let mut steps = Vec::new();
    let mut frame: Option<Vec<Int>> = None;
    for (offset, line) in lines {
        if line.starts_with(['#', '@', '.']) {
            steps.extend(frame.take().map(|inputs| program.step_of(&inputs)));
            if line == "." {
                return Ok(steps);
            }
            if line.get(1..).and_then(|number| number.parse().ok()) != Some(steps.len()) {
                return fault(offset, format!("expected frame {}", steps.len()));
            }
            frame = line.starts_with('@').then(|| vec![Int::ZERO; widths.len()]);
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
        steps.push(step_of_bits(line.as_bytes(), &widths, offset, program)?);
    }
    fault(end, TRUNCATED)
}

/// Returns the inputs of each frame. BTOR2 and AIGER both require inputs for the last state too.
fn frames<'a>(program: &'a Program, run: &'a [Step]) -> impl Iterator<Item = Vec<Int>> + 'a {
    run.iter()
        .map(|step| program.inputs_of(step))
        .chain([vec![Int::ZERO; program.input_widths().len()]])
        .take(program.frames_for(run.len() as u64) as usize)
}

pub fn write_btor2(program: &Program, run: &[Step], out: &mut dyn Write) -> io::Result<()> {
    let widths = program.input_widths();
    let names = program.input_names();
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
    let widths = program.input_widths();
    writeln!(out, "1\nb0\n{}", "0".repeat(latches))?;
    for inputs in frames(program, run) {
        let bits = inputs
            .iter()
            .zip(&widths)
            .flat_map(|(value, &width)| (0..width).map(|bit| b'0' + u8::from(value.digit(bit))));
        out.write_all(&bits.chain([b'\n']).collect::<Vec<u8>>())?;
    }
    writeln!(out, ".")
}
