use super::*;
use crate::compiler::emit::{self, Format, Rendering, Style};
use crate::compiler::encode::{Encoded, Encoding};
use crate::model::Model;

fn text(format: Format, variation: Variation) -> Vec<u8> {
    let model = Model::parse("2 x - 3 y = 1", &Default::default()).unwrap();
    let rendering = Rendering { style: Style::Varied, variation, ..Rendering::default() };
    emit::print(&Encoded::of_model(&model, Encoding::Unary).program, format, &rendering).unwrap().text
}

#[test]
fn each_built_in_idiom_has_a_clause_and_an_example() {
    for idiom in built_in() {
        assert!(idiom.definition.clause.is_some() && !idiom.lacks_table(), "{}", idiom.name);
        assert!(!idiom.example().contains("${") && !idiom.example().contains('\n'), "{}", idiom.example());
    }
}

#[test]
fn a_seed_gives_one_program() {
    for format in [Format::C, Format::Btor2, Format::Chc, Format::Java, Format::Verilog, Format::Promela] {
        let [first, again, other] = [7, 7, 8].map(|seed| text(format, Variation { seed, ..Variation::default() }));
        assert!(first == again && first != other);
    }
}

#[test]
fn a_competition_gets_no_header_and_no_extension() {
    for seed in 0..300 {
        let program = text(Format::C, Variation { seed, is_for_competition: true, ..Variation::default() });
        let program = String::from_utf8(program).unwrap();
        assert!(["#", "__builtin", "__attribute__", "({"].iter().all(|part| !program.contains(part)), "{program}");
    }
}
