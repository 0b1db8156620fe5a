//! Measures torwit beside Normaliz and PHCpack, whole process against whole process, and checks that the answers
//! agree. Run it with `cargo bench --bench peers`; add `-- degree`, `-- witness` or `-- alone` for one part.

mod inputs;
mod measure;

use std::fs;
use std::path::Path;

use measure::{Run, median, run};
use serde_json::Value;
use torwit::{InstructionSet, MasterSpace, Options, Variety};

const TORWIT: &str = env!("CARGO_BIN_EXE_torwit");
/// torwit and its peer take turns, so that a busy spell of the machine hits both.
const ROUNDS: usize = 3;

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_wanted = |part: &str| wanted.is_empty() || wanted.iter().any(|word| word == part);
    let folder = tempfile::tempdir().expect("a temporary folder");
    println!(
        "Vector instructions: {}. Times are medians of {ROUNDS} rounds.",
        InstructionSet::available()[0]
    );
    if is_wanted("degree") || is_wanted("witness") {
        println!(
            "\n| Job | Threads | Count | torwit | Memory | Peer | Peer's time | Peer's memory | Ratio |"
        );
        println!("|---|--:|--:|--:|--:|---|--:|--:|--:|");
    }
    if is_wanted("degree") {
        [(3, 6), (4, 5)].into_iter().for_each(|(m, k)| degree_beside_normaliz(folder.path(), m, k));
    }
    if is_wanted("witness") {
        witness_beside_phcpack(folder.path(), 2, 4);
    }
    if is_wanted("alone") {
        alone(folder.path());
    }
}

/// Writes the equations of W(m, k) to `system.txt`.
fn prepare(folder: &Path, m: usize, k: usize) -> Variety {
    let system = MasterSpace::new(m, k).expect("the sizes are small").system();
    fs::write(folder.join("system.txt"), system.to_string()).expect("the folder is writable");
    Variety::new(&system, &Options::new()).expect("the options are valid")
}

fn count(run: &Run, field: &str) -> u64 {
    let summary: Value = serde_json::from_str(&run.stdout).expect("--json prints JSON");
    summary[field].as_str().and_then(|count| count.parse().ok()).expect("the field is a count")
}

fn read(folder: &Path, name: &str) -> String {
    String::from_utf8_lossy(&fs::read(folder.join(name)).expect("the peer wrote its output")).into_owned()
}

fn print_comparison(job: &str, threads: usize, count: u64, peer: &str, rounds: Vec<(Run, Run)>) {
    let (ours, theirs): (Vec<Run>, Vec<Run>) = rounds.into_iter().unzip();
    let (ours, theirs) = (median(ours), median(theirs));
    println!(
        "| {job} | {threads} | {count} | {:.3} s | {:.0} MB | {peer} | {:.1} s | {:.0} MB | {:.1} |",
        ours.seconds,
        ours.megabytes,
        theirs.seconds,
        theirs.megabytes,
        theirs.seconds / ours.seconds,
    );
}

fn degree_beside_normaliz(folder: &Path, m: usize, k: usize) {
    fs::write(folder.join("cone.in"), inputs::normaliz_cone(&prepare(folder, m, k)))
        .expect("the folder is writable");
    let round = |_| {
        let ours = run(folder, TORWIT, "degree system.txt --method reverse --threads 2 --json");
        let theirs = run(folder, "normaliz", "-v --NoDescent --NoSignedDec -x=2 cone");
        assert_eq!(inputs::normaliz_multiplicity(&read(folder, "cone.out")), Some(count(&ours, "degree")));
        (ours, theirs)
    };
    let rounds: Vec<_> = (0..ROUNDS).map(round).collect();
    print_comparison(&format!("degree of W({m},{k})"), 2, count(&rounds[0].0, "degree"), "Normaliz", rounds);
}

fn witness_beside_phcpack(folder: &Path, m: usize, k: usize) {
    let variety = prepare(folder, m, k);
    let summary = torwit::witness(&variety, &Options::new()).expect("the set is small").summary;
    let round = |_| {
        let ours = run(folder, TORWIT, "witness system.txt --threads 1 -o witness.json --json");
        // phc appends to its input, and asks before it overwrites its output.
        fs::write(folder.join("sliced.phc"), inputs::phc_sliced_system(&variety, &summary.slice))
            .expect("the folder is writable");
        let theirs = run(folder, "phc", "-b -0 sliced.phc sliced.out");
        assert_eq!(inputs::phc_solution_count(&read(folder, "sliced.out")), Some(count(&ours, "points")));
        fs::remove_file(folder.join("sliced.out")).expect("the file was just read");
        (ours, theirs)
    };
    print_comparison(
        &format!("witness set of W({m},{k})"),
        1,
        summary.points,
        "PHCpack",
        (0..ROUNDS).map(round).collect(),
    );
}

/// Jobs that no peer finishes in reasonable time, once each.
fn alone(folder: &Path) {
    println!("\n| Job, run once on 2 threads | Count | Time | Memory |\n|---|--:|--:|--:|");
    for (job, m, k, command, field) in [
        ("components", 40, 40, "info system.txt", "components"),
        ("hashed degree", 3, 6, "degree system.txt --method hashed", "degree"),
        ("degree", 3, 7, "degree system.txt --method reverse", "degree"),
        ("witness set", 3, 4, "witness system.txt -o witness.json", "points"),
        ("witness set", 4, 4, "witness system.txt -o witness.json", "points"),
    ] {
        prepare(folder, m, k);
        let ours = run(folder, TORWIT, &format!("{command} --threads 2 --json"));
        println!(
            "| {job} of W({m},{k}) | {} | {:.2} s | {:.0} MB |",
            count(&ours, field),
            ours.seconds,
            ours.megabytes
        );
    }
}
