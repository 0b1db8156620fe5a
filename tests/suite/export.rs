//! Witness sets in the formats of other programs.

mod command;
mod contents;
mod evaluate;
mod names;
mod pages;
pub mod peers;
mod points;

use std::fs;
use std::path::PathBuf;

use serde_json::{Value, json};
use tempfile::TempDir;
use torwit::{Complex64, MasterSpace, Options, System, Variety, WitnessFile};

use crate::command::{Done, TORWIT, finish};

const CUBIC: &str = "variables: x, y, z; y = x^2; z = x^3";
const OVERDETERMINED: &str = "variables: x, y, z; x*z = y^2; x^3*z = y^3; y = x^2; 0 = 0; z = x*y; z = x^3";
const LAURENT: &str = "variables: x, y, z, unused; (1 + 2*I)*y = 3/4*x^-2; 0.5*z*x^-1 = -I*y";
const FOUR_COMPONENTS: &str = "x^4 = y^4*z^8";
const ISOLATED: &str = "x^2 = -3; y = x; x*y = -3";
/// Names that one target or another takes for a constant, a keyword, its own variable, or part of another name.
const AWKWARD: &str =
    "variables: e, I, i1, zz1, ss1, α, alpha, y', x[1,-2], x, x_1, x_(1,2), u1, u10, s, t, f, f1, \
    R, W, F, Pi, pi, ii, im, degree, point, end, END, sin, v, k_on, 变
    I = 2*e; i1 = -e; zz1 = e^2; ss1 = 1/2; α = e*x; alpha = -x; y' = e; x[1,-2] = x; x_1 = 2; x_(1,2) = x/2
    u1 = e; u10 = -1; s = x; t = e; f = 1; f1 = x; R = e; W = x; F = 2; Pi = e; pi = x; ii = -e; im = x
    degree = e; point = x; end = 1; END = e; sin = x; v = e; k_on = x; 变 = e";

type Points = Vec<Vec<Complex64>>;

/// A folder that holds the witness file `w.json`.
struct Case {
    folder: TempDir,
}

impl Case {
    fn new(system: &str) -> Self {
        Self::with_seed(&system.parse().unwrap(), Options::DEFAULT_SEED)
    }

    fn with_seed(system: &System, seed: u64) -> Self {
        let (case, options) = (Self { folder: tempfile::tempdir().unwrap() }, Options::new().seed(seed));
        let variety = Variety::new(system, &options).unwrap();
        assert!(torwit::write_witness_file(&variety, &options, case.path("w.json")).unwrap().is_complete());
        case
    }

    /// The systems that every target must take, each with its number of components and their degree.
    fn standard() -> Vec<(Self, usize, usize)> {
        let master_space = MasterSpace::new(2, 2).unwrap().system().to_string();
        let answers = [
            (&*master_space, 1, 14),
            (OVERDETERMINED, 1, 3),
            (LAURENT, 1, 3),
            (FOUR_COMPONENTS, 4, 3),
            (AWKWARD, 1, 3),
        ];
        answers.map(|(system, components, degree)| (Self::new(system), components, degree)).into()
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    fn file(&self) -> WitnessFile {
        WitnessFile::open(self.path("w.json")).unwrap()
    }

    fn sets(&self) -> Vec<Points> {
        let file = self.file();
        (0..file.sets().len()).map(|set| file.points(set).map(Result::unwrap).collect()).collect()
    }

    fn edit(&self, change: impl FnOnce(&mut Value)) {
        let mut contents = serde_json::from_str(&self.read("w.json")).unwrap();
        change(&mut contents);
        self.write("w.json", contents.to_string());
    }

    fn lose_a_point(&self) {
        self.edit(|file| {
            file["sets"][0]["points"].as_array_mut().unwrap().pop();
            (file["complete"], file["certified"]) = (json!(false), json!(false));
        });
    }

    fn run(&self, arguments: &str) -> Done {
        finish(
            assert_cmd::Command::new(TORWIT).current_dir(&self.folder),
            &format!("export w.json {arguments}"),
            "",
        )
    }

    /// Exports to the path that is named like the format, and returns the names of the variables there.
    fn export(&self, format: &str) -> Vec<String> {
        let summary = self.run(&format!("--to {format} -o {format} --json")).json();
        serde_json::from_value(summary["variables"].clone()).unwrap()
    }
}
