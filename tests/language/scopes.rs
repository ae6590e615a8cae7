//! Variables, calls and children.

use scanform::Loader;

use crate::{echoes, observe, run};

#[test]
fn the_last_assignment_takes_the_place_of_the_first() {
    let outcome = run("echo(a, b); a = 1; b = a; { a = 2; }");
    assert_eq!((outcome.echoes, outcome.warnings.len()), (vec!["2, 2".to_owned()], 1));
    assert_eq!(echoes("a = 1; b = 2; a = b; echo(a);"), "undef");
}

#[test]
fn a_variable_not_yet_assigned_is_the_outer_one() {
    assert_eq!(echoes("x = 1; module m() { y = x; x = 2; echo(x, y); } m();"), "2, 1");
    assert_eq!(echoes("module m(x) { x = x + 1; echo(x); } m(1);"), "2");
    let text = "w = 1; module m() { function f() = w; a = f(); w = 2; echo(a, f()); } m();";
    assert_eq!(echoes(text), "1, 2");
    assert_eq!(
        echoes("a = 1; if (a) { a = 2; echo(a); } echo(a, let (a = 3, a = 4) a);"),
        "2; 1, 3"
    );
}

#[test]
fn arguments_match_parameters() {
    let f = "a = 7; c = 0; function f(a, b = a) = [a, b, c];";
    for (call, expected) in [
        ("f(1)", "[1, 7, 0]"),
        ("f(b = 2, 3)", "[3, 2, 0]"),
        ("f(1, undef)", "[1, undef, 0]"),
        ("f(1, 2, c = 3)", "[1, 2, 3]"),
    ] {
        assert_eq!(echoes(&format!("{f} echo({call});")), expected);
    }
}

#[test]
fn parameters_of_one_name_are_one_variable() {
    let text = "function f(a, b, a = 9) = a; echo(f(1), f(a = 2), f(0, 0, 3), f());";
    assert_eq!(echoes(text), "1, 2, 3, 9");
    assert_eq!(echoes("echo(let ($a = 1, $a = 2) $a);"), "1");
}

#[test]
fn definitions_hide_built_ins_and_only_functions_hide_functions() {
    assert_eq!(echoes("function sin(x) = 9; module cube() echo(sin(0)); cube();"), "9");
    assert_eq!(echoes("len = 3; abs = function (x) 8; echo(len([1]), abs(1));"), "1, 8");
    assert_eq!(echoes("module assign(a) echo(a); assign(a = 1);"), "1");
    assert_eq!(echoes("a = 1; b = 2; assign(a = b, b = a) echo(a, b);"), "2, 1");
}

#[test]
fn special_variables_come_from_the_caller() {
    let show = "$a = 0; function a() = $a; module show() echo($a);";
    for (text, expected) in [
        ("show($a = 1); show();", "1; 0"),
        ("echo(let ($a = 2) a(), a($a = 3), a());", "2, 3, 0"),
        ("for ($a = [4, 5]) show(); translate([0, 0], $a = 6) show();", "4; 5; 6"),
        ("module m() { $a = 7; children(); } m() show();", "7"),
        ("module m($a = 8) show(); m(); m(9);", "8; 9"),
    ] {
        assert_eq!(echoes(&format!("{show} {text}")), expected, "{text}");
    }
}

#[test]
fn children_run_where_they_were_written() {
    let text = "module m() { x = 1; echo($children); children(1); children([1 : -1 : 0]); }
        x = 2; m() { echo(x); *echo(0); echo(-x); }";
    assert_eq!(echoes(text), "2; -2; -2; 2");
    assert_eq!(echoes("module a() children(); module b() a() children(); b() echo(1);"), "1");
}

#[test]
fn modules_know_their_callers() {
    let text = "module a() echo($parent_modules, parent_module($parent_modules - 1));
        module b() a(); a(); b();";
    assert_eq!(echoes(text), r#"1, "a"; 2, "b""#);
}

#[test]
fn a_repeated_call_repeats_its_effects() {
    assert_eq!(echoes("module a() echo(1); module b() a(); b(); b();"), "1; 1");
}

#[test]
fn recursion_goes_deep_and_tail_calls_deeper() {
    assert_eq!(echoes("function f(n) = n ? 1 + f(n - 1) : 0; echo(f(10000));"), "10000");
    let text = "function even(n) = n == 0 ? true : let (m = n - 1) assert(m >= 0) odd(m);
        function odd(n) = n == 0 ? false : even(n - 1); echo(even(1000001));";
    assert_eq!(echoes(text), "false");
}

#[test]
fn definitions_from_outside_win() {
    let loader = Loader::new().define("a", "2 + 3").define("$fn", "9").preview(false);
    let text = "a = 1; b = a * 2; echo(a, b, $fn, $preview);";
    let outcome = observe(loader, |loader| loader.load_source("main.scad", text));
    assert_eq!(outcome.echoes, ["5, 10, 9, false"]);
    assert!(outcome.warnings.is_empty());
    for (name, value) in [("a", "1 +"), ("a", "1; cube()"), ("a b", "1"), ("", "1"), ("a", "")] {
        assert!(Loader::new().define(name, value).load_source("main.scad", "").is_err());
    }
}

#[test]
fn the_extension_decides_smoothness() {
    for (name, smooth) in [("a.scene", "true"), ("a.SCAD", "false"), ("a.csg", "false")] {
        let outcome = observe(Loader::new(), |loader| loader.load_source(name, "echo($smooth);"));
        assert_eq!(outcome.echoes, [smooth]);
    }
}
