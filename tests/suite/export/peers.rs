//! The exports inside the programs that they are for.

use std::fs;
use std::path::Path;
use std::time::Duration;

use serde_json::{Value, json};
use torwit::{Complex64, System};

use super::evaluate::between;
use super::{CUBIC, Case, FOUR_COMPONENTS, ISOLATED, Points};
use crate::checks::are_close;

/// Only so that a peer that waits for an answer cannot hang the tests.
const PATIENCE: Duration = Duration::from_secs(600);

/// The standard output of a program that must succeed.
pub fn run_peer(command: &mut assert_cmd::Command, folder: &Path, input: &str) -> String {
    let command = command.current_dir(folder).env("BERTINI_NUM_THREADS", "1").timeout(PATIENCE);
    let done = command.write_stdin(input).output().expect("the peer is installed");
    let [stdout, stderr] = [&done.stdout, &done.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(done.status.success(), "{stdout}\n{stderr}");
    stdout.into()
}

impl Case {
    fn peer(&self, program: &str, arguments: &[&str], input: &str) -> String {
        run_peer(assert_cmd::Command::new(program).args(arguments), self.folder.path(), input)
    }

    /// Runs `phc` with a fixed seed and these answers to its questions, and returns its file `out`.
    fn phc(&self, arguments: &str, answers: &str) -> String {
        let _ = fs::remove_file(self.path("out"));
        self.peer("phc", &["-0"].into_iter().chain(arguments.split(' ')).collect::<Vec<_>>(), answers);
        self.read("out")
    }

    fn start_residuals(&self) -> Vec<f64> {
        let report = self.phc("-b -v phc out", "");
        let residual = |rest: &str| rest.split_whitespace().next().unwrap().parse().unwrap();
        let residuals: Vec<f64> = report.split("start residual :").skip(1).map(residual).collect();
        assert_eq!(between(&report, "Number of regular solutions     : ", "."), residuals.len().to_string());
        residuals
    }

    /// With its default steps `phc` can jump between components, so they are made smaller. For some right permutations
    /// its count of factors underflows and it aborts; only then it gets another seed.
    fn monodromy_certifies(&self) -> bool {
        let attempt = |seed: u32| {
            let _ = fs::remove_file(self.path("out"));
            let mut phc = assert_cmd::Command::new("phc");
            phc.args([&format!("-0{seed}"), "-f", "phc", "out"]).current_dir(&self.folder).timeout(PATIENCE);
            let done = phc.write_stdin("2\n1\n3\n5000\n11\n0.01\n0\n").output().expect("phc is installed");
            let has_underflowed = String::from_utf8_lossy(&done.stderr).contains("monodromy_partitions.adb");
            assert!(done.status.success() || has_underflowed, "{done:?}");
            (!has_underflowed).then(|| self.read("out").contains("The factorization is certified."))
        };
        (1..=20).find_map(attempt).expect("phc finishes for some seed")
    }

    fn macaulay2(&self, script: &str) -> String {
        self.write("test.m2", script);
        self.peer("M2", &["--script", "test.m2"], "")
    }

    fn python(&self, script: &str) -> Value {
        let path = format!("{}/tests/suite/export/{script}", env!("CARGO_MANIFEST_DIR"));
        serde_json::from_str(&self.peer("python3", &[&path], "")).unwrap()
    }

    /// The same sets on another slice.
    fn twin(&self) -> Self {
        Self::with_seed(self.file().system(), 2)
    }
}

fn are_same_sets(ours: &Points, theirs: &Points) -> bool {
    ours.len() == theirs.len() && ours.iter().all(|point| theirs.iter().any(|other| are_close(point, other)))
}

fn points_of(system: &System, points: &Value) -> Points {
    system.points_from_reader(json!({"points": points}).to_string().as_bytes(), "python").unwrap()
}

#[test]
#[ignore = "needs phc, from PHCpack"]
fn phcpack_certifies_our_components_from_tiny_residuals() {
    for (case, components, degree) in Case::standard() {
        case.export("phc");
        let residuals = case.start_residuals();
        assert!(
            residuals.len() == components * degree && residuals.iter().all(|&size| size < 1e-11),
            "{residuals:?}"
        );
        assert!(case.monodromy_certifies());
        let paths = (1..).map(|number| case.path(&format!("phc_f{number}"))).take_while(|path| path.exists());
        let factors: Vec<Points> =
            paths.map(|path| case.file().system().read_points(path).unwrap()).collect();
        assert_eq!(factors.iter().map(Vec::len).collect::<Vec<_>>(), vec![degree; components]);
        assert!(case.sets().iter().all(|set| factors.iter().any(|factor| are_same_sets(set, factor))));
    }
    let isolated = Case::new(ISOLATED);
    isolated.export("phc");
    assert_eq!(isolated.start_residuals().iter().filter(|&&size| size < 1e-14).count(), 2);
}

#[test]
#[ignore = "needs phc, from PHCpack"]
fn phcpack_notices_a_missing_or_an_inexact_point() {
    for case in [CUBIC, FOUR_COMPONENTS].map(Case::new) {
        case.lose_a_point();
        assert_eq!(case.run("--to phc -o phc").code, 1);
        assert!(!case.monodromy_certifies());
    }
    let case = Case::new(CUBIC);
    case.edit(|file| {
        let part = &mut file["sets"][0]["points"][1][0][0];
        *part = json!(part.as_f64().unwrap() + 1e-6);
    });
    case.export("phc");
    assert_eq!(
        case.start_residuals().iter().map(|&size| size > 1e-7).collect::<Vec<_>>(),
        [false, true, false]
    );
}

#[test]
#[ignore = "needs phc, from PHCpack"]
fn phcpack_tests_membership_in_a_laurent_set() {
    let case = Case::new("x^2 = y^-2*z^2");
    assert_eq!(case.run("--to phc -o phc --component 1").code, 0);
    case.write(
        "candidates",
        case.twin().run("--to phc -o -").stdout.split_once("THE SOLUTIONS :\n").unwrap().1,
    );
    let report = case.phc("-f", "1\n0\nphc\ncandidates\nout\n0\n");
    let verdicts: Vec<bool> =
        report.split("Point ").skip(1).map(|rest| rest.starts_with("lies on")).collect();
    assert_eq!(verdicts, [false, false, true, true]);
}

#[test]
#[ignore = "needs M2, from Macaulay2"]
fn macaulay2_checks_tests_and_samples_our_sets() {
    let extremes = [(Case::new(ISOLATED), 2, 1), (Case::new("variables: x, y"), 1, 1)];
    for (case, components, degree) in Case::standard().into_iter().chain(extremes) {
        case.export("m2");
        let written = |point: &Vec<Complex64>| {
            let coordinates: Vec<String> =
                point.iter().map(|x| format!("toCC({:e},{:e})", x.re, x.im)).collect();
            format!("point {{{{{}}}}}", coordinates.join(","))
        };
        let members: Vec<String> = case.twin().sets().iter().map(|set| written(&set[0])).collect();
        let script = format!(
            "setRandomSeed 1; load \"m2\"; memberPoints = {{{}}};
            check W; scan(Ws, check);
            print(dim W, degree W, Ws / degree);
            print apply(memberPoints, pt -> positions(Ws, ws -> isOn(pt, ws)));
            samplePoint = sample W;
            print all(I_*, poly -> abs sub(poly, matrix samplePoint) < 1e-8);
            print isOn(point {{apply(coordinates first memberPoints, entry -> 1.1 * entry + 0.01)}}, W);
            wrongSet = witnessSet(I, sliceMatrix, {{point {{apply(coordinates first points W, entry -> entry + 0.1)}}}});
            print(try (check wrongSet; \"passes\") else \"fails\");",
            members.join(",")
        );
        let listed = |items: Vec<String>| format!("{{{}}}", items.join(", "));
        let expected = format!(
            "({}, {}, {})\n{}\ntrue\n{}\nfails\n",
            case.file().slice().b.len(),
            components * degree,
            listed(vec![degree.to_string(); components]),
            listed((0..components).map(|component| format!("{{{component}}}")).collect()),
            case.file().system().equation_count() == 0
        );
        assert_eq!(case.macaulay2(&script), expected);
    }
}

#[test]
#[ignore = "needs M2, from Macaulay2"]
fn no_word_that_macaulay2_defines_becomes_a_variable() {
    let listing = Case::new(CUBIC)
        .macaulay2("needsPackage \"NumericalAlgebraicGeometry\"; scan(unique flatten apply(dictionaryPath, keys), print)");
    let is_name = |word: &&str| {
        word.starts_with(char::is_alphabetic) && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '\'')
    };
    let words: Vec<&str> = listing.lines().filter(is_name).collect();
    assert!(words.len() > 1000 && words.contains(&"gamma"));
    let equations: String = words.iter().map(|word| format!("; {word} = 1")).collect();
    let names = Case::new(&format!("variables: {}{equations}", words.join(", "))).export("m2");
    assert_eq!(names.iter().filter(|name| words.contains(&name.as_str())).collect::<Vec<_>>(), [""; 0]);
}

#[test]
#[ignore = "needs python3 with bertini2"]
fn bertini2_tracks_our_points_to_a_new_slice() {
    for (case, components, degree) in Case::standard() {
        let (names, file) = (case.export("bertini"), case.file());
        let found = case.python("bertini2_move.py");
        assert!(
            found["start_residual"].as_f64().unwrap() < 1e-11
                && found["end_residual"].as_f64().unwrap() < 1e-9,
            "{found}"
        );
        assert!(found["start_on_target"].as_f64().unwrap() > 1e-3);
        let moved = points_of(file.system(), &found["points"]);
        assert!(moved.len() == components * degree && moved.iter().all(|point| point.len() == names.len()));
        assert!(moved.iter().all(|point| moved.iter().filter(|other| are_close(point, other)).count() == 1));
    }
}

#[test]
#[ignore = "needs python3 with numpy"]
fn numpy_loads_the_same_doubles_and_we_load_its_arrays() {
    for (case, ..) in Case::standard() {
        case.lose_a_point();
        let marked = ["npy", "csv"].map(|format| case.run(&format!("--to {format} -o {format}")).code);
        let complete = case.twin();
        assert_eq!((marked, complete.export("npy")), ([1, 1], complete.export("csv")));
        for case in [case, complete] {
            let (file, points, found) = (case.file(), case.sets().concat(), case.python("numpy_load.py"));
            let variables = file.system().variables();
            assert_eq!(
                json!([found["type"], found["shape"]]),
                json!(["complex128", [points.len(), variables.len()]])
            );
            assert_eq!(found["names"], json!(variables));
            ["array", "table"]
                .iter()
                .for_each(|key| assert_eq!(points_of(file.system(), &found[key]), points));
            for saved in ["by_columns.npy", "pairs.npy", "complex.txt", "pairs.txt"] {
                assert_eq!(file.system().read_points(case.path(saved)).unwrap(), points, "{saved}");
            }
        }
    }
}
