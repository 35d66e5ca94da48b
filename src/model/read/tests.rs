use std::io::Write;

use super::*;
use crate::base::linear::show;

/// Describes the model on one line, with the bounds and then the rows. For an error, returns its first line.
fn outline(text: &str) -> String {
    outline_of(Model::parse(text, &ReadOptions::default()))
}

fn outline_of(read: Result<Model>) -> String {
    let model = match read.and_then(|model| model.into_grid("<text>")) {
        Ok(model) => model,
        Err(error) => return error.to_string().lines().next().unwrap().replace("<text>:", ""),
    };
    let bounds = model.variables.iter().map(|(name, range)| range.around(name).to_string());
    let rows = model
        .constraints
        .iter()
        .map(|row| row.range.around(show(&row.terms, |variable| model.name_of(variable))).to_string());
    format!("{} | {}", bounds.collect::<Vec<_>>().join(", "), rows.collect::<Vec<_>>().join(", "))
}

fn lp(rows: &str, rest: &str) -> String {
    format!("Minimize\nSubject To\n{rows}\n{rest}\nEnd\n")
}

fn mps(sense: &str, rest: &str) -> String {
    format!(
        "NAME\nROWS\n N o\n {sense} r\nCOLUMNS\n m 'MARKER' 'INTORG'\n x r 2\n m 'MARKER' 'INTEND'\n{rest}\nENDATA\n"
    )
}

fn smt(commands: &str) -> String {
    format!("(declare-const x Int)(declare-const y Int)\n{commands}\n(check-sat)")
}

