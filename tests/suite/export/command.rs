//! `torwit export`: its summaries, its refusals, and what it leaves on the disk.

use std::fs;

use serde_json::json;

use super::{CUBIC, Case, FOUR_COMPONENTS, ISOLATED};
use crate::command::run;

const SOLVERS: [&str; 4] = ["phc", "m2", "bertini", "julia"];
const FORMATS: [&str; 6] = ["phc", "m2", "bertini", "julia", "npy", "csv"];

impl Case {
    fn listing(&self, folder: &str) -> String {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names.join(" ")
    }

    /// The file, or the first file of the folder.
    fn main_text(&self, path: &str) -> String {
        let path = self.path(path);
        String::from_utf8_lossy(&fs::read(if path.is_dir() { path.join("input") } else { path }).unwrap())
            .into()
    }

    fn refuses(&self, arguments: &str, cause: &str) {
        let (before, done) = (self.listing(""), self.run(arguments));
        assert!(
            done.code == 2 && done.stdout.is_empty() && done.stderr.contains(cause),
            "{arguments}: {}",
            done.stderr
        );
        assert_eq!(self.listing(""), before);
    }
}

#[test]
fn the_summaries_say_what_was_written() {
    let case = Case::new("e^2 = y^4");
    let expected = json!({"format": "phc", "file": "out", "files": [], "points": "2",
        "sets": [{"component": "1", "points": "2"}], "complete": true,
        "variables": ["v_e", "y"], "renamed": {"e": "v_e"}, "notes": []});
    assert_eq!(case.run("--to phc -o out --component 1 --json").json(), expected);
    assert_eq!(case.file().system().read_points(case.path("out")).unwrap(), case.sets()[1]);
    assert!(case.read("out").contains("Points 1 to 2 lie on component 1.\n"));
    assert!(case.run("--to phc -o out").stdout.ends_with("file        out\nrenamed     e to v_e\n"));
    assert!(case.read("out").contains("Points 1 to 4 lie on components 0 to 1 in turn, 2 on each.\n"));
    let layout = "columns     e, y\nrows        2 for component 0, 2 for component 1\n";
    assert!(case.run("--to npy -o out").stdout.ends_with(layout));
    case.refuses("--to csv -o out --component 2", "no set for component 2; its sets run from 0 to 1");
}

#[test]
fn streams_carry_the_same_bytes_as_files() {
    let case = Case::new("y = e^3");
    case.export("phc");
    let piped = run("export - --to phc -o - --json", &case.read("w.json"));
    assert_eq!((piped.code, piped.stdout), (0, case.read("phc")));
    assert_eq!(piped.stderr, "note: renamed: e to v_e\n");
    case.refuses("--to bertini -o -", "name a folder");
}

#[test]
fn many_points_keep_their_order_on_any_number_of_threads() {
    let case = Case::new("x^2 = y^2");
    let point = |index: u32| json!([[f64::from(index + 1), 0.5], [1.0 / f64::from(index + 1), -2.0]]);
    case.edit(|file| {
        file["sets"][0]["points"] = (0..20_001).map(point).collect();
        file["sets"][1]["points"] = (70..20_071).map(point).collect();
    });
    let [one, three] = [1, 3].map(|threads| case.run(&format!("--to phc -o - --threads {threads}")).stdout);
    assert!(one == three);
    let numbers = one
        .lines()
        .filter_map(|line| line.strip_prefix("solution ")?.strip_suffix(" :")?.parse::<u32>().ok());
    assert!(numbers.eq(1..40_003));
    assert!(case.file().system().points_from_reader(one.as_bytes(), "phc").unwrap() == case.sets().concat());
}

#[test]
fn an_incomplete_set_is_written_marked_and_ends_in_status_1() {
    let case = Case::new(CUBIC);
    for format in FORMATS {
        case.export(format);
        assert!(!case.main_text(format).to_lowercase().contains("incomplete"));
    }
    case.lose_a_point();
    for format in FORMATS {
        let done = case.run(&format!("--to {format} -o {format}"));
        assert!(
            done.code == 1 && done.stdout.contains("complete    NO") && done.stderr.contains("incomplete")
        );
        assert!(case.main_text(format).to_lowercase().contains("incomplete"), "{format}");
    }
    assert_eq!(case.run("--to csv -o -").code, 1);
    for path in ["phc", "bertini/start", "npy", "csv"] {
        assert_eq!(case.file().system().read_points(case.path(path)).unwrap(), case.sets()[0]);
    }
}

