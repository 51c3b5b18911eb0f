//! Tests generated C in demanding builds: under `-ffast-math`, for a GPU, on microcontrollers, and
//! with names that the C library reserves.
//!
//! In each, the code must either work or have the compiler say why its error bound does not hold. A
//! check is skipped if its compiler or simulator is not installed.

use coeffgen_tests::{Scratch, has};

use crate::assert_says;

const STRICT: &str = "-Wall -Wextra -Wconversion -pedantic -Werror";

/// Runs a command that must succeed, and returns its standard error.
#[track_caller]
fn stderr_of(scratch: &Scratch, line: &str) -> String {
    let output = scratch.command(line).output().unwrap();
    let text = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(output.status.success(), "{line}\n{text}");
    text
}

/// Returns whether avr-gcc and the simulator simavr are installed. The simulator has no
/// `--version`, so it is enough that it starts.
pub fn has_avr() -> bool {
    has("avr-gcc") && (std::process::Command::new("simavr").output().is_ok() || has("simavr"))
}

/// Runs `main`'s statements on a simulated ATmega, and gives each 32-bit value that they `send`.
pub fn on_avr(scratch: &Scratch, compiler: &str, prelude: &str, main: &str) -> Vec<u32> {
    on_chip(scratch, "atmega328p", compiler, prelude, main)
}

