//! Reading lists of points.

use torwit::{Complex64, Error, System};

use super::{AWKWARD, Case, FOUR_COMPONENTS, Points};

fn read(variables: &str, bytes: impl AsRef<[u8]>) -> Result<Points, Error> {
    format!("variables: {variables}").parse::<System>().unwrap().points_from_reader(bytes.as_ref(), "p")
}

fn point(parts: &[f64]) -> Vec<Complex64> {
    parts.chunks(2).map(|pair| Complex64::new(pair[0], pair[1])).collect()
}

fn phc_solution(coordinates: &str) -> String {
    format!("solution 1 :\nt : 1.0 0.0\nm : 1\nthe solution for t :\n{coordinates}\n== err : 0.0 ==\n")
}

fn array(header: &str, parts: &[f64], encode: fn(f64) -> [u8; 8]) -> Vec<u8> {
    let data: Vec<u8> = parts.iter().copied().flat_map(encode).collect();
    [&b"\x93NUMPY\x01\x00"[..], &(header.len() as u16).to_le_bytes(), header.as_bytes(), &data].concat()
}

#[test]
fn every_export_of_points_reads_back_bit_for_bit() {
    for case in [FOUR_COMPONENTS, AWKWARD, "x^3 = 2", "re_x = component^2; x = real"].map(Case::new) {
        ["phc", "bertini", "npy", "csv"].iter().for_each(|format| drop(case.export(format)));
        for path in ["w.json", "phc", "bertini/start", "npy", "csv"] {
            assert_eq!(
                case.file().system().read_points(case.path(path)).unwrap(),
                case.sets().concat(),
                "{path}"
            );
        }
        let mut names = case.file().system().variables().to_vec();
        names.reverse();
        let reversed: Points =
            case.sets().concat().iter().map(|point| point.iter().rev().copied().collect()).collect();
        for path in ["w.json", "csv"] {
            assert_eq!(read(&names.join(", "), case.read(path)).unwrap(), reversed, "{path}");
        }
    }
}

