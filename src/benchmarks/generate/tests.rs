use super::*;
use crate::solver::check::{CheckOptions, Verdict, check};
use crate::testing::parse;

#[test]
fn the_engines_confirm_every_label() {
    for &family in Family::value_variants() {
        for (seed, feasible) in (0..12).flat_map(|seed| [(seed, true), (seed, false)]) {
            let (size, bits) = family.defaults(Some(2 + seed as usize % 3));
            let text = Recipe { family, size, bits, feasible, seed }.generate().unwrap();
            let model = parse(&text);
            assert_eq!(Label::read(&text, &model).unwrap().unwrap().solution.is_some(), feasible);
            let verdict = check(&model, &CheckOptions::repeatable(None)).unwrap().verdict();
            assert_eq!(verdict, if feasible { Verdict::Feasible } else { Verdict::Infeasible }, "{text}");
        }
    }
}

#[test]
fn the_smallest_parameters_work_or_are_refused() {
    for (&family, feasible) in Family::value_variants().iter().flat_map(|family| [(family, true), (family, false)]) {
        let (sizes, bits) = family.limits(feasible);
        let smallest = Recipe { family, size: *sizes.start(), bits: *bits.start(), feasible, seed: 1 };
        assert!(smallest.generate().is_ok(), "{smallest:?}");
        assert!(Recipe { size: sizes.start() - 1, ..smallest }.generate().is_err());
        assert!(Recipe { bits: bits.end() + 1, ..smallest }.generate().is_err());
    }
}

/// The fixture has a label of version 1, which must stay readable.
#[test]
fn a_stored_label_is_read_until_the_file_is_edited() {
    let text = include_str!("../../../fixtures/labels/version-1.lp");
    let read = |text: &str| Label::read(text, &parse(text)).map(|label| label.map(|label| label.solution.is_some()));
    assert_eq!(read(text), Ok(Some(false)));
    assert_eq!(read(&text.replace('\n', "\r\n")), Ok(Some(false)));
    assert!(read(&text.replace("\n c1: + ", "\n c1: + 1")).is_err());
    assert!(read(&text.replace("answer: infeasible", "answer: feasible")).is_err());
    assert!(read(&text.replace("label: 1", "label: 2")).is_err());
    assert_eq!(read("x = 1"), Ok(None));
}
