//! Defines the compilers and simulators that run the samples of idioms, and the options of each.

use std::fmt::Write as _;
use std::fs::{self, File};
use std::path::Path;

use askama::Template;

use crate::checkers::process::Finished;
use crate::compiler::emit::idioms::{Sample, opening_lines};
use crate::compiler::emit::tree::Span;
use crate::compiler::emit::{DataModel, Format, Idiom, Platform, render};
use crate::referee::compilers::{LIBRARIES, SANITIZERS, THREAD_SANITIZER, data_model_option, language_options};
use crate::referee::process::{Failure, executable, output_of};
use crate::referee::{icarus, java};

const DRIVER: &str = include_str!("../../../templates/sweep/driver.c");
const FOR_THREADS: &str =
    concat!(include_str!("../../../templates/sweep/threads.c"), include_str!("../../../templates/thread_library.c"));
/// The warnings that count as errors, because the optimiser may hide these faults behind correct results.
const WARNINGS: &str = "-Werror=uninitialized -Werror=strict-aliasing -Werror=return-type";

/// The sanitizers that catch comparing or subtracting pointers into different objects (C11 6.5.8p5, 6.5.6p9).
const POINTER_PAIRS: &str = "-fsanitize=pointer-compare,pointer-subtract";

/// Samples of idioms, each with the intervals of values that it is run on.
pub type Samples<'a> = &'a [(Sample, Vec<Span>)];

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// The address and undefined-behaviour sanitizers, with a count of allocated bytes to find leaks.
    Sanitized,
    /// The memory sanitizer, which finds reads of uninitialised memory.
    Initialised,
    Optimised,
    /// The thread sanitizer, which finds data races.
    Races,
}

#[derive(Clone, Copy)]
pub struct Configuration {
    pub compiler: &'static str,
    pub mode: Mode,
    pub platform: Platform,
    /// Whether the visits of each basic block are counted, which gives a bound on the iterations of loops.
    pub counts_rounds: bool,
}

#[derive(Clone, Copy)]
pub enum Executor {
    C(Configuration),
    Java,
    Icarus,
    /// Spin's simulator, which shares little with the verifier that it generates.
    Spin,
}

#[derive(Template)]
#[template(path = "sweep/samples.c", escape = "none")]
struct InC<'a> {
    opening: Vec<String>,
    samples: Samples<'a>,
}

#[derive(Template)]
#[template(path = "sweep/samples.java", escape = "none")]
struct InJava<'a> {
    samples: Samples<'a>,
}

#[derive(Template)]
#[template(path = "sweep/samples.sv", escape = "none")]
struct InVerilog<'a> {
    samples: Samples<'a>,
}

#[derive(Template)]
#[template(path = "sweep/samples.pml", escape = "none")]
struct InPromela<'a> {
    samples: Samples<'a>,
}

/// Writes `samples.c`, and returns the options for its language and its data model.
pub fn write_c(samples: Samples<'_>, data_model: DataModel, folder: &Path) -> Result<String, Failure> {
    let mut idioms: Vec<&Idiom> = samples.iter().map(|(sample, _)| sample.idiom).collect();
    idioms.dedup();
    let concurrent = samples.iter().map(|(sample, _)| sample).filter(|sample| sample.idiom.is_for_threads());
    let code: Vec<&str> =
        concurrent.flat_map(|sample| sample.outside.iter().chain([&sample.code])).map(|line| &**line).collect();
    render(
        &InC { opening: opening_lines(&idioms, &code, data_model), samples },
        &mut File::create(folder.join("samples.c"))?,
    )?;
    Ok(format!("{} {}", language_options(&idioms), data_model_option(data_model)))
}

impl Configuration {
    fn run(self, samples: Samples<'_>, folder: &Path) -> Result<Finished, Failure> {
        let compiler = executable(self.compiler)?;
        let mode = match self.mode {
            Mode::Sanitized => &format!("{SANITIZERS} {POINTER_PAIRS}"),
            Mode::Initialised => "-fsanitize=memory -fno-sanitize-recover=all",
            Mode::Optimised => "-O2 -fstrict-aliasing",
            Mode::Races => THREAD_SANITIZER,
        };
        let shared = format!("{mode} {}", data_model_option(self.platform.data_model));
        // If the driver does not build or run without any sample, the machine is at fault and not the idiom.
        let lack = |failure| match failure {
            Failure::Rejected(message) => {
                Failure::Unavailable(format!("that configuration does not work here: {message}"))
            }
            other => other,
        };
        let has_threads = samples.iter().any(|(sample, _)| sample.idiom.is_for_threads());
        fs::write(folder.join("driver.c"), [DRIVER, if has_threads { FOR_THREADS } else { "" }].concat())?;
        fs::write(folder.join("none.c"), "void (*const samples[1])(long long);\n")?;
        fs::write(folder.join("values"), "")?;
        // The library keeps memory for threads that have ended, which would look like a leak.
        let counts_bytes = u8::from(self.mode == Mode::Sanitized && !has_threads);
        output_of(&compiler, &format!("{shared} -DCOUNTS_BYTES={counts_bytes} -c driver.c"), folder).map_err(lack)?;
        let link_and_run = |file: &str| {
            output_of(&compiler, &format!("{shared} {file} driver.o {LIBRARIES} -o samples"), folder)?;
            output_of(&folder.join("samples"), "", folder)
        };
        let language = write_c(samples, self.platform.data_model, folder)?;
        let sign = if self.platform.has_signed_char { "-fsigned-char" } else { "-funsigned-char" };
        let coverage = if self.counts_rounds { "-fsanitize-coverage=trace-pc" } else { "" };
        output_of(&compiler, &format!("{shared} {language} {sign} {coverage} {WARNINGS} -c samples.c"), folder)?;
        fs::write(folder.join("values"), values_file(samples))?;
        link_and_run("samples.o").or_else(|failure| {
            fs::write(folder.join("values"), "")?;
            link_and_run("none.c").map_err(lack).and(Err(failure))
        })
    }
}

