//! Reads memory files: the hexadecimal words of Verilog's `$readmemh`, AMD's COE files and Intel's
//! MIF files.
//!
//! Their words have no prefix, because the file gives the radix once. Each file is one array, whose
//! subscripts are the addresses.

use super::elements::{self, ArrayElement, padded};
use super::{MAX_TOKENS, SourceFile};

const COE_VECTOR: &str = "memory_initialization_vector";

/// Returns whether this is a memory file. `code` is `text` without its comments.
pub(super) fn is_memory_file(text: &str, code: &str, extension: &str) -> bool {
    let start = code.trim_start();
    let start = start[..start.len().min(1 << 14)].to_ascii_lowercase();
    let is_mif = start.contains("data_radix") && start.contains("content");
    if start.contains(COE_VECTOR) || is_mif {
        return true;
    }
    let words = || code.split_whitespace().filter(|word| !word.starts_with('@'));
    let is_hexadecimal =
        |word: &str| word.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'_');
    // Words without a letter may be decimal. Then the file's name or its header must tell.
    let is_declared = matches!(extension, "mem" | "hex")
        || text
            .lines()
            .take_while(|line| line.starts_with("//"))
            .any(|it| it.contains("--format mem"));
    let width = words().next().map(str::len);
    words().all(is_hexadecimal)
        && (is_declared
            || (words().all(|word| Some(word.len()) == width)
                && words().any(|word| word.parse::<f64>().is_err())))
}

pub(super) fn parse(code: &str, file: &mut SourceFile) {
    let code = code.to_ascii_lowercase();
    let radix = |key: &str| {
        let value = code.split_once(key).and_then(|(_, rest)| rest.split(';').next());
        match value.map(|value| value.trim_matches([' ', '\t', '='])) {
            Some("2" | "bin") => 2,
            Some("8" | "oct") => 8,
            Some("10" | "dec" | "uns") => 10,
            _ => 16,
        }
    };
    let (is_coe, is_mif) = (code.contains(COE_VECTOR), code.contains("data_radix"));
    let data_radix = radix(if is_coe { "memory_initialization_radix" } else { "data_radix" });
    let address_radix = radix("address_radix");
    // The words begin after this keyword.
    let mut awaited = if is_coe { Some(COE_VECTOR) } else { is_mif.then_some("begin") };
    let (mut words, mut address) = (Vec::new(), 0);
    for (line, text) in (1..).zip(code.lines()) {
        let mut text = text.split("--").next().unwrap_or_default();
        if let Some(keyword) = awaited {
            let found = text.split_once(keyword).filter(|_| !text.starts_with(';'));
            let Some((_, rest)) = found else { continue };
            (text, awaited) = (rest, None);
        }
        // In a COE file, a semicolon ends the vector or begins a comment.
        for statement in text.split(';').take(if is_coe { 1 } else { usize::MAX }) {
            let parse_address = |text: &str| i64::from_str_radix(text.trim(), address_radix).ok();
            let (mut values, mut copies) = (statement, 1);
            // A MIF file has `address : words`, or `[first..last] : word`.
            if let Some((addresses, rest)) = statement.split_once(':') {
                let addresses = addresses.trim().trim_matches(['[', ']']);
                let (first, last) = addresses.split_once("..").unwrap_or((addresses, addresses));
                address = parse_address(first).unwrap_or(address);
                let count = parse_address(last).map_or(0, |last| last.abs_diff(address) as usize);
                (values, copies) =
                    (rest, 1 + count.min((MAX_TOKENS / 2).saturating_sub(words.len())));
            }
            for word in values.split([' ', '\t', ',', '=']).filter(|it| !matches!(*it, "" | "end"))
            {
                if let Some(text) = word.strip_prefix('@') {
                    address = parse_address(text).unwrap_or(address);
                    continue;
                }
                let entry = file.push_literal(&spelling(word, data_radix), line);
                for _ in 0..std::mem::replace(&mut copies, 1) {
                    words.push(ArrayElement { subscripts: padded(&[address]), entry, section: 0 });
                    address = address.saturating_add(1);
                }
            }
        }
    }
    elements::add_arrays(&elements::named(None), &words, file);
}

/// Spells a word as a literal that stands for its bits. Only a decimal word may have a sign.
fn spelling(word: &str, radix: u32) -> String {
    let digits = word.replace('_', "");
    match radix {
        2 => format!("0b{digits}"),
        16 => format!("0x{digits}"),
        _ if digits.starts_with('-') => digits,
        8 => format!("'o{digits}"),
        _ => format!("'d{digits}"),
    }
}
