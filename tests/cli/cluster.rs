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
    sandbox.sh("sed -i 's/\"2\"/\"5\"/g' d/results/*.json; ilp2bp gather d").complains(1, "is not a solution");
}

#[test]
fn a_model_with_few_points_has_as_many_parts() {
    let run =
        Sandbox::new().sh("printf 'min\\nst\\n x + y >= 0\\nbin x y\\nend' | ilp2bp split - --parts 9 -o d").exits(0);
    assert!(run.stderr.contains("4 parts, since"), "{}", run.stderr);
}

#[test]
fn folders_of_each_version_are_still_gathered() {
    let sandbox = Sandbox::new();
    let solved = sandbox.sh("ilp2bp gather fixtures/split").complains(0, "version 1");
    assert!(solved.stdout.ends_with("\nx = 1\ny = 1\nz = 1\n"));
    for (version, warnings) in [(1, 1), (2, 0)] {
        let line = sandbox.sh(&format!("ilp2bp gather fixtures/split-infeasible-{version} --json")).exits(0).json();
        assert!(line["verdict"] == "infeasible" && line["warnings"].as_array().unwrap().len() == warnings, "{line}");
    }
}

#[test]
fn a_result_counts_only_for_what_was_solved() {
    let sandbox = Sandbox::new();
    sandbox.ok("ilp2bp split fixtures/seams/gather.lp --parts 2 -o d");
    sandbox.sh("PART=1 sh d/job.sh --objective-bound 100").complains(1, "would change the part");
    sandbox.ok("mkdir -p d/results; cd d; for n in 1 2; do
        ilp2bp check part-$n.lp --json --objective-bound 100 > results/part-$n.json; done");
    sandbox.sh("ilp2bp gather d").complains(1, "another model");
    sandbox
        .sh("cp fixtures/split-infeasible-2/results/*.json d/results; ilp2bp gather d")
        .complains(1, "another model");
    sandbox.sh("cp fixtures/split-infeasible-1/results/* d/results; ilp2bp gather d").complains(1, "does not say");
}

#[test]
fn each_part_gets_its_own_certificate() {
    let sandbox = Sandbox::new();
    sandbox.ok("ilp2bp split fixtures/seams/third.mps --parts 2 -o d; for n in 1 2; do PART=$n sh d/job.sh; done");
    assert!(sandbox.sh("ilp2bp gather d --proof").exits(3).stdout.contains("--array=1,2 job.sh --proof"));
    sandbox.ok("PART=1 sh d/job.sh --proof p.vipr --engine builtin && PART=2 sh d/job.sh --proof --threads 2");
    let text = sandbox.ok("ilp2bp gather d --proof");
    assert!(text.contains("2 certificates verified") && text.contains("looks like 1/3"), "{text}");
    sandbox.sh("echo VER 1.0 | gzip > d/results/part-2.vipr.gz; ilp2bp gather d").complains(1, "part-2.vipr.gz");
}

#[test]
fn the_job_takes_its_part_its_memory_and_its_binary_from_where_it_was_started() {
    let sandbox = Sandbox::new();
    sandbox.write("source", "#!/bin/sh\necho \"$@\"");
    sandbox.ok("install source echoes; ilp2bp split fixtures/seams/gather.lp --parts 3 -o d");
    sandbox.ok("PART=1 SLURM_ARRAY_TASK_ID=2 SLURM_MEM_PER_CPU=500 SLURM_CPUS_PER_TASK=2 ILP2BP=./echoes sh d/job.sh");
    assert_eq!(sandbox.read("d/results/part-2.json"), "check part-2.lp --json --threads 2 --memory 800\n");
    sandbox.ok("PART=3 SLURM_MEM_PER_NODE=500 ILP2BP=./echoes sh d/job.sh --memory 7");
    assert_eq!(sandbox.read("d/results/part-3.json"), "check part-3.lp --json --memory 7 --threads 1\n");
    for part in ["0", "4", "x"] {
        sandbox.sh(&format!("PART={part} sh d/job.sh")).complains(1, "the parts are 1 to 3");
    }
    sandbox.sh("cp d/job.sh .; PART=1 sh job.sh").complains(1, "no split.json");
}
