use super::verify::verify;
use super::*;
use crate::base::int::int;
use crate::base::linear::{evaluate, sparse};
use crate::base::random::Random;
use crate::base::range::Range;
use crate::compiler::encode::Encoding;
use crate::model::Model;
use crate::testing::parse;

fn worked_example(schedule: Schedule) -> (Encoded, Vec<Int>, Graph) {
    let unary = Encoded::of_model(&parse("-2 x1 + 3 x2 + x3 = 0\nx1 - 2 x2 + x3 = 0"), Encoding::Unary);
    let point = [5, 3, 1].map(int).to_vec();
    let graph = Graph::of(&unary, &point, schedule, 100).unwrap();
    (unary, point, graph)
}

#[test]
fn the_papers_schedule_matches_its_worked_example() {
    let (_, _, graph) = worked_example(Schedule::Paper);
    assert_eq!(graph.vertices, [0, 1, 2, 3, 1, 2, 1, 1, 2, 1]);
    // The paper prints -5 where r2 is -1.
    let expected = [
        "reduce 1: c = (5,5,5) -> (0,2,4), r = (2,0)",
        "reduce 2: c = (5,7,4) -> (0,4,3), r = (3,-1)",
        "reduce 3: c = (5,4,3) -> (0,1,2), r = (1,0)",
        "reduce 4: c = (5,6,2) -> (0,3,1), r = (2,-1)",
        "reduce 5: c = (5,3,1) -> (0,0,0), r = (0,0)",
    ];
    assert_eq!(counters_table(&graph), expected);
}

#[test]
fn random_solutions_have_graphs_of_the_promised_width() {
    for seed in 0..2000 {
        let random = &mut Random::new(seed);
        let point: Vec<Int> = (0..1 + random.below(6)).map(|_| int(random.between(-3, 12).max(0))).collect();
        let mut model = Model::numbered(vec![Range::NATURAL; point.len()]);
        for _ in 0..1 + random.below(3) {
            let terms = sparse(point.iter().map(|_| int(random.between(-6, 6))));
            model.push_row(None, terms.clone(), Range::exactly(evaluate(&terms, &point)));
        }
        let unary = Encoded::of_model(&model, Encoding::Unary);
        assert!(Graph::of(&unary, &point, Schedule::Uniform, 1000).unwrap().width() <= point.len());
        assert!(Graph::of(&unary, &point, Schedule::Paper, 1000).unwrap().width() <= 2 * point.len());
    }
}

#[test]
fn the_verifier_catches_each_kind_of_damage() {
    let (unary, point, graph) = worked_example(Schedule::Uniform);
    let complaint = |damage: fn(&mut Graph)| {
        let mut damaged = graph.clone();
        damage(&mut damaged);
        verify(&unary.system, &point, &damaged, 3).unwrap_err()
    };
    assert_eq!(complaint(|graph| graph.vertices[1] = 0), "the vertices do not count the solution");
    assert_eq!(complaint(|graph| graph.edges[0].count += 1), "a vertex's degree is not its coefficient");
    assert_eq!(complaint(|graph| graph.edges[0].ends = [1, 4]), "an edge does not join opposite signs");
    assert_eq!(complaint(|graph| graph.bags[2].retain(|&vertex| vertex != 3)), "a vertex's bags are not consecutive");
    assert_eq!(complaint(|graph| graph.bags[0].retain(|&vertex| vertex != 1)), "a vertex is in no bag");
    assert_eq!(complaint(|graph| graph.bags[0].retain(|&vertex| vertex != 2)), "an edge is in no bag");
    assert_eq!(complaint(|graph| graph.bags = vec![(0..10).collect()]), "the decomposition is too wide");
}
