//! `--device cuda` against the CPU, with the kernels' sources running in the stand-in driver.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;
use torwit::Complex64;

use crate::checks::{are_close, text};
use crate::command::{json, run};
use crate::stand_in::Build;
use crate::structure::AWKWARD;
use crate::witness_file::rows;

const METHODS: [&str; 2] = ["reverse", "hashed"];

fn master_space(m: usize, k: usize) -> String {
    run(&format!("master-space {m} {k}"), "").stdout
}

fn on_cuda(settings: &str, arguments: &str, input: &str) -> (Value, String) {
    let (done, log) = Build::Plain.run(settings, &format!("{arguments} --device cuda --json"), input);
    (done.json(), log)
}

fn count(value: &Value) -> u64 {
    value.as_str().unwrap().parse().unwrap()
}

fn ran(log: &str, device: usize, kernel: &str) -> bool {
    log.lines().any(|line| line.starts_with(&format!("{device} {kernel} ")))
}

fn sorted_cells(listing: &Value) -> Vec<String> {
    let mut cells: Vec<String> = listing["cells"].as_array().unwrap().iter().map(Value::to_string).collect();
    cells.sort();
    cells
}

fn random_point_set(dimension: usize, points: usize, size: i64, generator: &mut ChaCha8Rng) -> String {
    let mut powers = || {
        (0..dimension)
            .map(|axis| format!("*t{axis}^{}", generator.random_range(-size..=size)))
            .collect::<String>()
    };
    (0..points).map(|point| format!("x{point} = 1{}\n", powers())).collect()
}

fn check_same_points(found: &Value, expected: &Value) {
    for key in ["slice", "degree", "complete"] {
        assert_eq!(found[key], expected[key], "{key}");
    }
    let sets = |file: &Value| -> Vec<Vec<Vec<Complex64>>> {
        let sorted = |set: &Value| {
            let mut points = rows(&set["points"]);
            points.sort_by(|a, b| key(a).total_cmp(&key(b)));
            points
        };
        file["sets"].as_array().unwrap().iter().map(sorted).collect()
    };
    fn key(point: &[Complex64]) -> f64 {
        (1..).zip(point).map(|(k, x)| f64::from(k).sin() * (x.arg() + 1.0).cos()).sum()
    }
    let (found, expected) = (sets(found), sets(expected));
    assert_eq!(
        found.iter().map(Vec::len).collect::<Vec<_>>(),
        expected.iter().map(Vec::len).collect::<Vec<_>>()
    );
    assert!(found.iter().flatten().zip(expected.iter().flatten()).all(|(a, b)| are_close(a, b)));
}

#[test]
#[ignore = "needs g++, and cuda.h on CPATH"]
fn the_cells_of_w34_are_those_of_the_cpu() {
    let system = master_space(3, 4);
    let expected = sorted_cells(&json("cells -", &system));
    for (method, kernels) in
        METHODS.into_iter().zip([&["reverse_search"][..], &["cross_facets", "check_unique", "store_unique"]])
    {
        let [one, three] = [("devices=1", 1), ("devices=3", 3)].map(|(settings, devices)| {
            let (listing, log) = on_cuda(settings, &format!("cells - --method {method}"), &system);
            assert!(
                (0..devices).all(|device| kernels.iter().all(|kernel| ran(&log, device, kernel))),
                "{log}"
            );
            assert_eq!(ran(&log, 0, "extend"), method == "hashed");
            assert!(sorted_cells(&listing) == expected, "{method}, {settings}");
            listing
        });
        assert!(one == three, "the order depends on the number of devices");
    }
}

#[test]
#[ignore = "needs g++, and cuda.h on CPATH"]
fn the_cells_of_random_point_sets_are_those_of_the_cpu() {
    let mut generator = ChaCha8Rng::seed_from_u64(1);
    let mut handed_back = [0; 3];
    for (dimension, points, size) in [
        (1, 30, 400),
        (2, 200, 15),
        (3, 150, 5),
        (5, 30, 2),
        (6, 30, 2),
        (9, 12, 1),
        (35, 2, 1),
        (3, 20, 1 << 20),
    ] {
        for (seed, settings) in ["devices=1", "devices=3", "devices=3,pools=0"].into_iter().enumerate() {
            let system = random_point_set(dimension, points, size, &mut generator);
            let expected = json(&format!("cells - --seed {seed}"), &system);
            for method in METHODS {
                let (listing, _) =
                    on_cuda(settings, &format!("cells - --seed {seed} --method {method}"), &system);
                assert!(sorted_cells(&listing) == sorted_cells(&expected), "{method}, {settings}:\n{system}");
                let (degree, log) =
                    on_cuda(settings, &format!("degree - --seed {seed} --method {method}"), &system);
                assert_eq!(degree["degree"], expected["degree"]);
                handed_back[usize::from(count(&degree["handed_back"]) > 0) + usize::from(log.is_empty())] +=
                    1;
            }
        }
    }
    assert!(
        handed_back.iter().all(|&runs| runs >= 6),
        "nothing, some and all should each be handed back: {handed_back:?}"
    );
}

