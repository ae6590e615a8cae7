//! Literals, operators and list comprehensions.

use crate::{check, echoes};

#[test]
fn numbers_print_with_six_digits() {
    check(&[
        ("100000, 1e6, 1234567, 999999.5, 100000.5", "100000, 1e+6, 1.23457e+6, 1e+6, 100001"),
        ("0.1 + 0.2, -1 / 3, 0.00001, 0.000001, .5, 5.", "0.3, -0.333333, 0.00001, 1e-6, 0.5, 5"),
        ("-0, 1 / 0, -1 / 0, 0 / 0, 1e100", "0, inf, -inf, nan, 1e+100"),
    ]);
}

#[test]
fn operators_bind_in_order() {
    check(&[
        ("1 + 2 * 3, 7 - 2 - 1, -2 ^ 2, 2 ^ 3 ^ 2, 2 ^ -1, -5 % 3", "7, 4, -4, 512, 0.5, -2"),
        ("1 < 2 == true, !1 == 0, true || false && false", "true, false, true"),
        ("0 ? 1 : 0 ? 2 : 3, [(1 + 2) * 3, (4)]", "3, [9, 4]"),
        ("false && assert(false), true || assert(false)", "false, true"),
    ]);
}

#[test]
fn truth_equality_and_order() {
    check(&[
        (r#"!0, !"", ![], !undef, ![0], !(0 / 0)"#, "true, true, true, true, false, false"),
        ("1 == true, undef == undef, [1, [2]] == [1, [2]]", "false, true, true"),
        (r#""a" < "b", false < true, [1, 2] < [1, 3], [1] < [1, 0]"#, "true, true, true, true"),
        (r#"1 < "a", undef < undef, 1 + "a""#, "undef, undef, undef"),
    ]);
}

#[test]
fn vectors_and_matrices() {
    check(&[
        ("[1, 2] + [10, 20, 30], -[1, [2]], 6 / [2, 3]", "[11, 22], [-1, [-2]], [3, 2]"),
        (r#"[1, "a"] * 2, [1, 2] * [3, 4], [1, 2] * [3], [] * []"#, "[2, undef], 11, undef, undef"),
        ("[[1, 2], [3, 4]] * [1, 1], [1, 1] * [[1, 2], [3, 4]]", "[3, 7], [4, 6]"),
        ("[[1, 2], [3, 4]] * [[0, 1], [1, 0]], [[1, 2], [3]] * [1, 1]", "[[2, 1], [4, 3]], undef"),
        ("[1, 2][1.9], [1, 2][2], [1, 2][-1], [1, 2].y, [1, 2].z", "2, undef, undef, 2, undef"),
    ]);
}

#[test]
fn strings_count_code_points() {
    check(&[
        (r#"len("né😀"), "né😀"[2], [each "né"]"#, r#"3, "😀", ["n", "é"]"#),
        (r#""\x41\u00e9\U01F600\t\"\\""#, "\"Aé😀\t\"\\\""),
    ]);
}

#[test]
fn ranges() {
    check(&[
        ("[0 : 5], [5 : 0], [0 : 2 : 5][1], [0 : 5].end", "[0 : 1 : 5], [0 : 1 : 5], 2, 5"),
        ("[each [0 : 0.1 : 0.3]], [each [3 : -2 : 0]]", "[0, 0.1, 0.2, 0.3], [3, 1]"),
        (r#"[each [1 : 1 : 0]], [each [0 : 0 : 1]], [0 : "a"]"#, "[], [], undef"),
    ]);
}

#[test]
fn list_comprehensions() {
    check(&[
        ("[for (i = [1 : 2], j = [i : 2]) [i, j]]", "[[1, 1], [1, 2], [2, 2]]"),
        ("[for (i = [1 : 4]) if (i % 2) i else if (i > 2) -i, 9]", "[1, 3, -4, 9]"),
        ("[for (i = [1, 2]) let (j = 2 * i) each [i, j]]", "[1, 2, 2, 4]"),
        ("[each each [[1, 2], [3]], (for (i = 5) i), for (i = undef) i]", "[1, 2, 3, 5]"),
        ("[for (i = 1, j = i; i < 4; i = i + 1, j = j * i) j]", "[1, 2, 6]"),
        ("[for (i = 0; i < 2; i = i + 1, late = i) late]", "[undef, 1]"),
    ]);
}

#[test]
fn functions_are_values() {
    check(&[
        ("(function (a) function (b) a - b)(5)(3)", "2"),
        ("[for (f = [for (i = [1 : 3]) function () i]) f()]", "[1, 2, 3]"),
        ("[for (f = [for (i = 0; i < 2; i = i + 1) function () i]) f()]", "[0, 1]"),
        ("let (f = function (n) n ? n * f(n - 1) : 1) f(5)", "120"),
        ("let (f = function () 1, g = function () 1) [f == f, f == g]", "[true, false]"),
        ("function (x, y = 2) x + y * 2", "function(x, y = 2) (x + (y * 2))"),
    ]);
}

#[test]
fn a_name_may_start_with_a_digit() {
    assert_eq!(echoes("2d = 3; echo(2d, 2e1); // comment\n/* and another */"), "3, 20");
}
