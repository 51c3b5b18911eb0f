//! What users have stored: a manifest and printed templates of the first version.

use coeffgen_tests::Scratch;

use crate::assert_says;

#[test]
fn the_first_manifest_and_templates_give_programs_that_still_run() {
    let scratch = Scratch::new("stored");
    scratch.write("coeffgen.toml", include_str!("../stored/coeffgen.toml"));
    scratch.write("c.tera", include_str!("../stored/c.tera"));
    scratch.write("rust.tera", include_str!("../stored/rust.tera"));
    scratch.run("coeffgen build");
    scratch.run("coeffgen build --check");
    assert_eq!(scratch.read("b.txt"), "m,l,n,value,companion\n1,1,0,3.86e-1,8.41e-1\n");
    assert_says(&scratch.read("e.tex"), &["\\documentclass", "\\log 2"]);
    assert_says(&scratch.read("h.svg"), &["<svg"]);

    let rust = r#"include!("tables.rs");
        fn main() {
            let is_close = (h(0.5) + 2f32.ln()).abs() <= H_MAX_ERROR;
            print!("{D:?} {RENAMED} {G:?} {} {is_close}", H_COEFFS.len());
        }"#;
    scratch.write("main.rs", rust);
    scratch.run("rustc --edition 2021 main.rs -o main");
    assert_eq!(
        scratch.run("./main"),
        r#"[["1", "0"], ["1/2", "1/2"]] 2 [6.0, 11.0, 6.0, 1.0] 11 true"#
    );

    let c = r#"#include <stdio.h>
        #include "tables.h"
        int main(void) {
            printf("%d/%d %d %g %g %g", (int)a[0][1][0][0], (int)a[0][1][0][1], A_N_LEN, c, i(3), j_nodes[0]);
        }"#;
    scratch.write("main.c", c);
    scratch.run("cc main.c -o main");
    assert_eq!(scratch.run("./main"), "1/24 2 4 9 0.25");
}
