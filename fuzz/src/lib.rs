//! What the fuzz targets require of a reader, besides that it neither panics, hangs nor exhausts the memory.

use torwit::{Error, Format, System};

/// Reads `bytes` in each of the formats.
pub fn read_as(bytes: &[u8], formats: &[Format]) {
    for &format in formats {
        check(System::from_reader_as(bytes, "input", format));
    }
}

/// A system must print as native text that reads back as itself, and a refusal must have a place.
pub fn check(outcome: Result<System, Error>) {
    match outcome {
        Ok(system) => match system.to_string().parse::<System>() {
            Ok(again) => {
                assert_eq!(again.variables(), system.variables());
                assert!(again.equations().eq(system.equations()), "{system}\n{again}");
            }
            Err(error) => assert!(error.to_string().contains("limit"), "{error}\n{system}"),
        },
        Err(Error::Parse(fault)) => assert!(fault.line > 0 && fault.column > 0 && !fault.cause.is_empty()),
        Err(other) => panic!("{other}"),
    }
}