#[test]
fn one_point_in_every_spelling() {
    let phc = "1 3\n====\n".to_owned()
        + &phc_solution(" zz1 : 0.0 0.0\n y : 1.0E+00 -2.0E+00\n x : 5.0E-01 0.0E+00");
    for text in [
        "1/2, 1 - 2*I",
        "# a comment\n\n.5 1-2i # another\n",
        "0.5\t1 - 2j",
        "5e-1; -2*I + 1;",
        "+0.5 (1 − 2 * I)",
        "(0.5, (1-2j))",
        "(0.5,0) (1,-2)",
        "0.5 1.0 - 2.0im",
        "1/2, 1 - I*4/2",
        "1/2, 1 - 4*I/2",
        "0.5 0 1 -2",
        "0.5,0,1,-2",
        "\"0.5\",\"1-2i\"\n,\n",
        "y,x\n1-2i,0.5",
        "sep=;\nim_y;re_y;component;re_x;im_x\n-2;1;7;0.5;0",
        ",x,y\n0,0.5,(1-2j)",
        "ID,x,note,y\n7,(1/2),\"near, or on it\",1-2i",
        "# x y\n0.5 1-2i",
        "[0.5, [1, -2]]",
        "[[[0.5, 0], [1, -2]]]",
        "[0.5, (1-2j)]",
        "{1/2, 1-2*ii}",
        r##"{"points": [[[1, -2], 0.5]], "note": {"a": [null, "#]"]}, "variables": ["y", "\u0078"]}"##,
        "1   \n\n0.5 0;\n1.0e0 -2.0e0;\n\n",
        &phc,
    ] {
        let utf16: Vec<u8> = format!("\u{FEFF}{}", text.replace('\n', "\r\n"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        for bytes in [text.as_bytes(), &utf16] {
            assert_eq!(
                read("x, y", bytes).map_err(|error| error.to_string()),
                Ok(vec![point(&[0.5, 0.0, 1.0, -2.0])]),
                "{text}"
            );
        }
    }
}

#[test]
fn the_number_of_variables_settles_what_it_can() {
    assert_eq!(read("x", "2\n3\n4").unwrap(), [[2.0], [3.0], [4.0]].map(|point| point.map(Complex64::from)));
    assert_eq!(read("x", "1\n3 4").unwrap(), [point(&[3.0, 4.0])]);
    assert_eq!(read("x", "[[3, 4]]").unwrap(), [point(&[3.0, 4.0])]);
    assert_eq!(read("x, y", "1 -2i").unwrap(), [point(&[1.0, 0.0, 0.0, -2.0])]);
    let two = [point(&[1.0, 0.0, 2.0, 0.0]), point(&[3.0, 0.0, 4.0, 0.0])];
    assert_eq!(read("x, y", r#"{"points": [[1, 2], [3, 4]]}"#).unwrap(), two);
    assert_eq!(read("x, y", "[1, 2]\n[3, 4]").unwrap(), two);
    for empty in ["[]", "0\n", "x,y\n"] {
        assert_eq!(read("x, y", empty).unwrap(), Points::new());
    }
}

#[test]
fn faults_and_ambiguities_have_a_place_and_a_cause() {
    let solution = phc_solution(" x : 1.0 0.0\n y : 2.0 0.0");
    let (two_lists, short_list) = (format!("1 2\n{solution}1 2\n{solution}"), format!("2 2\n{solution}"));
    for (variables, text, expected) in [
        ("x, y", "# nothing", "1:1: there are no points"),
        ("x, y", "1, 2\n1, 2, 3", "2:1: a point has a coordinate for each variable: 2, not 3"),
        ("x, y", "1 2\n1 2 3 4", "2:1: of this line and the first"),
        ("x, y", "1,5 2,5", "1:3: this is more than one number"),
        ("x, y", "1,5;2,5", "1:1: this is more than one number"),
        ("x, y", "1,(2.5)", "1:3: a spreadsheet may mean a minus sign"),
        ("x, y", "1,2\n#N/A,3", "2:1: expected a number"),
        ("x, y", "x,y\n#DIV/0!,3", "2:1: expected a number"),
        ("x, y", "# y x\n1 2", "1:3: this comment has the variables in another order"),
        ("x, y", "x,y,\n1,2,3", "1:5: this is not the name of a coordinate"),
        ("x, y", "1,,2", "1:3: expected a number"),
        ("x, y", "1, inf", "1:4: expected a number"),
        ("x, y", "1, 2x", "1:5: expected the end of the number"),
        ("x, y", "1, 1 + 2", "1:4: a sum must have one real and one imaginary part"),
        ("x, y", "1, 1/2i", "1:4: the imaginary unit could be above or below"),
        ("x, y", "1, 1/0", "1:4: this divides by 0"),
        ("x, y", "1, 1e-400", "1:4: this number is outside the range"),
        ("x, y", "(1, 2", "1:1: a bracket or a quote"),
        ("x, y", "x,y,y_im\n1,2,3", "1:5: this is not the name of a coordinate"),
        ("x, y", "re_x,im_x,re_y\n1,2,3", "1:1: the coordinate `im_y` is missing"),
        ("x, y", "x,y,x\n1,2,3", "1:5: this coordinate occurs twice"),
        ("x, y", "x,y\n1,2,3", "2:1: the header has 2 columns, but this row has 3"),
        ("x", "re_x,im_x\n1,2i", "2:3: expected a real number"),
        ("i, j", "j, i\n1, 2", "1:1: this could be a header or a point"),
        ("x", "0", "1:1: this could be a number of points or a coordinate"),
        ("x, y", "[[1, 2], [3, 4]]", "1:1: this could be one point or a list of points"),
        ("x, y", "[[1, 2], [3, 4], [5]]", "1:18: a point has a coordinate for each variable: 2, not 1"),
        ("x, y", "[1, [2, 3, 4]]", "1:5: a coordinate is a number or a pair"),
        ("x, y", "[1,\n 2\n", "2:3: expected `,` or `]`, but the input ends"),
        ("x, y", &"[".repeat(10_000), "1:202: expected no more than the limit"),
        ("x, y", r#"{"variables": ["x", "z"], "points": []}"#, "1:21: this is not the name"),
        ("x, y", r#"{"a": []}"#, "1:1: this object lacks the field `points`"),
        (
            "x, y",
            "2\n\n1 0\n2 0\n\n3 0",
            "1:1: a Bertini list of this many points has 2 lines for each, but 3",
        ),
        ("x, y", "2\n\n1 0\n\n2 0\n3 0\n4 0", "5:1: a blank line comes before this one"),
        ("x, z", &solution, "6:2: this is not the name"),
        ("x, y", &two_lists, "9:1: a second list of solutions starts here"),
        ("x, y", &short_list, "1:1: this announces 2 solutions, but 1 follow"),
    ] {
        let message = read(variables, text).expect_err(text).to_string();
        assert!(message.starts_with(&format!("p:{expected}")), "{text}\n{message}");
    }
}

#[test]
fn arrays_of_either_order_and_type() {
    let header = |kind, by_columns, shape| {
        format!("{{'descr': '{kind}', 'fortran_order': {by_columns}, 'shape': {shape}, }}\n")
    };
    let (parts, little, big) = ([1.0, 2.0, 3.0, 4.0], f64::to_le_bytes, f64::to_be_bytes);
    let read = |header: String, parts: &[f64], encode| read("x, y", array(&header, parts, encode));
    assert_eq!(read(header(">c16", "False", "(2,)"), &parts, big).unwrap(), [point(&parts)]);
    assert_eq!(read(header("<f8", "False", "(1, 4)"), &parts, little).unwrap(), [point(&parts)]);
    let by_columns = [point(&[1.0, 0.0, 3.0, 0.0]), point(&[2.0, 0.0, 4.0, 0.0])];
    assert_eq!(read(header("<f8", "True", "(2, 2)"), &parts, little).unwrap(), by_columns);
    for (kind, shape, parts, cause) in [
        ("<f4", "(4, 2)", &parts[..], "type is not"),
        ("<f8", "(1, 2, 2)", &parts, "3 axes"),
        ("<f8", "(4, 1)", &parts, "2, not 1"),
        ("<f8", "(3, 2)", &parts, "32 bytes of data do not fit"),
        ("<f8", "(18446744073709551615, 2)", &parts, "do not fit"),
        ("<f8", "(1, 2)", &[1.0, f64::NAN], "coordinate 2 of point 1 is not a finite number"),
    ] {
        let message = read(header(kind, "False", shape), parts, little).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_damaged_list_is_refused_or_read_as_whole_points() {
    let case = Case::new("variables: α, y; y = α^2");
    ["phc", "bertini", "npy", "csv"].iter().for_each(|format| drop(case.export(format)));
    case.write("text", "(1, 2 − I/3) # é\n1/2 (3,4)");
    case.write("json", r#"{"variables": ["y", "α"], "points": [[1, [2, 3]]]}"#);
    let file = case.file();
    for path in ["phc", "bertini/start", "npy", "csv", "text", "json"] {
        let bytes = std::fs::read(case.path(path)).unwrap();
        for at in 0..bytes.len() {
            let replaced = b" \n,(\"]:9\xFF".map(|byte| [&bytes[..at], &[byte], &bytes[at + 1..]].concat());
            for damaged in replaced.iter().map(Vec::as_slice).chain([&bytes[..at]]) {
                let points = file.system().points_from_reader(damaged, path).unwrap_or_default();
                assert!(points.iter().all(|point| point.len() == 2 && point.iter().all(|x| x.is_finite())));
            }
        }
    }
}
