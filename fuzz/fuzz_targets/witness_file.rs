//! The witness file, and the points of each of its sets.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(file) = torwit::WitnessFile::from_reader(bytes, "input") else { return };
    let variables = file.system().variables().len();
    for set in 0..file.sets().len() {
        assert!(file.points(set).flatten().all(|point| point.len() == variables));
    }
});