fn assert_outlines<T: AsRef<str>>(cases: &[(T, &str)]) {
    let wrong: Vec<_> = cases
        .iter()
        .map(|(text, expected)| (text.as_ref(), outline(text.as_ref()), expected))
        .filter(|case| case.1 != *case.2)
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

fn assert_refusals<T: AsRef<str>>(cases: &[(T, usize, &str)]) {
    for (text, line, cause) in cases {
        let error = Model::parse(text.as_ref(), &ReadOptions::default()).expect_err(cause);
        assert!(
            error.line() == Some(*line) && error.to_string().contains(cause),
            "expected `{cause}` in line {line}: {error}"
        );
    }
}

#[test]
fn lp_rows_and_bounds_follow_the_rules() {
    assert_outlines(&[
        (lp("0.1 x + 2e-2 y =< 1E1", "Gen x y"), "x >= 0, y >= 0 | 10 x + 2 y <= 1000"),
        (lp("c: x - 1 + 2x => 2", "Gen x"), "x >= 0 | 3 x >= 3"),
        (lp("c: x\n - y\n >\n 2\n - x < 1", "Gen x y"), "x >= 0, y >= 0 | x - y >= 2, -x <= 1"),
        (lp("r: -1 <= x + 1 <= 4\ns: x >= 2 y + 1", "Gen x y"), "x >= 0, y >= 0 | -2 <= x <= 3, x - 2 y >= 1"),
        (lp("e: >= -1\nf: 0 x = 0\ng: x >= -inf", "Gen x"), "x >= 0 | 0 >= -1, 0 = 0, x free"),
        (
            lp("", "Bounds\n-1.5 <= x <= 2.5\ny free\nz <= 1e20\n-INF <= w <= 3\nGen x y z w"),
            "-1 <= x <= 2, y free, z >= 0, w <= 3 | ",
        ),
        (lp("", "Bounds\nx <= -1\ny >= 1\nBin y\nGen x"), "0 <= x <= -1, y = 1 | "),
        (
            lp("9007199254740993 x[1,-2] = 1e25", "Gen x[1,-2]"),
            "x[1,-2] >= 0 | 9007199254740993 x[1,-2] = 10000000000000000000000000",
        ),
        ("max obj: x s.t. c: x <= 1 d: x >= 0 gen x end".to_owned(), "x >= 0 | x <= 1, x >= 0"),
    ]);
}

#[test]
fn lp_names_may_look_like_keywords() {
    let rows = "end: bin + 2 st >= 1\n end + free <= 3\n min - bounds = 0";
    assert_outlines(&[(
        lp(rows, "Bounds\n free free\n bin <= 5\nGeneral\n bin\n st end\n free min\n bounds"),
        "0 <= bin <= 5, st >= 0, end >= 0, free free, min >= 0, bounds >= 0 | bin + 2 st >= 1, end + free <= 3, min - bounds = 0",
    )]);
}

#[test]
fn a_variable_that_is_taken_for_a_keyword_gets_a_warning() {
    let options = ReadOptions { all_integer: true, ..ReadOptions::default() };
    let model = Model::parse(&lp("c: bin + x = 5", "General\nbin\nx"), &options).unwrap();
    assert_eq!(model.notes(), ["warning: <text>:5: `bin` is read as a keyword; indent it if it is the variable"]);
}

#[test]
fn lp_refusals_name_line_and_cause() {
    assert_refusals(&[
        (lp("c: bin + x = 5", "general\nbin\nx"), 5, "`bin` could be a keyword"),
        (lp("c: x + a\\b >= 1\nd: x = 1", ""), 4, "perhaps because of line 3: the rest of this line is a comment"),
        ("max: 3 p;\nr: 2 p = 4;\nint p;".to_owned(), 1, "lp_solve's own LP format"),
        ("/* c */\nmin: p;\np >= 1;".to_owned(), 1, "-wfmps"),
        (lp("x + [ x * y ] = 1", ""), 3, "quadratic"),
        (lp("b = 1 -> x <= 3", ""), 3, "the indicator `b` is not a 0/1 variable"),
        (lp("b = 1 <-> x <= 3", "Binary\n b"), 3, "`x` is continuous: whether such a row fails rests on"),
        (lp("b = 1 <- x <= 3", "Binary\n b"), 3, "`<-` is allowed only for a row over integers"),
        (lp("x = 1", "SOS\n s: S2:: x:1 y:1"), 5, "the same weight"),
        (lp("x = 1", "SOS\n s: S3:: x:1"), 5, "expected a set"),
        (lp("c: x + y\nd: x = 1", ""), 4, "found `d`"),
        (lp("x = 1.2.3", ""), 3, "expected a number"),
        (lp("x = 1", "Gen x\nEnd\ny = 2"), 6, "nothing after `End`"),
        (lp("x = 1e10001", ""), 3, "exponents are limited"),
        (lp(&format!("x = {}", "9".repeat(100_001)), ""), 3, "digits"),
    ]);
}

#[test]
fn plain_systems_are_over_non_negative_integers() {
    assert_outlines(&[
        ("-2 x1 + 3 x2 + x3 = 0\n-x1 >= -4", "x1 >= 0, x2 >= 0, x3 >= 0 | -2 x1 + 3 x2 + x3 = 0, -x1 >= -4"),
        ("2x − 3·y ≤ 4 # typeset\nx < y", "x >= 0, y >= 0 | 2 x - 3 y <= 4, x - y <= -1"),
        ("max + min = 3", "max >= 0, min >= 0 | max + min = 3"),
    ]);
    assert_refusals(&[
        ("x + y\nx = 1", 1, "before the line ends"),
        ("x² = 4", 1, "quadratic"),
        ("x != 1", 1, "disequality"),
    ]);
}

#[test]
fn mps_bounds_and_ranges_follow_the_rules() {
    assert_outlines(&[
        (mps("E", ""), "0 <= x <= 1 | 2 x = 0"),
        (mps("E", "BOUNDS\n LO b x 2"), "x >= 2 | 2 x = 0"),
        (mps("E", "BOUNDS\n UP b x -2"), "x <= -2 | 2 x = 0"),
        (mps("E", "BOUNDS\n UP b x -2\n LO b x -7"), "-7 <= x <= -2 | 2 x = 0"),
        (mps("E", "BOUNDS\n MI x\n UI x 1e30"), "x free | 2 x = 0"),
        (mps("E", "bounds\n bv b x 1. $ a comment"), "0 <= x <= 1 | 2 x = 0"),
        (mps("L", "RHS\n r 5 o 9\nRANGES\n g r -2"), "0 <= x <= 1 | 3 <= 2 x <= 5"),
        (mps("G", "RHS\n b r 5\nRANGES\n g r -2"), "0 <= x <= 1 | 5 <= 2 x <= 7"),
        (mps("E", "RHS\n b r 5\nRANGES\n g r 2"), "0 <= x <= 1 | 5 <= 2 x <= 7"),
        (mps("E", "RHS\n b r 5\nRANGES\n g r -.5"), "0 <= x <= 1 | 45 <= 20 x <= 50"),
        (mps("E", "BOUNDS\n FX b x 3").replace(" x ", " $(x) ").replace(" r", " $r"), "$(x) = 3 | 2 $(x) = 0"),
    ]);
    assert_refusals(&[
        (mps("E", " x r 3"), 9, "`x` has two entries in the row `r`"),
        (mps("E", " y q 3"), 9, "no row `q`"),
        (mps("E", "BOUNDS\n SC b x 0"), 10, "solvers disagree"),
        (mps("E", "SOS\n S1 s\n  q 1"), 11, "a column's name and its weight"),
        (mps("E", " y r 1\nSOS\n S2 s\n    x 1\n    y"), 11, "only some members of this set have a weight"),
        (mps("E", " y r 1\nINDICATORS\n FF r x 1"), 11, "`y` is continuous"),
        (mps("E", "INDICATORS\n IF q x 1"), 10, "no constraint `q`"),
        (mps("E", "INDICATORS\n IF r x 2"), 10, "must be 0 or 1"),
        (mps("E", "ENDATA\nQUADOBJ\n x x 1"), 11, "quadratic"),
        (mps("E", "MYSTERY\n x r 1"), 9, "expected"),
    ]);
}

#[test]
fn opb_is_read_with_negations_and_refused_with_products() {
    assert_outlines(&[(
        "* #variable= 3 #constraint= 1\n+2*x1 -3 ~x2 >= -1;",
        "0 <= x1 <= 1, 0 <= x2 <= 1, 0 <= x3 <= 1 | 2 x1 + 3 x2 >= 2",
    )]);
    assert_refusals(&[
        ("*\n+1 x1 ~x2 >= 1;", 2, "product"),
        ("*\nsoft: 3;", 2, "soft constraint"),
        ("* #variable= 1 #constraint= 2\n+1 x1 >= 1;\n", 2, "truncated"),
        ("* #variable= 99999999999\n+1 x1 >= 1;", 1, "limit"),
    ]);
}

#[test]
fn smtlib_conjunctions_are_flattened() {
    assert_outlines(&[
        (smt("(assert (< 1 x y 9))"), "x >= 2, y <= 8 | x - y <= -1"),
        (smt("(assert (not (=> (> x y) (>= (* 2 (- x) 3) 5))))"), "x free, y free | -x + y <= -1, 6 x >= -4"),
        (smt("(assert (let ((x y) (y x)) (= (- x y y) 1)))"), "x free, y free | -2 x + y = 1"),
        (smt("(define-fun f ((a Int)) Int (+ a y))(assert (let ((y 5)) (= (f x) y)))"), "x free, y free | x + y = 5"),
        (smt("(assert (not (distinct x 3)))(assert false)"), "x = 3, y free | 0 = 1"),
        (smt(&format!("(assert (= 0 {}x{}))", "(+ 1 ".repeat(50_000), ")".repeat(50_000))), "x = -50000, y free | "),
    ]);
}

#[test]
fn smtlib_refusals_name_line_and_cause() {
    let doubling: String =
        (0..60).map(|n| format!("(define-fun f{} ((a Int)) Int (+ (f{n} a) (f{n} a)))", n + 1)).collect();
    assert_refusals(&[
        (smt("(assert (or (= x 1) (= y 1)))"), 2, "disjunction"),
        (smt("(assert (or (= x 0) (>= y 1)))"), 2, "disjunction"),
        (smt("(assert (=> (= x 1) (>= y 1)))"), 2, "the indicator `x` is not a 0/1 variable"),
        (smt("(assert (not (<= 1 x 2)))"), 2, "disjunction"),
        (smt("(assert (not (= x 1)))"), 2, "disjunction"),
        (smt("(assert (= (* x y) 1))"), 2, "product"),
        (smt("(assert (= (mod x 2) 1))"), 2, "`mod`"),
        (smt("(assert (= (/ 1 x) 1))"), 2, "division"),
        (smt("(push 1)"), 2, "incremental"),
        (smt("(assert (= z 1))"), 2, "`z` is not declared"),
        (smt(&"(".repeat(100_001)), 2, "nesting is limited"),
        (
            smt(&format!("(assert (let ((a 9)) {}true{}))", "(let ((a (* a a))) ".repeat(40), ")".repeat(40))),
            2,
            "digits",
        ),
        (smt(&format!("(define-fun f0 ((a Int)) Int a){doubling}(assert (= (f60 x) 0))")), 2, "limit"),
    ]);
}

#[test]
fn tables_are_told_apart_and_checked_before_allocating() {
    assert_outlines(&[
        ("1 2\n3 4 7", "0 <= x1 <= 1, 0 <= x2 <= 1 | 3 x1 + 4 x2 = 7"),
        ("1 2\n3 4", "x1 free, x2 free | 3 x1 + 4 x2 = 0"),
    ]);
    assert_refusals(&[
        ("9999999 9999999\n1", 2, "truncated"),
        ("0 9999999", 1, "limited"),
        ("1 99999999999", 1, "limit"),
    ]);
}

const SAMPLES: [&str; 5] = [
    include_str!("../../../fixtures/formats/plan.lp"),
    include_str!("../../../fixtures/formats/plan.mps"),
    include_str!("../../../fixtures/formats/plan.smt2"),
    include_str!("../../../fixtures/formats/pick.opb"),
    include_str!("../../../fixtures/formats/pick.dat"),
];

fn outline_of_bytes(bytes: Vec<u8>) -> String {
    outline_of(
        Source::decode("sample", bytes)
            .and_then(|source| read_source(&source, Path::new("-"), &ReadOptions::default())),
    )
}

#[test]
fn files_as_people_save_them_read_like_clean_ones() {
    for sample in SAMPLES.into_iter().chain([include_str!("../../../fixtures/formats/plan.txt")]) {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packer.write_all(sample.as_bytes()).unwrap();
        let marked = format!("\u{feff}{sample}");
        let latin = |text: &str| encoding_rs::WINDOWS_1252.encode(text).0.into_owned();
        let (head, tail) = sample.split_at(sample.find("größe").map_or(0, |_| sample.rfind("größe").unwrap()));
        let variants = [
            marked.clone().into_bytes(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            sample.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            latin(sample),
            [head.as_bytes(), &latin(tail)].concat(),
            sample.replace('\n', "\r\n").into_bytes(),
            sample.replace('\n', "\r").into_bytes(),
            sample.replace(' ', "\t").into_bytes(),
            sample.trim_end().into(),
            packer.finish().unwrap(),
        ];
        assert!(outline(sample).contains(" | "), "{}", outline(sample));
        for bytes in variants {
            assert_eq!(outline_of_bytes(bytes), outline(sample));
        }
        assert_eq!(outline(&sample.to_ascii_uppercase()).to_ascii_lowercase(), outline(sample));
    }
}

#[test]
fn no_truncated_file_is_taken_for_a_smaller_model() {
    for (sample, format) in SAMPLES.into_iter().zip([
        InputFormat::Lp,
        InputFormat::Mps,
        InputFormat::Smt2,
        InputFormat::Opb,
        InputFormat::MarketSplit,
    ]) {
        let options = ReadOptions {
            format: Some(format),
            all_integer: true,
            exact_decimals: false,
            fractions: false,
            tolerance: None,
        };
        for (end, _) in sample.char_indices() {
            let read = Model::parse(&sample[..end], &options);
            let is_doubted =
                read.as_ref().is_ok_and(|model| model.notes().iter().any(|note| note.contains("truncated")));
            assert!(read.is_err() || is_doubted || outline_of(read) == outline(sample), "{:?}", &sample[..end]);
        }
    }
}

#[test]
fn an_error_shows_its_line_with_a_caret() {
    let error = Model::parse("x = 1\n2 é\t+ + = 3", &ReadOptions::default()).unwrap_err();
    assert_eq!(
        error.to_string(),
        "<text>:2:9: expected a number or a variable, found `=`\n 2 | 2 é + + = 3\n   |         ^"
    );
}

fn notes_of(text: &str) -> Vec<String> {
    Model::parse(text, &ReadOptions::default()).unwrap().notes
}

#[test]
fn a_name_with_a_dollar_is_no_comment() {
    let file = |rest: &str| mps("E", rest).replace(" r", " $r");
    assert_outlines(&[
        (file("RHS\n RHS r 3"), "0 <= x <= 1 | 2 x = 3"),
        (file("RHS\nRHS r 3\nRANGES\n RANGES r 1"), "0 <= x <= 1 | 3 <= 2 x <= 4"),
        (file("RHS $ a comment\n r 3 $ another"), "0 <= x <= 1 | 2 x = 3"),
        (mps("E", "RHS\n $ r 3"), "0 <= x <= 1 | 2 x = 3"),
        (mps("E", "BOUNDS\n BV b $y"), "0 <= x <= 1, 0 <= $y <= 1 | 2 x = 0"),
        (mps("E", "").replace(" x r", " $ r"), "0 <= $ <= 1 | 2 $ = 0"),
    ]);
}

#[test]
fn nothing_that_could_be_data_is_dropped_without_a_word() {
    for (text, warning) in [
        (mps("E", "RHS\n b r 3 $typo 4"), "there is no row `$typo`"),
        (mps("E", "BOUNDS\n UI b idle 4"), "only `BOUNDS` names it"),
        (lp("\\* first *\\ x >= 1", ""), "the rest of this line is a comment"),
        (lp("9 >= x + y\n + x >= 3", ""), "if they are two rows"),
        ("x + y = z#1".to_owned(), "the rest of this line is a comment"),
        (smt("(assert (= x 1))(exit)"), "after `(exit)` are ignored"),
        ("(declare-const x Int)(assert (= x 1))".to_owned(), "no `(check-sat)`"),
    ] {
        assert!(notes_of(&text).iter().any(|note| note.contains(warning)), "{text}");
    }
    assert_refusals(&[(mps("E", " x o 1 'MARKER' 'INTORG'"), 9, "a line of its own")]);
}

#[test]
fn seventeen_digits_mean_the_short_number() {
    let text = lp("0.10000000000000001 x + 0.29999999999999999 y <= 1.0000000000000001e-05", "Gen x y");
    assert_outlines(&[
        (text.clone(), "x >= 0, y >= 0 | 10000 x + 30000 y <= 1"),
        (lp("0.10000000000000002 x <= 1", "Gen x"), "x >= 0 | 10000000000000002 x <= 100000000000000000"),
        (lp("0.30000000000000004 x <= 1", "Gen x"), "x >= 0 | 30000000000000004 x <= 100000000000000000"),
        (lp("9.9999999999999992e22 x <= 1", "Gen x"), "x >= 0 | 99999999999999992000000 x <= 1"),
        ("0.10000000000000001 x <= 1".to_owned(), "x >= 0 | 10000000000000001 x <= 100000000000000000"),
    ]);
    assert!(matches!(&notes_of(&text)[..], [note] if note.contains("is read as 0.1,")));
    let exact = Model::parse(&text, &ReadOptions { exact_decimals: true, ..ReadOptions::default() }).unwrap();
    assert!(exact.notes.is_empty() && exact.rounded.in_rows.unwrap().contains("`0.10000000000000001` looks like 0.1"));
}

#[test]
fn a_writers_habit_gets_one_note_and_a_constant_objective_none() {
    let columns: String = (0..30).map(|n| format!(" y{n} r 1\n")).collect();
    let bounds: String = (0..30).map(|n| format!(" LO b y{n} 1\n")).collect();
    let notes = notes_of(
        &mps("E", &format!("BOUNDS\n UP b x 10E20\n{bounds}")).replace(" x r 2\n", &format!(" x r 2\n{columns}")),
    );
    assert!(matches!(&notes[..], [note] if note.ends_with("(29 more like this)")), "{notes:?}");
    for (objective, is_noted) in [("0 x + 7", false), ("one", false), ("x", true)] {
        let notes = notes_of(&format!("min {objective}\nst\nx >= 1\none = 1\ngen x one\nend"));
        assert_eq!(notes.len(), usize::from(is_noted), "{objective}");
    }
}

#[test]
fn smtlib_takes_fractions() {
    assert_outlines(&[
        (smt("(assert (= (* (/ 1.0 2.0) (to_real x)) (div (- 7) 2)))"), "x = -8, y free | "),
        (
            smt("(assert (< 1.5 (to_real x) (/ 9 2)))(assert (= y (mod (- 7) 2)))"),
            "x free, y = 1 | -2 x <= -4, 2 x <= 8",
        ),
        (
            smt("(declare-const r Real)(assert (= (* 3 r) x))(assert (< r 1))"),
            "x free, y free, r.times3 free | -x + r.times3 = 0, r.times3 <= 2",
        ),
    ]);
}

#[test]
fn objectives_are_kept_exactly() {
    use crate::base::int::int;
    use crate::base::rational::show;
    // The summary has the sense, and the objective's value where every variable is 1.
    let summary = |text: &str| {
        let model = Model::parse(text, &ReadOptions::default()).unwrap();
        let point = vec![int(1); model.variables.len()];
        model.objective().map_or_else(
            |error| error.to_string(),
            |it| format!("{:?} {}", it.sense, show(&it.value_of(&crate::base::rational::from_integers(&point)))),
        )
    };
    let with_cost = |head: &str, rest: &str| mps("E", rest).replace("NAME", head).replace(" x r 2", " x r 2 o 0.25");
    for (text, expected) in [
        ("Maximize\n o: 0.1 x - y + 3\nst\ngen x y\nend".to_owned(), "Maximize 2.1"),
        (with_cost("OBJSENSE\n MAX", "RHS\n b o -2"), "Maximize 2.25"),
        (with_cost("OBJSENSE MAXIMIZE", ""), "Maximize 0.25"),
        (with_cost("*SENSE:Maximize\nNAME", ""), "Maximize 0.25"),
        (with_cost("OBJNAME\n other", "").replace(" E r", " N other\n E r"), "Minimize 0"),
        ("min: +2 x1 -3 ~x2 ;\n+1 x1 >= 0 ;".to_owned(), "Minimize 2"),
        (smt("(maximize (+ (/ x 3) 1))"), "Maximize 4/3"),
        (smt("(minimize x)(minimize y)"), "several objectives"),
        (smt("(minimize (* x y))"), "in the objective, a product"),
        (
            "min multi-objectives\na: Priority=2 Weight=1\n x\nb: Priority=1\n -x\nst\ngen x\nend".to_owned(),
            "several objectives",
        ),
        ("x = 1".to_owned(), "no objective"),
    ] {
        assert!(summary(&text).contains(expected), "{text}: {}", summary(&text));
    }
}

#[test]
fn formats_of_modelling_languages_are_named_with_the_way_to_one_that_is_read() {
    let nl = "g3 1 1 0\t# problem p\n 2 1 1 0 0\t# vars, constraints\n";
    let flatzinc = "var 0..9: x :: output_var;\nconstraint int_lin_le([2],[x],7);\nsolve maximize x;\n";
    for (text, name, way) in [(nl, ".nl", "write m"), (flatzinc, "FlatZinc", "--writeModel")] {
        let error = Model::parse(text, &ReadOptions::default()).unwrap_err().to_string();
        assert!(error.contains(name) && error.contains(way), "{error}");
    }
}

#[test]
fn no_operator_is_taken_for_another() {
    let opb = |row: &str| format!("* a comment\n+1 x1 +1 x2 >= 0;\n{row}");
    assert_refusals(&[
        (lp("b <-> x >= 3", ""), 3, "does not read `b = 1 <-> row`"),
        (lp("x!=3", ""), 3, "disequality"),
        (lp("x~=3", ""), 3, "disequality"),
        (lp("x /= 3", ""), 3, "disequality"),
        (lp("x := 3", ""), 3, "`:=`"),
        (lp("x <= 1/2", ""), 3, "division"),
        (opb("+1 x1!=1;"), 3, "disequality"),
        (opb("+1 x1 <> 1;"), 3, "expected `>=`"),
        (opb("+1 x1 ==> +1 x2 >= 1;"), 3, "expected `>=`"),
        ("x⁴ = 16".to_owned(), 1, "quadratic"),
        ("½x = 3".to_owned(), 1, "unexpected character"),
        (mps("E", "INDICATORS\n IFF r x 1"), 10, "expected `IF`"),
        (smt("(assert (== x 1))"), 2, "`==` is unknown"),
    ]);
    let warns = |text: &str| notes_of(text).iter().any(|note| note.contains("and not as an expression"));
    for row in ["x/2 <= 3", "2 (x + y) <= 3", "|x| <= 3", "x <= 3;", "!x + y >= 1", "x² <= 4"] {
        assert!(warns(&lp(&format!("x + y >= 0\n{row}"), "")), "{row}");
    }
    assert!(warns(&opb("+1 x1&x2 >= 1;")));
    assert!(!warns(&lp("x + x(1) + km/h + z! >= 0", "")));
    assert_outlines(&[(lp("z! = 3\nx <-3", "Gen z! x"), "z! >= 0, x >= 0 | z! = 3, x <= -3")]);
}