#[test]
#[ignore = "needs g++, and cuda.h on CPATH"]
fn a_tree_of_many_subtrees_is_shared_among_the_chosen_devices() {
    let (done, log) = Build::Plain.run("devices=3", "degree - --device cuda:0,2 --json", &master_space(4, 4));
    let found = done.json();
    assert_eq!([&found["degree"], &found["handed_back"]].map(count), [1_169_876, 0]);
    assert_eq!([0, 1, 2].map(|device| ran(&log, device, "reverse_search")), [true, false, true]);
}

#[test]
#[ignore = "needs g++, and cuda.h on CPATH"]
fn matchings_run_on_the_cpu_and_say_so() {
    for (method, m, k, expected) in [("matchings", 3, 3, "1620"), ("auto", 6, 6, "191045735414100")] {
        let arguments = format!("degree - --method {method} --device cuda --json");
        let (done, log) = Build::Plain.run("devices=1", &arguments, &master_space(m, k));
        assert!(done.stderr.contains("ran on the CPU") && !ran(&log, 0, "reverse_search"), "{}", done.stderr);
        let found = done.json();
        assert_eq!([&found["method"], &found["degree"]], ["matchings", expected]);
    }
}

#[test]
#[ignore = "needs g++, and cuda.h on CPATH"]
fn witness_points_are_those_of_the_cpu() {
    for system in [&master_space(3, 3), "variables: x, y, z; y = x^3000"] {
        let [one, three] =
            ["devices=1", "devices=3"].map(|settings| on_cuda(settings, "witness -", system).0);
        check_same_points(&one, &json("witness -", system));
        assert!(one == three, "the file depends on the number of devices");
    }
    let (summary, log) = on_cuda("devices=3", "witness - -o /dev/null", &master_space(3, 3));
    assert!(
        count(&summary["retried_paths"]) < 16 && (0..3).all(|device| ran(&log, device, "track_paths")),
        "{summary}"
    );
}

#[test]
#[ignore = "needs g++, and cuda.h on CPATH"]
fn awkward_systems_have_their_answers() {
    for (system, expected) in AWKWARD {
        for settings in ["devices=1", "devices=3"] {
            let [found, hashed] = METHODS.map(|method| {
                on_cuda(settings, &format!("degree - --from native --method {method}"), system).0
            });
            let answer = format!("{} {} {}", found["dimension"], found["components"], found["degree"])
                .replace('"', "");
            assert_eq!(
                (answer.replace("-1 0 0", "empty").as_str(), &hashed["degree"]),
                (*expected, &found["degree"])
            );
            if found["total_degree"].as_str().unwrap().len() < 5 {
                let command = "witness - --from native";
                check_same_points(&on_cuda(settings, command, system).0, &json(command, system));
            }
        }
    }
}

#[test]
#[ignore = "needs g++, and cuda.h on CPATH"]
fn dense_systems_are_reduced_on_the_device() {
    let mut generator = ChaCha8Rng::seed_from_u64(2);
    let mut run_of_ones = |_| {
        let ones = generator.random_range(0..52)..generator.random_range(52..=104);
        (0..104).map(|at| i64::from(ones.contains(&at))).collect::<Vec<_>>()
    };
    let intervals: Vec<_> = (0..120).map(&mut run_of_ones).collect();
    let mut doubled = intervals.clone();
    doubled
        .iter_mut()
        .for_each(|row| row[..3].iter_mut().zip([2, 3, 4]).for_each(|(entry, by)| *entry *= by));
    let random: Vec<Vec<i64>> =
        (0..100).map(|_| (0..102).map(|_| generator.random_range(-2..=2)).collect()).collect();
    for matrix in [intervals, doubled, random] {
        // x = (2, ..., 2) is a solution.
        let system =
            text(matrix[0].len(), matrix.iter().map(|row| (row, format!("2^{}", row.iter().sum::<i64>()))));
        let (found, log) = on_cuda("devices=1", "info -", &system);
        assert!(ran(&log, 0, "reduce_rows"));
        let expected = json("info -", &system);
        assert!(
            ["dimension", "components"].iter().all(|key| found[key] == expected[key])
                && found["dimension"] != -1
        );
    }
}

