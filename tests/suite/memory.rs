//! Large inputs under a cap on the address space: each ends with an answer or a refusal.
#![cfg(target_os = "linux")]

use std::fs;
use std::path::Path;

use serde_json::json;

use crate::command::{Done, TORWIT, finish, run, run_in};

const COUNT: usize = 20_000;

/// With few threads and arenas, whose stacks and heaps count against the cap too.
fn capped(megabytes: usize, folder: &Path, arguments: &str, input: &str) -> Done {
    let script = format!("ulimit -v {}; exec \"$0\" \"$@\"", megabytes << 10);
    let mut shell = assert_cmd::Command::new("sh");
    shell.args(["-c", &script, TORWIT]).current_dir(folder).env("MALLOC_ARENA_MAX", "1");
    finish(shell.env("RAYON_NUM_THREADS", "2"), arguments, input)
}

#[track_caller]
fn assert_refused(done: &Done, cause: &str) {
    assert!(done.code == 2 && done.stderr.contains(cause), "{}: {}", done.code, done.stderr);
}

#[test]
fn sets_of_huge_dimension_get_an_answer_or_a_refusal() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &str, input: &str| capped(2000, folder.path(), arguments, input);
    let variables: Vec<String> = (0..COUNT).flat_map(|at| [format!("x{at}"), format!("y{at}")]).collect();
    for (parabolas, cause) in [(1, "not enough memory: a slice of"), (COUNT, "too many to list")] {
        let variables = &variables[..COUNT.max(2 * parabolas)];
        let equations: Vec<String> = (0..parabolas).map(|at| format!("x{at} - y{at}^2")).collect();
        let system = format!("variables: {}; {}", variables.join(", "), equations.join("; "));
        assert_refused(&run("witness -", &system), cause);
        let file = json!({
            "format": "torwit-witness", "version": 1, "variables": variables, "equations": equations,
            "dimension": variables.len() - parabolas, "components": "1", "degree": "2", "slice": {"a": [], "b": []},
            "sets": [{"component": "0", "points": []}], "complete": false, "certified": false,
        });
        fs::write(folder.path().join("file"), file.to_string()).unwrap();
        let points = run("sample file", "").stdout;
        assert_eq!(run("member file -", &points).stdout, "point 0: on component 0\n");
        assert_refused(&run("move file -o moved", ""), "cannot be moved");
        assert_eq!(run("verify file", "").code, 1);
    }
}

#[test]
fn a_long_chain_of_squares_has_its_degree_in_little_memory() {
    let chain: String = (0..10_000).map(|at| format!("x{at} = 3*x{}^2\n", at + 1)).collect();
    let degree =
        |system: &str| capped(250, Path::new("."), "degree - --json", system).json()["degree"].clone();
    let power = dashu_int::UBig::ONE << 10_000;
    assert_eq!(degree(&chain), power.to_string());
    // The segment from −2^10000 to 2^10000, times that from 0 to 3.
    assert_eq!(degree(&format!("{chain}x0*y = 1; u = v^3")), (power * 6u8).to_string());
    assert_refused(
        &capped(250, Path::new("."), "witness -", &chain),
        "at least 18446744073709551615 witness points",
    );
}

#[test]
fn a_failed_allocation_is_a_refusal() {
    let system: String = (0..20 * COUNT).map(|at| format!("x{at} = y{at}^2\n")).collect();
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("system"), system).unwrap();
    assert_refused(&capped(100, folder.path(), "info system", ""), "more bytes failed");
}

#[test]
fn threads_that_cannot_start_are_a_refusal() {
    let script =
        "ulimit -v 1000000; echo 'x = y^2' | RAYON_NUM_THREADS=4 RUST_MIN_STACK=2000000000 \"$0\" \"$@\"";
    for arguments in ["degree -", "degree - --threads 4"] {
        let done = finish(assert_cmd::Command::new("sh").args(["-c", script, TORWIT]), arguments, "");
        assert_refused(&done, "cannot start");
    }
}

/// Neither the parsed points nor the answers would fit.
#[test]
fn member_keeps_only_the_text_of_its_points() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(run_in(folder.path(), "witness - -o file", "variables: x, y; y = x^2").code, 0);
    let count = 600_000;
    let lists = [
        "0,1\r\n".repeat(count),
        format!("{{\"points\": [{}]}}", "[0,1],".repeat(count)),
        format!("{count}\n{}", "0 0\n1 0\n".repeat(count)),
    ];
    for list in lists {
        fs::write(folder.path().join("points"), list).unwrap();
        let done = capped(64, folder.path(), "member file points --json", "");
        assert_eq!((done.code, done.stdout.matches("outside_torus").count()), (0, count), "{}", done.stderr);
    }
}

#[test]
fn a_late_fault_in_a_long_list_comes_before_any_answer() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("file"), run("witness - --json", "variables: x, y; y = x^2").stdout)
        .unwrap();
    let done = run_in(folder.path(), "member file -", &format!("[{}[1]]", "[2, 4],\n".repeat(COUNT)));
    assert_refused(&done, "<stdin>:20001:1: a point has a coordinate for each variable");
    assert_eq!(done.stdout, "");
}
