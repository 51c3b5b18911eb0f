//! The formats `mem`, `coe`, `mif` and `bin`, each read back by a program that is not coeffgen where
//! one is freely available.

use coeffgen::{Format, Request};
use coeffgen_tests::{Scratch, assert_says, has};

use super::words_of;

/// A table of two dimensions, whose entries are -1000 m + n in words of 18 bits.
const TABLE: &str = "coeffgen sample -1000*m+n -m 0..3 -n 0..7 --type i18";

fn entries() -> impl Iterator<Item = i32> {
    (0..3).flat_map(|m| (0..7).map(move |n| -1000 * m + n))
}

#[test]
fn icarus_verilog_reads_mem() {
    if !has("iverilog") {
        return;
    }
    let scratch = Scratch::new("memory-mem");
    scratch.run(&format!("{TABLE} -o narrow.mem"));
    scratch.run("coeffgen sample -3^n -n 100..102 --type i199 -o wide.mem");
    let bench = r#"module bench;
        reg signed [17:0] narrow [0:20];
        reg signed [198:0] wide [0:1];
        integer i;
        initial begin
            $readmemh("narrow.mem", narrow);
            $readmemh("wide.mem", wide);
            for (i = 0; i < 21; i = i + 1) $write("%0d ", narrow[i]);
            $write("%0d", wide[1]);
        end
    endmodule"#;
    scratch.write("bench.v", bench);
    scratch.run("iverilog -o bench bench.v");
    // A warning about the number or the width of the words would be part of this output.
    let expected: String = entries().map(|entry| format!("{entry} ")).collect();
    let wide = coeffgen::BigInt::from(-3).pow(101);
    assert_eq!(scratch.run("vvp bench"), format!("{expected}{wide}"));
}

#[test]
fn srecord_reads_mif() {
    if !has("srec_cat") {
        return;
    }
    let scratch = Scratch::new("memory-mif");
    scratch.run(&format!("{TABLE} -o table.mif"));
    assert_says(&scratch.read("table.mif"), &["\nDEPTH = 21;\nWIDTH = 18;\n"]);
    scratch.run("srec_cat table.mif -mif -o table.raw -binary");
    let bytes = |entry: i32| (entry & 0x3ffff).to_le_bytes().into_iter().take(3);
    let expected: Vec<u8> = entries().flat_map(bytes).collect();
    assert_eq!(std::fs::read(scratch.0.join("table.raw")).unwrap(), expected);
}

#[test]
fn coe_has_the_syntax_of_its_manual() {
    let request = Request::quadrature().points(2).interval("-1,1").r#type("i2f8");
    let file = request.format(Format::Coe).render().unwrap();
    assert_says(&file, &["nodes[2] is 2 words at offset 0", "weights[2] is 2 words at offset 2"]);
    // Text after a semicolon is a comment. The nodes are ±1/√3, which is 147.8 steps.
    let statements: String = file.lines().filter(|line| !line.starts_with(';')).collect();
    assert_eq!(
        statements,
        "memory_initialization_radix=16;memory_initialization_vector=36c,094,100,100;"
    );
}

#[test]
fn include_bytes_reads_bin() {
    let scratch = Scratch::new("memory-bin");
    scratch.run(&format!("{TABLE} --format bin -o table.bin"));
    scratch.run("coeffgen sample n/3 -n 1 --format bin -o double.bin");
    scratch.run("coeffgen sample n -n -2 --type bf16 --format bin -o brain.bin");
    scratch.run("coeffgen sample n -n -2 --type i130 --format bin -o wide.bin");
    let program = r#"fn main() {
        assert_eq!(f64::from_le_bytes(*include_bytes!("double.bin")), 1.0 / 3.0);
        assert_eq!(include_bytes!("brain.bin"), &(-2f32).to_le_bytes()[2..]);
        assert_eq!(include_bytes!("wide.bin")[..], [(-2i128).to_le_bytes(), [0xff; 16]].concat());
        for word in include_bytes!("table.bin").chunks(4) {
            print!("{} ", i32::from_le_bytes(word.try_into().unwrap()));
        }
    }"#;
    scratch.write("main.rs", program);
    scratch.run("rustc --edition 2021 main.rs -o main");
    assert_eq!(scratch.run("./main"), entries().map(|it| format!("{it} ")).collect::<String>());
    let message = Request::sample("n").n(0).format(Format::Bin).render().unwrap_err().to_string();
    assert_says(&message, &["not text"]);
}

#[test]
fn a_binary_file_is_stale_if_its_line_ends_were_converted() {
    let scratch = Scratch::new("memory-stale");
    let manifest = "[sample.ten]\nexpression = 'n'\nn = 10\ntype = 'u8'\n\
                    format = 'bin'\noutput = 'ten.bin'\n";
    scratch.write("coeffgen.toml", manifest);
    scratch.write("ten.bin", "\n");
    scratch.run("coeffgen build --check");
    scratch.write("ten.bin", "\r\n");
    assert_says(&scratch.fail("coeffgen build --check", 1), &["stale"]);
}

#[test]
fn floats_and_pairs_are_their_bits() {
    assert_eq!(words_of("sample 1+2^-30 -n 0 --type f32x2"), "3f800000 30800000");
    assert_eq!(words_of("sample n -n -2"), "c000000000000000");
}

#[test]
fn the_table_of_a_piecewise_function_has_its_own_width() {
    let arguments =
        "piecewise x^2 --input u0f12 --type u0f10 --saturate --degree 1 --tolerance 1e-3";
    let rust = coeffgen_tests::coeffgen(&format!("{arguments} --format rust"));
    assert_says(&rust, &["16; 2];"]);
    assert!(words_of(arguments).split(' ').all(|word| word.len() == 4));
}

#[test]
fn tables_share_a_memory_if_their_widths_agree() {
    let scratch = Scratch::new("memory-shared");
    let entry = |name: &str, r#type: &str| {
        format!(
            "[sample.{name}]\nexpression = 'n'\nn = '1..3'\n\
             type = '{type}'\noutput = 'both.mif'\n"
        )
    };
    scratch.write("coeffgen.toml", entry("a", "u6") + &entry("b", "u2f4"));
    scratch.run("coeffgen build");
    let parts =
        ["b[2] is 2 words at offset 2", "BEGIN\n0 : 01;\n1 : 02;\n2 : 10;\n3 : 20;\nEND;\n"];
    assert_says(&scratch.read("both.mif"), &parts);
    scratch.write("coeffgen.toml", entry("a", "u6") + &entry("b", "u7"));
    assert_says(&scratch.fail("coeffgen build", 2), &["one width"]);
}

#[test]
fn an_extension_still_means_text_where_a_memory_file_cannot_be_meant() {
    let scratch = Scratch::new("memory-text");
    for (flags, file) in
        [("--digits 5", "a.mem"), ("--type exact", "a.coe"), ("--type u8", "a.bin")]
    {
        let line = format!("coeffgen sample n -n 0..3 {flags}");
        let output = scratch.command(&format!("{line} -o {file}")).output().unwrap();
        assert_says(&String::from_utf8_lossy(&output.stderr), &["warning: ", "written as text"]);
        assert_eq!(scratch.read(file), scratch.run(&line));
    }
    scratch.write("format.tera", "{{ format }}");
    scratch.run("coeffgen sample n -n 0..3 --type u8 --template format.tera -o a.mif");
    assert_eq!(scratch.read("a.mif"), "text");
    let refusal = scratch.fail("coeffgen sample n -n 0..3 --digits 5 --format mem", 2);
    assert_says(&refusal, &["decimals have no words", "q15"]);
}