#[test]
fn sets_of_unequal_size_are_incomplete_whatever_the_file_says() {
    let case = Case::new(FOUR_COMPONENTS);
    case.edit(|file| file["sets"][1]["points"] = json!([]));
    assert_eq!(case.run("--to bertini -o out").code, 1);
    let remarks = "Points 1 to 3 lie on component 0.\n% Points 4 to 9 lie on components 2 to 3 in turn";
    assert!(case.read("out/input").contains("INCOMPLETE") && case.read("out/input").contains(remarks));
}

#[test]
fn what_a_solver_cannot_hold_is_refused_but_still_goes_into_a_table() {
    for (system, formats, cause, rows) in [
        ("x = 1; x = 2", &SOLVERS[..], "the solution set is empty", 0),
        ("x*y", &SOLVERS, "the solution set is empty", 0),
        ("1 = 1", &SOLVERS, "no variables", 1),
        ("variables: x, y", &SOLVERS[2..], "an equation other than 0 = 0", 1),
        (
            "x = 10^200; y = 10^200; x*y = 10^400",
            &SOLVERS,
            "coefficients of equation 3 is outside the range",
            1,
        ),
        ("x = 10^200; y = 10^200; x^3 = y^3", &SOLVERS, "a term of equation 3 leaves the range", 1),
        ("x = 1; y = x^(2^70)", &SOLVERS, "degree of equation 2 passes its limit", 1),
        ("x = 1; y = x^-100000", &SOLVERS[..1], "its limit of 100000", 1),
    ] {
        let case = Case::new(system);
        formats.iter().for_each(|format| case.refuses(&format!("--to {format} -o out"), cause));
        assert_eq!(case.run("--to csv -o -").stdout.lines().count(), 1 + rows, "{system}");
        case.export("npy");
        assert_eq!(case.file().system().read_points(case.path("npy")).unwrap(), case.sets().concat());
    }
    let case = Case::new(CUBIC);
    case.edit(|file| file["equations"] = json!(["y - x^2"]));
    case.refuses("--to m2 -o out", "the equations give dimension 2, but the slice is for dimension 1");
}

#[test]
fn what_may_trouble_a_solver_is_noted() {
    let notes = |system, format| {
        Case::new(system).run(&format!("--to {format} -o out --json")).json()["notes"].to_string()
    };
    assert!(notes("y = 10^30*x^2; z = 1/x", "m2").contains("may take for infinity or 0"));
    assert!(notes("y = 2.0*x; x = 0.500000000001*y", "m2").contains("agree with each other only to 2.0e-12"));
    assert!(notes(ISOLATED, "phc").contains("in dimension 0"));
    assert_eq!(notes(CUBIC, "phc"), "[]");
}

#[test]
fn a_folder_keeps_unrelated_files_and_no_stale_ones() {
    let case = Case::new(CUBIC);
    case.export("bertini");
    case.write("bertini/member_points", "mine");
    assert_eq!(
        case.listing("bertini"),
        "input input_move input_sliced input_target member_points start witness_data"
    );
    case.write("w.json", Case::new(ISOLATED).read("w.json"));
    case.export("bertini");
    assert_eq!(case.listing("bertini"), "input input_sliced member_points start witness_data");
    assert_eq!(
        (case.read("bertini/member_points"), case.listing("")),
        ("mine".into(), "bertini w.json".into())
    );

    for name in ["start", "input"] {
        case.write(name, "mine");
        case.refuses("--to bertini -o .", &format!("{name}: this is not from an earlier export"));
        assert_eq!(case.read(name), "mine");
    }
}

#[test]
fn a_fault_in_the_last_point_leaves_the_earlier_output() {
    let case = Case::new(FOUR_COMPONENTS);
    let before = FORMATS.map(|format| (case.export(format), case.main_text(format)).1);
    let files = case.listing("bertini");
    case.edit(|file| file["sets"][3]["points"][2] = json!([[1.0, 0.0]]));
    for (format, text) in FORMATS.iter().zip(before) {
        case.refuses(
            &format!("--to {format} -o {format} --seed 2"),
            "a point has a coordinate for each variable",
        );
        case.refuses(&format!("--to {format} -o new"), "w.json:1:");
        assert_eq!(case.main_text(format), text);
    }
    case.refuses("--to csv -o -", "w.json:1:");
    assert_eq!(case.listing("bertini"), files);
}

#[test]
fn an_unusable_destination_is_refused() {
    let case = Case::new(CUBIC);
    case.refuses("--to csv -o .", "this is a folder");
    case.refuses("--to csv -o new/", "this is a folder");
    case.refuses("--to csv -o missing/out", "there is no folder missing");
    case.refuses("--to bertini -o missing/out", "there is no folder missing");
    case.refuses("--to bertini -o w.json", "is not a folder");
    case.refuses("--to csv -o ./w.json", "would replace its own witness file");
}
