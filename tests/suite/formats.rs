//! Systems in every input format.

mod constants;
mod limits;
mod matrices;
mod programs;
mod round_trips;
mod saved_forms;
mod styles;
mod typed;
mod typeset;

use torwit::{Format, Options, System, Variety};

/// Reads `text` as a file called `name`, and checks that its native text is the same system.
fn read(name: &str, text: impl AsRef<[u8]>) -> System {
    checked(System::from_reader(text.as_ref(), name))
}

fn read_as(format: Format, text: &str) -> System {
    checked(System::from_reader_as(text.as_bytes(), "input", format))
}

fn checked(outcome: Result<System, torwit::Error>) -> System {
    let system = outcome.unwrap_or_else(|error| panic!("{error}"));
    let again: System = system.to_string().parse().unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(outline(&again), outline(&system));
    system
}

/// The variables, a colon, and the equations.
fn outline(system: &System) -> String {
    format!("{}: {}", system.variables().join(" "), system.equations().collect::<Vec<_>>().join(", "))
}

/// The dimension, the number of components and the degree.
fn answer(system: &System) -> (Option<usize>, u64, u64) {
    let variety = Variety::new(system, &Options::new()).unwrap();
    let degree = crate::checks::degree(&variety, &Options::new());
    (variety.dimension(), variety.components().to_u64().unwrap(), degree)
}

/// Checks rows of a text, its outline, and a part of its notes; `""` stands for no note at all.
fn assert_readings(read: impl Fn(&str) -> Result<System, torwit::Error>, format: Format, rows: &[[&str; 3]]) {
    let failure = |[text, expected, note]: &[&str; 3]| {
        let system = match read(text) {
            Ok(system) => checked(Ok(system)),
            Err(error) => return Some(format!("{text}\n{error}")),
        };
        let notes = system.notes().join("\n");
        let is_right =
            outline(&system) == *expected && notes.contains(note) && notes.is_empty() == note.is_empty();
        (!is_right || system.format() != Some(format))
            .then(|| format!("{text}\ngave {:?} {}\n{notes}", system.format(), outline(&system)))
    };
    let failures: Vec<String> = rows.iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

/// As [`assert_readings`], for texts whose content must show their format.
fn assert_detected(format: Format, rows: &[[&str; 3]]) {
    assert_readings(|text| System::from_reader(text.as_bytes(), "input"), format, rows);
}

/// Checks rows of a text and a part of the cause for which it is refused.
fn assert_refused(format: Option<Format>, rows: &[[&str; 2]]) {
    let failure = |[text, cause]: &[&str; 2]| {
        let outcome = match format {
            Some(format) => System::from_reader_as(text.as_bytes(), "input", format),
            None => System::from_reader(text.as_bytes(), "input"),
        };
        let shown: String = text.chars().take(200).collect();
        match outcome {
            Err(torwit::Error::Parse(fault)) if fault.cause.contains(cause) => None,
            Err(error) => Some(format!("{shown}\nwanted `{cause}`: {error}")),
            Ok(system) => Some(format!("{shown}\ngave {} {:?}", outline(&system), system.notes())),
        }
    };
    let failures: Vec<String> = rows.iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}
