//! Measures torwit beside Normaliz, PHCpack and Macaulay2, and checks that the answers agree.
//!
//! Run it with `cargo bench --bench peers`. Add `--` and any of `degree`, `witness`, `scaling`, `growth` or `alone`
//! for some parts only. A run of the first two together redraws `docs/benchmarks.svg`.

mod chart;
mod comparisons;
mod inputs;
mod machine;
mod measure;
mod profiles;
mod shapes;

use std::path::Path;

use torwit::InstructionSet;

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_wanted = |part: &str| wanted.is_empty() || wanted.iter().any(|word| word == part);
    let folder = tempfile::tempdir().expect("a temporary folder");
    let (folder, mut ratios) = (folder.path(), Vec::new());
    println!("Vector instructions: {}.", InstructionSet::available()[0]);
    if is_wanted("degree") {
        ratios.extend(comparisons::degrees(folder));
    }
    if is_wanted("witness") {
        ratios.extend(comparisons::witness_sets(folder));
    }
    if is_wanted("degree") && is_wanted("witness") {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/benchmarks.svg");
        std::fs::write(path, chart::bars(&ratios)).expect("the docs are writable");
    }
    for (part, run) in [
        ("scaling", profiles::scaling as fn(&Path)),
        ("growth", profiles::growth),
        ("alone", profiles::alone),
    ] {
        if is_wanted(part) {
            run(folder);
        }
    }
}
