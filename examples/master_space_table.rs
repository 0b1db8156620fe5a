//! The master spaces W(m, k) for 1 ≤ m ≤ k ≤ N, as a Markdown table. N is 8 unless it is given.
//! Run it with `cargo run --release --example master_space_table [N]`.

use std::io::{self, Write};

use torwit::{MasterSpace, Method, Options, Variety};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let largest: usize = std::env::args().nth(1).map_or(Ok(8), |text| text.parse())?;
    let options = Options::new().method(Method::Matchings);
    let mut out = io::stdout();
    writeln!(out, "| m | k | Dimension | Components | Degree |\n|--:|--:|--:|--:|--:|")?;
    for m in 1..=largest {
        for k in m..=largest {
            let variety = Variety::new(&MasterSpace::new(m, k)?.system(), &options)?;
            let dimension = variety.dimension().ok_or("a master space is never empty")?;
            let degree = torwit::degree(&variety, &options)?.degree;
            writeln!(out, "| {m} | {k} | {dimension} | {} | {degree} |", variety.components())?;
        }
    }
    Ok(())
}
