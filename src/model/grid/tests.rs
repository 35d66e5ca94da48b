use super::network::{MAX_WORK, is_network};
use crate::base::int::int;
use crate::base::random::Random;
use crate::model::Model;
use crate::model::read::ReadOptions;

fn determinant(matrix: &[Vec<i64>], rows: &[usize], columns: &[usize]) -> i64 {
    let Some((&row, other_rows)) = rows.split_first() else { return 1 };
    let minor = |position: usize| {
        let others = [&columns[..position], &columns[position + 1..]].concat();
        [1, -1][position % 2] * matrix[columns[position]][row] * determinant(matrix, other_rows, &others)
    };
    (0..columns.len()).filter(|&position| matrix[columns[position]][row] != 0).map(minor).sum()
}

fn is_totally_unimodular(matrix: &[Vec<i64>]) -> bool {
    let subsets = |count: usize| {
        (1..1usize << count).map(move |code| (0..count).filter(|at| code >> at & 1 == 1).collect::<Vec<_>>())
    };
    subsets(matrix[0].len()).all(|rows| {
        subsets(matrix.len())
            .filter(|columns| columns.len() == rows.len())
            .all(|columns| determinant(matrix, &rows, &columns).abs() <= 1)
    })
}

/// Returns the columns of a matrix of paths in a random tree. Arc `i` joins node `i + 1` to an earlier node.
fn network_matrix(random: &mut Random, arcs: usize, paths: usize) -> Vec<Vec<i64>> {
    let tree: Vec<(usize, i64)> =
        (0..arcs).map(|arc| (arc - random.below(arc + 1).min(random.below(3)), [1, -1][random.below(2)])).collect();
    let mut path = || {
        let mut column = vec![0; arcs];
        for direction in [1, -1] {
            let mut node = random.below(arcs + 1);
            while node > 0 {
                column[node - 1] += direction * tree[node - 1].1;
                node = tree[node - 1].0;
            }
        }
        column
    };
    (0..paths).map(|_| path()).collect()
}

fn is_recognised(matrix: &[Vec<i64>]) -> bool {
    let column = |dense: &Vec<i64>| {
        dense.iter().enumerate().filter(|entry| *entry.1 != 0).map(|(row, value)| (row, *value < 0)).collect()
    };
    is_network(matrix.iter().map(column).collect(), MAX_WORK)
}

#[test]
fn every_network_matrix_is_recognised() {
    for seed in 0..600 {
        let random = &mut Random::new(seed);
        let arcs = 1 + random.below(30);
        let paths = 1 + random.below(30);
        assert!(is_recognised(&network_matrix(random, arcs, paths)), "seed {seed}");
    }
}

#[test]
fn whatever_is_recognised_is_totally_unimodular() {
    let mut counts = [0, 0];
    for seed in 0..2500 {
        let random = &mut Random::new(seed);
        let mut matrix = network_matrix(random, 6, 6);
        for _ in 0..1 + random.below(3) {
            matrix[random.below(6)][random.below(6)] = random.between(-1, 1);
        }
        let is_network = is_recognised(&matrix);
        assert!(!is_network || is_totally_unimodular(&matrix), "{matrix:?}");
        counts[usize::from(is_network)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 400), "{counts:?}");
}

fn read(rows: &str, bounds: &str) -> Result<Model, String> {
    let text = format!("Minimize\n y\nSubject To\n{rows}\nBounds\n{bounds}\nGeneral\n p\nEnd");
    Model::parse(&text, &ReadOptions::default()).map_err(|error| error.to_string())
}

#[test]
fn each_rule_gives_its_denominator() {
    for (rows, bounds, denominator) in [
        ("p + y >= 1", "y = 0.125", 8),
        ("3 y - p = 0\n 2 z + y + w <= 1", "", 3),
        ("2 z - p = 0\n 3 y - z = 0", "", 6),
        ("4 y + p >= 1\n 6 y - p <= 5", "y <= 0.2", 60),
        ("2 y + 3 z + p <= 7\n 4 y + 6 z >= 1", "", 4),
        ("y - z + p <= 1\n 2 z - 2 w <= 1\n 3 w - 3 y <= p", "", 6),
        ("y + z + w <= 1\n z + w + v <= 0.5\n w + v + u >= p\n y + z + w + v + u >= 1", "", 2),
    ] {
        assert_eq!(read(rows, bounds).unwrap().on_grid().unwrap().denominator(0), int(denominator), "{rows}");
    }
}

#[test]
fn what_no_rule_covers_is_refused_by_name() {
    for rows in ["y + z >= 1\n z + w >= 1\n w + y + p <= 1", "y + 2 z >= 1\n y + z + w <= p"] {
        let error = read(rows, "").unwrap().on_grid().unwrap_err().to_string();
        assert!(
            error.contains("`y`, `z`, `w` are continuous") && error.contains("--all-integer changes the model"),
            "{error}"
        );
    }
}

#[test]
fn a_further_row_on_a_continuous_variable_refines_its_grid() {
    let mut model = read("p <= 1", "").unwrap();
    model.add_constraint("r", &[(3, "y")], 1..=1).unwrap();
    assert_eq!(model.on_grid().unwrap().denominator(0), int(3));
}

#[test]
fn a_variable_on_the_grid_takes_no_name_of_the_users() {
    let model = read("2 y - p = 0\n y.times2 + y.times2_ <= 0", "").unwrap().into_grid("").unwrap();
    assert_eq!(model.variable_names().collect::<Vec<_>>(), ["y.times2_1", "p", "y.times2", "y.times2_"]);
}
