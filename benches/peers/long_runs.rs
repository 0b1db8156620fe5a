//! What checkpoints, shards and ranks cost.

use std::fs;
use std::path::Path;

use crate::measure::{FOR_PERCENTAGES, TORWIT, in_turns, master_space, run, torwit};

pub fn overheads(folder: &Path) {
    println!(
        "\n| Job | 2 threads | With a checkpoint | More by | 2 ranks of 1 thread | More by |\n|---|--:|--:|--:|--:|--:|"
    );
    let jobs = [
        ("degree of W(3,7)", 3, 7, "degree system.txt --method reverse"),
        ("witness set of W(3,4)", 3, 4, "witness system.txt -o witness.json"),
    ];
    for (job, m, k, command) in jobs {
        master_space(folder, m, k);
        let plain = || torwit(folder, &format!("{command} --threads 2"));
        let recorded = || {
            let done = torwit(folder, &format!("{command} --threads 2 --checkpoint saved"));
            fs::remove_dir_all(folder.join("saved")).expect("the run made the folder");
            done
        };
        let on_ranks = || match cfg!(feature = "mpi") {
            true => run(folder, "mpiexec", &format!("-n 2 {TORWIT} {command} --threads 1 --json")),
            false => plain(),
        };
        let [plain, recorded, on_ranks] =
            in_turns(FOR_PERCENTAGES, [&plain, &recorded, &on_ranks]).map(|run| run.seconds);
        let beside = |seconds: f64| format!("{seconds:.2} s | {:.1}%", 100.0 * (seconds / plain - 1.0));
        let on_ranks = if cfg!(feature = "mpi") { beside(on_ranks) } else { "not built |".into() };
        println!("| {job} | {plain:.2} s | {} | {on_ranks} |", beside(recorded));
    }
    master_space(folder, 4, 5);
    println!("\n| Shards of W(4,5) | Mean cells | Largest, over the mean |\n|--:|--:|--:|");
    for count in [7, 64, 1000] {
        let cells = |number| {
            let command =
                format!("degree system.txt --method reverse --threads 1 --shard {number}/{count} -o part");
            torwit(folder, &command).number("cell_count")
        };
        let cells: Vec<f64> = (1..=count).map(cells).collect();
        let mean = cells.iter().sum::<f64>() / f64::from(count);
        println!("| {count} | {mean:.0} | {:.2} |", cells.iter().copied().fold(0.0, f64::max) / mean);
    }
}
