//! Inputs in the manner of textbooks, papers and other programs, with their answers.

use torwit::{Error, Reader};

use super::{answer, checked};
use crate::command::run;

#[test]
fn no_typed_input_is_misread() {
    let cases: Vec<&str> = include_str!("typed.cases").split("\n=== ").skip(1).collect();
    let failure = |case: &&str| {
        let (header, text) = case.split_once('\n').unwrap();
        let (name, rest) = header.split_once(' ').unwrap();
        let format = rest.split_once(' ').and_then(|(key, expected)| Some((key.parse().ok()?, expected)));
        let (reader, expected) = format
            .map_or((Reader::new(), rest), |(format, expected)| (Reader::new().format(format), expected));
        let found = match reader.read_stream(text.as_bytes(), name) {
            Err(Error::Parse(fault))
                if expected.strip_prefix("refused: ").is_some_and(|part| fault.cause.contains(part)) =>
            {
                return None;
            }
            Err(error) => error.to_string(),
            system => match answer(&checked(system)) {
                (Some(dimension), components, degree) => format!("{dimension}/{components}/{degree}"),
                _ => "empty".to_owned(),
            },
        };
        (found != expected).then(|| format!("{case}\ngave {found}"))
    };
    let failures: Vec<String> = cases.iter().filter_map(failure).collect();
    assert!(cases.len() > 100 && failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn notes_stand_in_the_summary_where_nothing_hides_them() {
    let done = run("degree - -q", "xz - y^2");
    assert!(done.stdout.contains("note        letters that touch, as in `xz`") && done.stderr.is_empty());
}

#[test]
fn commands_for_witness_files_say_what_to_do_with_a_system() {
    for command in ["sample -", "export - --to csv -o -", "verify -", "member - points.txt"] {
        let done = run(command, "y = x^2");
        assert!(done.code == 2 && done.stderr.contains("torwit witness"), "{command}: {}", done.stderr);
    }
}

#[test]
fn outputs_follow_their_extension_and_printed_points_read_back() {
    let folder = tempfile::tempdir().unwrap();
    let [stored, table, samples] =
        ["w.json", "w.csv", "s.csv"].map(|name| folder.path().join(name).display().to_string());
    let system = "y = sqrt(2)*x^2";
    [&stored, &table]
        .iter()
        .for_each(|path| assert_eq!(run(&format!("witness - -o {path}"), system).code, 0));
    assert_eq!(run(&format!("sample {stored} -n 2 -o {samples}"), "").code, 0);
    for path in [&table, &samples] {
        assert!(std::fs::read_to_string(path).unwrap().starts_with("component,"));
        assert_eq!(run(&format!("member {stored} {path}"), "").stdout.matches("on component 0").count(), 2);
    }
    let printed = run("witness -", system).stdout;
    let first = run(&format!("member {stored} -"), &printed).stdout;
    let advice =
        first.lines().filter_map(|line| line.split_once("pass ")).map(|(_, advice)| advice).min().unwrap();
    assert_eq!(
        run(&format!("member {stored} - {advice}"), &printed).stdout.matches("on component 0").count(),
        2
    );
}

/// The line that a refusal prints must make Macaulay2 print something that is read, free variables included.
#[test]
#[ignore = "needs Macaulay2"]
fn the_advice_for_macaulay2_works() {
    let script = "R = QQ[t,x,y,u_(1,2)]\nI = ideal(x - t^2, 2*y - t^3)\nJ = eliminate(t, I)\n";
    let refusal = torwit::System::from_reader(script.as_bytes(), "a.m2").unwrap_err().to_string();
    let advice = refusal.lines().next().unwrap().split_once("prints:").unwrap().1;
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), format!("{script}{advice}\n")).unwrap();
    let printed = std::process::Command::new("M2").arg("--script").arg(file.path()).output().unwrap().stdout;
    assert_eq!(answer(&super::read("printed", printed)), (Some(3), 1, 3));
}
