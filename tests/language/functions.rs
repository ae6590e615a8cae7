//! The built-in functions.

use crate::{check, echoes, run};

#[test]
fn mathematics() {
    check(&[
        ("abs(-2), sign(-3), floor(-0.5), ceil(0.5), round(-2.5)", "2, -1, -1, 1, -3"),
        ("sqrt(16), pow(2, 10), exp(1), ln(1), log(1000), log(2, 8)", "4, 1024, 2.71828, 0, 3, 3"),
        ("sin(30) == 0.5, cos(90) == 0, tan(45) == 1, tan(90)", "true, true, true, inf"),
        ("asin(sin(17)) == 17, acos(0.5) == 60, atan2(-1, -1), PI", "true, true, -135, 3.14159"),
        ("1 / tan(180), tan(30) == sqrt(3) / 3, atan2(sin(180), -1)", "-inf, true, -180"),
        (r#"sin("a"), pow(2)"#, "undef, undef"),
    ]);
}

#[test]
fn lists() {
    check(&[
        ("len([]), len(1), concat(1, [2, [3]], [])", "0, undef, [1, 2, [3]]"),
        ("min(3, 1, 2), max([3, 1, 4]), max([]), max(1, [2])", "1, 4, undef, undef"),
        ("norm([3, 4]), cross([1, 0, 0], [0, 1, 0]), cross([1, 2], [3, 4])", "5, [0, 0, 1], -2"),
    ]);
}

#[test]
fn strings() {
    check(&[
        (r#"str("a", 1, ["b"], undef)"#, r#""a1["b"]undef""#),
        (r#"chr(65, [66, [67 : 68]], 0, -1), ord("é"), ord("")"#, r#""ABCD", 233, undef"#),
    ]);
}

#[test]
fn types() {
    check(&[
        ("is_num(1), is_num(0 / 0), is_list([0 : 1]), is_bool(0)", "true, false, false, false"),
        (r#"is_string(""), is_function(function () 1), version()"#, "true, true, [2021, 1, 0]"),
    ]);
    let outcome = run("echo(is_undef(nothing), is_undef($nothing));");
    assert_eq!((outcome.echoes, outcome.warnings), (vec!["true, true".to_owned()], vec![]));
}

#[test]
fn tables() {
    check(&[
        (r#"search("ax", "abca"), search("ax", "abca", 0)"#, "[0], [[0, 3], []]"),
        ("search(3, [1, 3, 3], 0), search([3, 9], [1, 3, 3])", "[1, 2], [1, []]"),
        (r#"search(["b"], [["a", 1], ["b", 2]]), search(2, [[2, 1], [1, 2]], 1, 1)"#, "[1], [1]"),
        ("[for (key = [0, 1.5, 9]) lookup(key, [[2, 20], [1, 10]])]", "[10, 15, 20]"),
    ]);
}

#[test]
fn random_numbers_are_repeatable() {
    // The Mersenne Twister's reference outputs for this seed begin 3499211612, 581869302.
    check(&[("floor(rands(0, 2 ^ 32, 1, 5489)[0]) == 581869302", "true")]);
    let text = "a = rands(2, 3, 50); echo(a, a != rands(2, 3, 50) && min(a) >= 2 && max(a) < 3);";
    assert_eq!(echoes(text), echoes(text));
    assert!(echoes(text).ends_with("true"));
}
