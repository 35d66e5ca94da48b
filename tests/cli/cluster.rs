//! `split` and `gather`. `scripts/test-slurm` runs their job array on a real SLURM.

use crate::support::Sandbox;

#[test]
fn the_verdict_is_unknown_until_every_part_has_one() {
    let sandbox = Sandbox::new();
    sandbox.ok("ilp2bp split fixtures/suite/split-4-half.lp --parts 12 -o d");
    sandbox.ok("for part in 1 2 4 5 6 7 08 9 10 12; do PART=$part sh d/job.sh; done");
    sandbox.ok("head -c 60 d/results/part-01.json > d/results/part-03.json");
    let run = sandbox.sh("ilp2bp gather d").exits(3);
    assert!(run.stdout.starts_with("unknown\n") && run.stdout.contains("--array=3,11 "), "{}", run.stdout);
    sandbox
        .sh("cp d/results/part-01.json d/results/part-03.json; ilp2bp gather d")
        .complains(1, "the result for `part-01.lp`");
    sandbox.ok("rm d/results/part-03.json; PART=3 sh d/job.sh; PART=11 sh d/job.sh");
    assert_eq!(sandbox.sh("ilp2bp gather d --json").exits(0).json()["verdict"], "infeasible");
    sandbox.sh("sed -i 's/split1/other/' d/part-05.lp; ilp2bp gather d").complains(1, "part-05.lp: it has changed");
    sandbox.sh("ilp2bp split fixtures/suite/split-4-half.lp --parts 2 -o d").complains(1, "already exists");
}

#[test]
fn a_solution_comes_back_verified_in_the_users_names_and_units() {
    let sandbox = Sandbox::new();
    sandbox.write("m.mps", "NAME m\nROWS\n N o\n E a\n E b\nCOLUMNS\n M 'MARKER' 'INTORG'\n 1+x a 1 b 1\n M 'MARKER' 'INTEND'\n y a -3\nRHS\n R b 2\nBOUNDS\n UP B 1+x 9\nENDATA\n");
    sandbox.ok("ilp2bp split m.mps --parts 3 -o d && for part in 1 2 3; do PART=$part sh d/job.sh; done");
    assert!(sandbox.ok("ilp2bp gather d --solution-out s").ends_with("\n1+x = 2\ny = 2/3\n"));
    sandbox.ok("ilp2bp verify m.mps s");
    sandbox.sh("sed -i 's/\"2\"/\"5\"/g' d/results/*.json; ilp2bp gather d").complains(1, "is no solution");
}

#[test]
fn a_model_with_few_points_has_as_many_parts() {
    let run =
        Sandbox::new().sh("printf 'min\\nst\\n x + y >= 0\\nbin x y\\nend' | ilp2bp split - --parts 9 -o d").exits(0);
    assert!(run.stderr.contains("4 parts, since"), "{}", run.stderr);
}

#[test]
fn a_folder_of_version_1_is_still_gathered() {
    assert!(Sandbox::new().ok("ilp2bp gather fixtures/split").ends_with("\nx = 1\ny = 1\nz = 1\n"));
}
