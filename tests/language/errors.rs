//! Errors and warnings say what is wrong, and where.

use scanform::Loader;

use crate::{brief, error, run};

#[test]
fn syntax_errors() {
    for (text, expected) in [
        ("a = 1\nb = 2;", "2:1: expected `;`, found `b`"),
        ("cube(1)\n", "1:8: expected `;`, found the end of the text"),
        ("cube([1 2]);", "1:9: expected `,` or `]`, found a number"),
        ("a = 1 + ;", "1:9: expected an expression, found `;`"),
        ("union() { cube();", "1:18: expected `}`, found the end of the text"),
        ("a = \"text;", "1:5: this string has no closing quote"),
        ("a = 1; /* and", "1:8: this comment has no closing `*/`"),
        ("a = “b”;", "1:5: “ is a curly quote: write \" instead"),
        ("a = −1;", "1:5: − is a typographic minus or dash: write - instead"),
    ] {
        assert_eq!(error(text), expected);
    }
}

#[test]
fn a_failed_assertion_shows_its_message_or_its_condition() {
    assert_eq!(error("assert(1 > 2);"), "1:1: assertion failed: (1 > 2)");
    let text = "function f(x) = assert(x, \"no x\") 1;\na = f(0);";
    assert_eq!(error(text), "1:17: assertion failed: no x (called from main.scad:2:5)");
}

#[test]
fn a_warning_is_given_once_for_each_place() {
    let outcome = run("for (i = [1 : 9]) cube(x);\ncube(x);");
    assert_eq!(outcome.warnings, ["1:24: unknown variable `x`", "2:6: unknown variable `x`"]);
}

#[test]
fn strictness_makes_each_warning_an_error() {
    for text in ["a = 1; a = 2;", "a = f();", "m();", "a = 1 + [];", "cube(1) cube(2);", "use <?>"]
    {
        let strict = Loader::new().strict(true).load_source("main.scad", text);
        assert_eq!(run(text).warnings, [brief(&strict.unwrap_err())]);
    }
}

#[test]
fn no_part_of_a_program_panics() {
    let text = r#"module m(a = [1 : 2 : 5]) { f = function (x) -x ^ 2; /* é */ children(0); }
        m() if (!$fn) %cube([for (i = 0; i < 3; i = i + 1) let (j = "\u00e9"[0]) 1.e1]); else;"#;
    for (at, character) in text.char_indices() {
        run(&text[..at]);
        run(&[&text[..at], &text[at + character.len_utf8()..]].concat());
    }
}