/// Runs the statements `main` on a simulation of the given AVR chip, and returns each value that
/// they `send`.
fn on_chip(scratch: &Scratch, chip: &str, compiler: &str, prelude: &str, main: &str) -> Vec<u32> {
    let source = format!(
        "#include <avr/interrupt.h>\n#include <avr/sleep.h>\n{prelude}
        static void put(char c) {{ while (!(UCSR0A & 1 << UDRE0)) {{}} UDR0 = (uint8_t)c; }}
        static void send(uint32_t v) {{
            put('<');
            for (int shift = 28; shift >= 0; shift -= 4) put(\"0123456789abcdef\"[v >> shift & 15]);
            put('\\n');
        }}
        int main(void) {{ UCSR0B = 1 << TXEN0; {main} cli(); sleep_mode(); return 0; }}\n"
    );
    scratch.write("avr.c", source);
    scratch.run(&format!("{compiler} -mmcu={chip} -Os -Wall -Wextra -Werror avr.c -o avr.elf"));
    let output =
        scratch.command(&format!("simavr -m {chip} -f 16000000 avr.elf")).output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    text.split('<').skip(1).map(|rest| u32::from_str_radix(&rest[..8], 16).unwrap()).collect()
}

#[test]
fn the_compiler_says_when_fast_math_breaks_the_bound() {
    let scratch = Scratch::new("fast-math");
    scratch.run("coeffgen series x*log(x) --terms 8 --name f -o f.h");
    scratch.write("main.c", "#include \"f.h\"\n");
    for compiler in ["cc"].into_iter().chain(has("clang").then_some("clang")) {
        let compile =
            |flags| stderr_of(&scratch, &format!("{compiler} {STRICT} {flags} -c main.c"));
        assert_says(&compile("-ffast-math"), &["F_MAX_ERROR does not hold", "COEFFGEN_QUIET"]);
        assert_eq!([compile("-O2"), compile("-ffast-math -DCOEFFGEN_QUIET")], ["", ""]);
    }
}

#[test]
fn macros_place_the_tables_and_mark_the_functions_for_a_gpu() {
    let scratch = Scratch::new("device");
    scratch.run("coeffgen series x*log(x) --terms 8 --name f -o f.h");
    let kernel = "#include \"f.h\"\n__attribute__((global)) void all(double *v) { f_slice(v, 9); *v = f(*v); }\n";
    let marks = "#define COEFFGEN_TABLE __attribute__((device))\n#define COEFFGEN_FUNCTION __attribute__((device))\n";
    scratch.write("plain.cu", kernel);
    scratch.write("marked.cu", format!("{marks}{kernel}"));
    if has("clang") {
        let cuda = "clang -x cuda --cuda-device-only -nocudainc -nocudalib -w -fsyntax-only";
        scratch.run(&format!("{cuda} marked.cu"));
        assert_says(&scratch.fail(&format!("{cuda} plain.cu"), 1), &["__host__ function"]);
    }
}

#[test]
fn on_avr_a_table_is_read_from_flash_and_a_short_double_is_named() {
    let scratch = Scratch::new("avr");
    // This table is larger than the chip's RAM, so it works only if it stays in flash.
    scratch.run("coeffgen series x*log(x) --terms 600 --type f32 --name f -o f.h");
    scratch.run("coeffgen series exp(x) --terms 40 --name g -o g.h");
    if !has_avr() {
        return;
    }
    for compiler in ["avr-gcc -std=gnu99", "avr-g++ -std=c++11"] {
        let prelude = "#include <string.h>\n#define COEFFGEN_TABLE PROGMEM\n#include \"f.h\"";
        let main = "float y = f(0.25f); uint32_t b; memcpy(&b, &y, 4); send(b);";
        let value = f32::from_bits(on_avr(&scratch, compiler, prelude, main)[0]);
        assert!((value - 0.25 * 0.25f32.ln()).abs() < 1e-5, "{value}");
    }
    scratch.write("main.c", "#include \"g.h\"\n");
    let compile =
        |flags| stderr_of(&scratch, &format!("avr-gcc -std=c99 {STRICT} {flags} -c main.c"));
    assert_says(&compile(""), &["double has fewer than 64 bits", "G_MAX_ERROR"]);
    assert_eq!(compile("-DCOEFFGEN_QUIET"), "");
}

#[test]
fn on_an_atmega2560_tables_above_64_kb_are_read_correctly() {
    let scratch = Scratch::new("avr-far");
    // The three tables take 90 KB, so one of them lies above 64 KB whatever their order. The name
    // `c` is also that of a local in the piecewise function.
    for (name, slope) in [("a", 3), ("b", 5), ("c", 7)] {
        scratch.run(&format!(
            "coeffgen sample {slope}*n -n 0..7500 --type u32 --name {name} -o {name}.h"
        ));
    }
    scratch.run("coeffgen piecewise sqrt(x) --type q15 --tolerance 1e-3 --name root -o root.h");
    scratch.run("coeffgen series x*x --terms 3 --type f32 --name square -o square.h");
    if !has_avr() {
        return;
    }
    let main = "volatile int i = 7499; volatile int16_t x = 8192; volatile float y = 0.5f;
        send(COEFFGEN_READ(a[i])); send(COEFFGEN_READ(b[COEFFGEN_READ(a[i - 7497])]));
        send(COEFFGEN_READ(c[i])); send((uint32_t)root(x)); send((uint32_t)(square(y) * 100 + 0.5f));";
    for compiler in ["avr-gcc -std=gnu99", "avr-g++ -std=c++11 -fdata-sections"] {
        for order in [["a", "b", "c", "root", "square"], ["square", "root", "c", "b", "a"]] {
            let includes = order.map(|name| format!("#include \"{name}.h\"\n")).concat();
            let prelude = format!("#define COEFFGEN_TABLE PROGMEM\n{includes}");
            let sent = on_chip(&scratch, "atmega2560", compiler, &prelude, main);
            assert_eq!([sent[0], sent[1], sent[2], sent[4]], [3 * 7499, 5 * 6, 7 * 7499, 25]);
            assert!(sent[3].abs_diff(16384) <= 33, "{}", sent[3]);
        }
    }
    let through_pointer = "#define COEFFGEN_TABLE PROGMEM\n#include \"a.h\"
        uint32_t second(const uint32_t *p) { return COEFFGEN_READ(p[1]); }\n";
    scratch.write("pointer.c", through_pointer);
    let compile =
        |flags| stderr_of(&scratch, &format!("avr-gcc -std=c99 {STRICT} {flags} -c pointer.c"));
    assert_says(&compile("-mmcu=atmega2560"), &["only the first 64 KB"]);
    assert_eq!(
        [compile("-mmcu=atmega2560 -DCOEFFGEN_QUIET"), compile("-mmcu=atmega328p")],
        ["", ""]
    );
}

#[test]
fn a_name_that_c_reserves_is_written_with_a_warning() {
    let scratch = Scratch::new("reserved");
    let request = |name, output| format!("coeffgen logsine -l 1 --name {name} -o {output}");
    for name in ["cexp", "lround", "clogf", "unix", "strain", "EDGE", "SIZE_MAX", "qsort"] {
        assert_says(&stderr_of(&scratch, &request(name, "t.h")), &["warning: ", name]);
        assert_says(&scratch.read("t.h"), &[&format!("double {name} =")]);
    }
    for (name, output) in [("entropy", "t.h"), ("is_odd", "t.h"), ("cexp", "t.rs")] {
        assert_eq!(stderr_of(&scratch, &request(name, output)), "");
    }
}

#[test]
fn a_function_that_reads_bits_links_without_a_library() {
    let scratch = Scratch::new("freestanding");
    scratch.run("coeffgen piecewise sqrt(x) --tolerance 1e-3 --type f32 --name f -o f.h");
    scratch.run("coeffgen piecewise exp(x) --tolerance 1e-6 --name g -o g.h");
    let main = "#include \"f.h\"\n#include \"g.h\"\nvolatile float a;\nvolatile double b;\n\
                void start(void) { a = f(a); b = g(b); }\n";
    scratch.write("main.c", main);
    let mut compilers = vec!["cc"];
    compilers.extend(has("clang").then_some("clang"));
    compilers.extend(has("arm-none-eabi-gcc").then_some("arm-none-eabi-gcc -mcpu=cortex-m0"));
    for compiler in compilers {
        for level in ["-O0", "-O2"] {
            // libgcc is the compiler's own, and has the arithmetic of a processor with no floats.
            let flags = "-ffreestanding -nostdlib -fno-stack-protector -Wl,-e,start";
            scratch.run(&format!("{compiler} {STRICT} {level} {flags} main.c -lgcc -o main"));
        }
    }
}
