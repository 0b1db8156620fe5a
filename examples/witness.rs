//! From a system to its witness points. Run it with `cargo run --release --example witness [FILE]`.

use torwit::{Options, System, Variety};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let system: System = match std::env::args_os().nth(1) {
        Some(path) => System::read(path)?,
        None => "x^2 = y^2*z^4".parse()?,
    };
    let options = Options::new().seed(7);
    let variety = Variety::new(&system, &options)?;
    let Some(dimension) = variety.dimension() else {
        println!("Every solution has a zero coordinate.");
        return Ok(());
    };
    let witness = torwit::witness(&variety, &options)?;
    println!("dimension {dimension}, components {}, degree {}", variety.components(), witness.summary.degree);
    for set in &witness.sets {
        println!("component {}", set.component);
        for point in &set.points {
            let coordinates: Vec<String> = point.iter().map(|x| format!("{x:.4}")).collect();
            println!("  {}", coordinates.join("  "));
        }
    }
    if witness.summary.is_complete() { Ok(()) } else { Err("some points are missing".into()) }
}
