//! All components in affine space: beside Macaulay2's package Binomials, and where that cannot follow.

use std::path::Path;

use crate::comparisons::{header, row};
use crate::measure::{FOR_FACTORS, Run, in_turns, master_space, run, torwit, write};

pub fn components(folder: &Path) {
    header("Job", "Macaulay2");
    let variety = master_space(folder, 3, 3);
    // An underscore is an operator there.
    let [variables, equations] =
        [variety.system().variables().to_vec(), variety.system().equations().collect()]
            .map(|texts| texts.join(", ").replace('_', ""));
    let script = format!(
        "needsPackage \"Binomials\"\nR = QQ[{variables}]\nI = ideal({equations})\n\
         timed = elapsedTiming binomialMinimalPrimes(I, Verbose => false)\nprint(timed#0, #(timed#1))\n"
    );
    write(folder, "primes.m2", script);
    let ours = || torwit(folder, "degree system.txt --affine --threads 1");
    let components = ours().field("components");
    let theirs = || {
        let whole = run(folder, "M2", "--script primes.m2");
        let (seconds, primes) =
            whole.stdout.trim().trim_matches(['(', ')']).split_once(", ").expect("the script prints a pair");
        assert_eq!(primes, components);
        Run { seconds: seconds.parse().expect("that is a number"), ..whole }
    };
    row("components of W(3,3)".into(), &components, in_turns(FOR_FACTORS, [&ours, &theirs]));

    println!("\n| Job | Components | One thread | Memory |\n|---|--:|--:|--:|");
    let alone = |job: String| {
        let [run] = in_turns(FOR_FACTORS, [&ours]);
        println!("| {job} | {} | {:.3} s | {:.0} MB |", run.field("components"), run.seconds, run.megabytes);
    };
    for (m, k) in [(3, 4), (4, 4)] {
        master_space(folder, m, k);
        alone(format!("W({m},{k})"));
    }
    for (rows, columns) in [(6, 6), (2, 25)] {
        let corners = (1..rows).flat_map(|i| (1..columns).map(move |j| (i - 1, j - 1, i, j)));
        let minors = corners.map(|(a, b, i, j)| format!("x{a}_{b}*x{i}_{j} - x{a}_{j}*x{i}_{b}\n"));
        write(folder, "system.txt", minors.collect::<String>());
        alone(format!("adjacent minors of a {rows}×{columns} matrix"));
    }
}