fn values_file(samples: Samples<'_>) -> String {
    let mut text = String::new();
    for (number, (sample, intervals)) in samples.iter().enumerate() {
        let ends: String = intervals.iter().map(|[first, last]| format!(" {first} {last}")).collect();
        let _ = writeln!(text, "{number} {} {}{ends}", u8::from(sample.idiom.definition.leaks), intervals.len());
    }
    text
}

impl Executor {
    /// Returns the executors that check an idiom. They depend only on its format and on whether it is for threads.
    pub fn all_for(idiom: &Idiom) -> Vec<Executor> {
        let [lp64, ilp32] = DataModel::ALL.map(Platform::x86);
        let unsigned_char = Platform { has_signed_char: false, ..lp64 };
        let in_c = |compiler, mode, platform| {
            let counts_rounds = mode == Mode::Sanitized && (compiler == "gcc" || platform == ilp32);
            Executor::C(Configuration { compiler, mode, platform, counts_rounds })
        };
        let with_threads =
            |compiler, mode, platform| Executor::C(Configuration { compiler, mode, platform, counts_rounds: false });
        match idiom.format {
            Format::C if idiom.is_for_threads() => vec![
                with_threads("clang", Mode::Races, lp64),
                with_threads("gcc", Mode::Races, lp64),
                with_threads("clang", Mode::Sanitized, lp64),
                with_threads("gcc", Mode::Optimised, ilp32),
            ],
            Format::C => vec![
                in_c("clang", Mode::Sanitized, lp64),
                in_c("clang", Mode::Initialised, lp64),
                in_c("gcc", Mode::Sanitized, lp64),
                in_c("gcc", Mode::Optimised, lp64),
                in_c("clang", Mode::Optimised, unsigned_char),
                in_c("clang", Mode::Sanitized, ilp32),
                in_c("gcc", Mode::Optimised, ilp32),
            ],
            Format::Java => vec![Executor::Java],
            Format::Verilog => vec![Executor::Icarus],
            Format::Promela => vec![Executor::Spin],
            _ => Vec::new(),
        }
    }

    pub fn platform(self) -> Platform {
        if let Executor::C(configuration) = self { configuration.platform } else { Platform::default() }
    }

    pub fn suits(self, idiom: &Idiom) -> bool {
        idiom.holds_on(self.platform())
    }

    pub fn name(self) -> String {
        let Executor::C(Configuration { compiler, mode, platform, .. }) = self else {
            return match self {
                Executor::Java => "java",
                Executor::Icarus => "Icarus Verilog",
                _ => "Spin's simulator",
            }
            .to_owned();
        };
        let mode = match mode {
            Mode::Sanitized => "and its sanitizers",
            Mode::Initialised => "and its memory sanitizer",
            Mode::Optimised => "-O2",
            Mode::Races => "and its thread sanitizer",
        };
        let sign = if platform.has_signed_char { "" } else { " with an unsigned char" };
        format!("{compiler} {mode} for {}{sign}", platform.data_model.name())
    }

    /// Runs the samples. The output has the lines that `templates/sweep/driver.c` describes.
    pub fn run(self, samples: Samples<'_>, folder: &Path) -> Result<Finished, Failure> {
        match self {
            Executor::C(configuration) => configuration.run(samples, folder),
            Executor::Java => {
                render(&InJava { samples }, &mut File::create(folder.join("Main.java"))?)?;
                java::compile_and_run("Main.java", "Main", folder)
            }
            Executor::Icarus => {
                render(&InVerilog { samples }, &mut File::create(folder.join("samples.sv"))?)?;
                icarus::compile_and_run("samples.sv", folder)
            }
            Executor::Spin => {
                render(&InPromela { samples }, &mut File::create(folder.join("samples.pml"))?)?;
                output_of(&executable("spin")?, "-n1 -T samples.pml", folder)
            }
        }
    }
}
