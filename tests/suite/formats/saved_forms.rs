//! One system in every format, and every file as editors, mail and PDF viewers leave it.

use std::fs;
use std::path::Path;

use torwit::{Format, System};

use super::{answer, outline, read};
use crate::command;

/// The twisted cubic: the extension of its file, its format, and the marks of a comment.
const FILES: [(&str, Format, [&str; 2]); 16] = [
    ("txt", Format::Native, ["#", ""]),
    ("phc", Format::Phcpack, ["#", ""]),
    ("input", Format::Bertini, ["%", ""]),
    ("m2", Format::Macaulay2, ["--", ""]),
    ("sing", Format::Singular, ["//", ""]),
    ("wl", Format::Mathematica, ["(*", "*)"]),
    ("mpl", Format::Maple, ["#", ""]),
    ("py", Format::Python, ["#", ""]),
    ("jl", Format::Julia, ["#", ""]),
    ("magma", Format::Magma, ["//", ""]),
    ("ms", Format::Msolve, ["#", ""]),
    ("gfan", Format::Gfan, ["#", ""]),
    ("lat", Format::Lattice4ti2, ["#", ""]),
    ("mat", Format::Matrix4ti2, ["#", ""]),
    ("in", Format::Normaliz, ["/*", "*/"]),
    ("json", Format::Json, ["", ""]),
];

fn cubic(extension: &str) -> String {
    let name =
        if extension == "txt" { "twisted-cubic.txt".into() } else { format!("formats/cubic.{extension}") };
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(name)).unwrap()
}

#[test]
fn every_format_gives_the_same_answer_and_a_witness_set() {
    for (extension, format, _) in FILES {
        let text = cubic(extension);
        let system = read(&format!("cubic.{extension}"), &text);
        assert_eq!(
            (system.format(), answer(&system), system.notes()),
            (Some(format), (Some(1), 1, 3), &[][..])
        );
        if !matches!(format, Format::Lattice4ti2 | Format::Matrix4ti2) {
            assert_eq!(read("unnamed", &text).format(), Some(format));
        }
        let witness = command::run(&format!("witness - --from {} --json", format.key()), &text).stdout;
        assert!(witness.contains("\"complete\": true"), "{format}: {witness}");
        assert_eq!(outline(&read("witness.json", witness)), outline(&system));
    }
}

fn saved_forms(text: &str, format: Format, [open, close]: [&str; 2]) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{FEFF}{text}");
    let mut forms: Vec<(&str, Vec<u8>)> = vec![
        ("byte-order mark", marked.clone().into()),
        ("UTF-16", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16, big-endian", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("UTF-16 without a mark", text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", text.replace(' ', "\t").into()),
        ("no-break spaces", text.replace(' ', "\u{A0}").into()),
        ("blank lines", format!("\n \n{}", text.replace('\n', " \n\n")).into()),
        ("no last line end", text.trim_end().into()),
        ("typeset minus", text.replace(" - ", " − ").replace(" -2", " −2").into()),
    ];
    if format == Format::Json {
        forms.push(("trailing separator", text.replace("1]\n", "1,],\n").into()));
        return forms;
    }
    let has_polynomials = !matches!(format, Format::Lattice4ti2 | Format::Matrix4ti2 | Format::Normaliz);
    forms.extend([
        (
            "code page",
            [open.as_bytes(), b" Gr\xF6\xDFe \x95\x5C ", close.as_bytes(), b"\n", text.as_bytes()].concat(),
        ),
        ("title", format!("Twisted cubic\n{text}").into()),
        ("trailing separator", format!("{};\n", text.trim_end()).into()),
    ]);
    if has_polynomials {
        forms.extend([
            ("wrapped before a sign", text.replace(" - ", "\n - ").replace("y = ", "y\n = ").into()),
            ("wrapped after a sign", text.replace(" - ", " -\n ").replace("y = ", "y =\n").into()),
            ("raised digits", text.replace("^2", "²").replace("**2", "²").into()),
            ("typeset products", text.replace("x*z", "x·z").replace("1*", "1×").into()),
        ]);
    }
    forms
}

#[test]
fn a_saved_form_reads_as_the_clean_file() {
    let mut failures = Vec::new();
    for (extension, format, comment) in FILES {
        let (text, name) = (cubic(extension), format!("CUBIC.{}", extension.to_uppercase()));
        let clean = outline(&read(&name, &text));
        for (form, bytes) in saved_forms(&text, format, comment) {
            let found = System::from_reader(bytes.as_slice(), &name)
                .map(|system| (system.format(), outline(&system)));
            if found.as_ref().ok() != Some(&(Some(format), clean.clone())) {
                failures.push(format!("{name}, {form}: {found:?}"));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