#[test]
#[ignore = "needs g++, and cuda.h on CPATH"]
fn overflow_and_hard_paths_go_back_to_the_cpu() {
    let system = master_space(3, 4);
    let expected = sorted_cells(&json("cells -", &system));
    for method in METHODS {
        let (degree, _) = on_cuda("devices=3,limit=2", &format!("degree - --method {method}"), &system);
        assert!(degree["degree"] == "26762" && count(&degree["handed_back"]) > 100, "{degree}");
        assert!(
            sorted_cells(&on_cuda("devices=3,limit=2", &format!("cells - --method {method}"), &system).0)
                == expected
        );
    }
    let system = master_space(2, 4);
    for (settings, least) in [("devices=3,most_steps=18", 100), ("spoil=1", 584)] {
        check_same_points(&on_cuda(settings, "witness -", &system).0, &json("witness -", &system));
        assert!(count(&on_cuda(settings, "witness - -o /dev/null", &system).0["retried_paths"]) >= least);
    }
}

/// Whenever the fault strikes, the run gives the whole answer, or an error and no result.
#[test]
#[ignore = "needs g++, and cuda.h on CPATH"]
fn faults_end_in_the_answer_or_a_clear_error() {
    let (system, folder) = (master_space(3, 3), tempfile::tempdir().unwrap());
    let file = folder.path().join("w.json");
    let witness = format!("witness - -o {}", file.display());
    for job in ["degree - --method reverse", "degree - --method hashed", "cells -", &witness] {
        let memory = [0, 3000, 30_000, 100_000, 300_000, 1 << 20, 1 << 24]
            .map(|bytes| (format!("memory={bytes}"), "out of memory"));
        let launches = [1, 2, 5, 9, 1000].map(|launch| (format!("fail_launch={launch}"), "cuda:2, running"));
        for faults in [&memory[..], &launches] {
            let fails = |(fault, message): &(String, &str)| {
                let (done, _) = Build::Plain.run(
                    &format!("devices=3,{fault}"),
                    &format!("{job} --device cuda --json"),
                    &system,
                );
                assert_eq!(std::fs::remove_file(&file).is_ok(), done.code == 0 && job == witness);
                if done.code == 0 {
                    assert_eq!(done.json()["degree"], "1620");
                    return false;
                }
                assert!(done.code == 2 && done.stderr.contains(message), "{job}, {fault}: {}", done.stderr);
                assert!(!done.stdout.contains("degree"), "{job}, {fault}: {}", done.stdout);
                true
            };
            let failures = faults.iter().filter(|fault| fails(fault)).count();
            assert!((1..faults.len()).contains(&failures), "{job}: {failures} of {faults:?}");
        }
    }
}

#[test]
#[ignore = "needs g++, and cuda.h on CPATH"]
fn unusable_devices_are_named() {
    for (settings, device, message) in [
        ("devices=0", "cuda", "finds no device"),
        ("devices=2", "cuda:0,2", "there is no device cuda:2"),
        ("major=6", "cuda", "cuda:0 has compute capability 6.0"),
    ] {
        let (done, _) = Build::Plain.run(settings, &format!("degree - --device {device}"), "y = x^2");
        assert!(done.code == 2 && done.stdout.is_empty() && done.stderr.contains(message), "{}", done.stderr);
    }
    assert_eq!(Build::Plain.run("devices=3", "degree -", "y = x^2").1, "", "the default device is the CPU");
}

fn check_every_kernel(build: Build, settings: &str, devices: usize) {
    let (done, log) = build.run(settings, "devices --check --json", "");
    assert_eq!(done.stderr, "");
    let report = done.json();
    assert_eq!(
        [&report["gpus"], &report["checks"]].map(|list| list.as_array().unwrap().len()),
        [devices, 7 * devices]
    );
    assert_eq!(log.lines().count(), 8 * devices, "{log}");
}

#[test]
#[ignore = "needs g++, and cuda.h on CPATH"]
fn the_self_check_runs_every_kernel_and_notices_a_faulty_one() {
    check_every_kernel(Build::Plain, "devices=2", 2);
    let (done, _) = Build::Plain.run("spoil=1", "devices --check", "");
    let failed: Vec<_> = done.stdout.lines().filter(|line| line.contains("DIFFERS")).collect();
    assert!(done.code == 1 && failed.len() == 1 && failed[0].ends_with("track_paths"), "{}", done.stdout);
}

#[test]
#[ignore = "needs g++ with its sanitizers, and cuda.h on CPATH"]
fn the_kernels_pass_address_sanitizer() {
    check_every_kernel(Build::AddressSanitizer, "devices=1", 1);
}

#[test]
#[ignore = "needs g++ with its sanitizers, and cuda.h on CPATH"]
fn the_kernels_pass_thread_sanitizer() {
    check_every_kernel(Build::ThreadSanitizer, "devices=1", 1);
}
