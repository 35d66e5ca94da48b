//! One binary for all targets; `FUZZ_TARGET` names the parser. Run it through `scripts/fuzz`.

#![no_main]

use std::sync::LazyLock;

static TARGET: LazyLock<String> = LazyLock::new(|| std::env::var("FUZZ_TARGET").expect("set FUZZ_TARGET"));

libfuzzer_sys::fuzz_target!(|data: &[u8]| ilp2bp::fuzzing::run(&TARGET, data));
