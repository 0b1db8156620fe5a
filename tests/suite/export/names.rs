//! What becomes of the names of variables.

use std::collections::BTreeSet;

use super::{AWKWARD, Case};

fn renamed(names: &str, format: &str) -> String {
    let equations: String = names.split(' ').map(|name| format!("; {name} = 2")).collect();
    Case::new(&format!("variables: {}{equations}", names.replace(' ', ", "))).export(format).join(" ")
}

#[test]
fn only_names_that_a_target_would_misread_change() {
    assert_eq!(renamed("x e1 Ex ix zzz ss x_1 t v_ix", "phc"), "x v_e1 v_Ex v4 v_zzz v_ss x_1 t v_ix");
    assert_eq!(renamed(&format!("α y' x[1,-2] {}", "a".repeat(81)), "phc"), "alpha y_p x_1_m2 v4");
    assert_eq!(
        renamed("x_0_1 y[1] z_{1,2} u_(1,2) y' k_on λ", "m2"),
        "x_(0,1) y_1 z_(1,2) u_(1,2) y' kOn' lambda"
    );
    assert_eq!(renamed("ii pi R if o1 x x_1 z_1 z_01 w_(1)", "m2"), "ii' pi' R' if' o1' x x'_1 z_1 z'_1 w_1");
    assert_eq!(
        renamed("x_1 k_on end im F π slice_A μ", "julia"),
        "x_1 k_on v_end v_im v_F v_pi v_slice_A mu"
    );
    assert_eq!(renamed("x1 x2 x10 y y_1 s f1 Pi sin", "bertini"), "x1_ x2 x10 yv y_1 v_s_ v_f1 v_Pi v_sin");
    assert_eq!(renamed("e E I oo nan Catalan e1 E_1", "julia"), "v_e v_E v_I v_oo v_nan v_Catalan e1 E_1");
    assert_eq!(
        renamed("pow exp sqrt random_real pathvariable", "bertini"),
        "v_pow v_exp v_sqrt v_random_real v_pathvariable"
    );
    assert_eq!(renamed("x x_ xv", "bertini"), "v1 v2 v3");
}

#[test]
fn the_output_records_each_change_and_has_other_text_only_in_those_remarks() {
    let case = Case::new(AWKWARD);
    let file = case.file();
    for (format, path, marker) in [
        ("phc", "phc", ""),
        ("m2", "m2", "-- "),
        ("julia", "julia", "# "),
        ("bertini", "bertini/input", "% "),
    ] {
        let (names, text) = (case.export(format), case.read(path));
        assert_eq!(names.iter().collect::<BTreeSet<_>>().len(), file.system().variables().len());
        let changes = names.iter().zip(file.system().variables()).filter(|(new, old)| new != old);
        let expected: Vec<_> =
            changes.map(|(new, old)| format!("{marker}{new} stands for the variable {old}")).collect();
        let (remarks, code): (Vec<_>, Vec<_>) = text.lines().partition(|line| line.contains(" stands for "));
        assert_eq!(remarks, expected);
        assert!(code.iter().all(|line| line.is_ascii()));
    }
}

#[test]
fn a_name_cannot_carry_code_or_a_formula() {
    let case = Case::new("variables: x, y; y = x^2");
    for name in ["y); run(`ls`) #", "y\nexit 1", "=1+1", "@SUM(1)", "y\"", "-y"] {
        case.edit(|file| {
            (file["variables"][1], file["equations"]) = (name.into(), serde_json::json!(["x - 1"]))
        });
        for format in ["julia", "csv"] {
            let done = case.run(&format!("--to {format} -o -"));
            assert_eq!((done.code, done.stdout.as_str()), (2, ""), "{name}");
        }
    }
}
