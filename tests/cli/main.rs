//! Tests of the real binary. Those that need a checker or another tool are marked `ignore`, with
//! what they need; `scripts/test` installs it and runs them too.

mod any_checker;
mod calibration;
mod certificates;
mod cluster;
mod commands;
mod competitions;
mod conditions;
mod differential;
mod drawn_options;
mod emitted;
mod export;
mod fractions;
mod hostile;
mod idioms;
mod layers;
mod limits;
mod linear;
mod manual;
mod nightly;
mod optimize;
mod properties;
mod replay;
mod reports;
mod seams;
mod sensitivity;
mod stand_ins;
mod stress;
mod support;
mod theory;
mod threads;
