//! Tests users' own templates: the variables that they may rely on, the errors that they get, and
//! that text from a request cannot escape from a comment.

use coeffgen_tests::{Scratch, coeffgen};

use crate::assert_says;

#[test]
fn a_printed_template_gives_what_the_built_in_one_does() {
    let scratch = Scratch::new("printed-templates");
    for format in ["text", "rust", "c", "latex"] {
        scratch.write("mine.tera", coeffgen(&format!("template {format}")).replace('\n', "\r\n"));
        for request in [
            "series x*log(x) --terms 9",
            "table -m 0..2 -l 2 -n 0..3 --type i64",
            "logsine -l 1 --digits 5000",
        ] {
            let request = format!("{request} --format {format}");
            assert_eq!(
                scratch.run(&format!("coeffgen {request} --template mine.tera")),
                coeffgen(&request)
            );
        }
    }
}

/// Pins the variables that users' templates rely on. A line here may be added, but never changed.
#[test]
fn the_context_is_stable() {
    let series = "series -x*log(x) --terms 2 --type f32 --interval 0,2 --name my_f --format c";
    let table = "table -m 2 -l 0..=1 -n 3..5 --digits 2 --format rust";
    let cases = [
        (series, "{{ format }} {{ standalone }} {{ tables | length }}", "c false 1"),
        (
            series,
            "{{ t.kind }} {{ t.name }} {{ t.type }} {{ t.len }} {{ t.interval[1] }}",
            "series my_f f32 2 2",
        ),
        (
            series,
            "{{ t.function.name }} {{ t.function.slice_name }} {{ t.function.type }}",
            "my_f my_f_slice float",
        ),
        (
            series,
            "{{ t.function.coefficients }} {{ t.function.centre }} {{ t.function.scale }}",
            "my_f_coeffs 1.0f 1.0f",
        ),
        (
            series,
            "{{ t.max_error.name }} {{ t.max_error.type }} {{ t.max_error.literal == t.max_error.value ~ \"f\" }}",
            "MY_F_MAX_ERROR float true",
        ),
        (
            series,
            "{{ t.command | quote }}",
            r#""coeffgen series \"-x*log(x)\" --terms 2 --interval 0,2 --type f32 --name my_f --format c""#,
        ),
        (
            series,
            "{{ t.name | escape_latex }} {{ t.lengths[0].name }} {{ t.lengths[0].value }}",
            "my\\_f MY_F_LEN 2",
        ),
        (
            series,
            "{{ t.title is starting_with(pat=t.header[0]) }} {{ t.notes | length > 0 }}",
            "true true",
        ),
        (
            table,
            "{{ t.digits }} {{ t.max_error is none }} {{ t.function is none }} {{ t.latex is none }}",
            "2 true true true",
        ),
        (
            table,
            "{% for i in t.indices %}{{ i.name }}={{ i.first }},{{ i.last }},{{ i.len }},{{ i.is_range }} {% endfor %}",
            "m=2,2,1,false l=0,1,2,true n=3,4,2,true ",
        ),
        (
            table,
            "{{ a.name }} {{ a.role }} {{ a.type }} {{ a.shape | join(sep=\"x\") }} {{ a.is_large }}{{ a.declarations }}",
            "TABLE values &str 2x2 false",
        ),
        (
            table,
            "{{ a.literals[2] }} {{ a.values | join(sep=\" \") }}",
            "\"-2.5e-2\" 0 0 -2.5e-2 4.2e-3",
        ),
        (
            table,
            "{{ a.body | replace(from=\" \", to=\"\") | replace(from=\"\\n\", to=\"\") }}",
            r#"[["0","0"],["-2.5e-2","4.2e-3"]]"#,
        ),
        (
            table,
            "{% set r = t.rows[3] %}{{ r.indices | join(sep=\",\") }} {{ r.values[0] }} {{ r.literals[0] }}",
            "2,1,4 4.2e-3 \"4.2e-3\"",
        ),
        // LaTeX's own `{%` and `{#`.
        (table, "{% raw %}\\def\\f#1{%\n{#1}}{% endraw %} {{ \"{#\" }}", "\\def\\f#1{%\n{#1}} {#"),
    ];
    let scratch = Scratch::new("context");
    for (request, template, expected) in cases {
        // The extension would turn tera's escaping for HTML on.
        scratch.write(
            "t.html",
            format!("{{% set t = tables[0] %}}{{% set a = t.arrays[0] %}}{template}"),
        );
        assert_eq!(scratch.run(&format!("coeffgen {request} --template t.html")), expected);
    }
}

#[test]
fn a_template_error_gives_its_line() {
    let scratch = Scratch::new("template-errors");
    for broken in ["{{ tables[0].nmae }}", "{% for %}", "{{ format | nonesuch }}", "\\def\\f{#1}"] {
        scratch.write("bad.tera", format!("one\ntwo\n{broken}\n"));
        assert_says(
            &scratch.fail("coeffgen basis --terms 2 --template bad.tera -o out", 2),
            &["bad.tera:3"],
        );
    }
    assert_says(&scratch.fail("coeffgen basis --terms 2 --template gone.tera", 1), &["gone.tera"]);
    scratch.write("bad.tera", "good");
    assert_says(
        &scratch.fail("coeffgen basis --terms 2 --template bad.tera -o bad.tera", 2),
        &["is a template"],
    );
    assert_eq!(scratch.names(), ["bad.tera"]);
}

#[test]
fn text_from_the_user_cannot_leave_its_comment() {
    let request = coeffgen::Request::series("x\n*\r\nlog(x)\u{2028}+1").terms(2).format("c");
    assert_says(
        request.render().unwrap().lines().next().unwrap(),
        &["// ", "x * log(x) +1 on [0, 1]"],
    );
    // Braces are brackets, as in LaTeX, and reach no file.
    let braced = coeffgen::Request::series("x^{2}").terms(2).render().unwrap();
    assert!(!braced.contains('{'), "{braced}");
    for hostile in ["x*/1", "x/*1", "{{x}}", "x\\", "x\"", "x%", "x<b>", "$(x)", "x??/"] {
        assert!(coeffgen::Request::series(hostile).terms(2).render().is_err(), "{hostile}");
    }
}

#[test]
fn a_loop_over_a_map_has_one_order() {
    let scratch = Scratch::new("map-order");
    let cases = [
        ("tables[0].indices[0]", "first is_range last len name "),
        ("tables[0].rows | group_by(attribute=\"indices.1\")", "0 1 2 3 4 5 6 7 "),
        ("{\"f\": 1, \"e\": 2, \"d\": 3, \"c\": 4, \"b\": format, \"a\": 6}", "f e d c b a "),
    ];
    for (map, expected) in cases {
        scratch.write(
            "t.tera",
            format!("{{% for key, value in {map} %}}{{{{ key }}}} {{% endfor %}}"),
        );
        assert_eq!(scratch.run("coeffgen basis --terms 8 --template t.tera"), expected);
    }
}
