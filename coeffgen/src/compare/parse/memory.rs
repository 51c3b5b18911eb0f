//! Reads memory files: the hexadecimal words of Verilog's `$readmemh`, AMD's COE files and Intel's
//! MIF files.
//!
//! Their words have no prefix, because the file gives the radix once. Each file is one array, whose
//! subscripts are the addresses.

use super::elements::ArrayElement;
use super::{EntryKind, MAX_TOKENS, SourceArray, SourceFile, regex};

/// Returns the length of the header of a COE or a MIF file.
fn header_length(code: &str) -> Option<usize> {
    let header = regex!(r"(?ims) ^\s*memory_initialization_vector \s*= | ^\s*content\s+begin\b");
    header.find(&code[..code.len().min(1 << 14)]).map(|found| found.end())
}

/// Returns whether this is a memory file. `code` is `text` without its comments.
pub(super) fn is_memory_file(text: &str, code: &str, extension: &str) -> bool {
    let words = || code.split_whitespace().filter(|word| !word.starts_with('@'));
    let is_hexadecimal = |word: &str| word.bytes().all(|it| it.is_ascii_hexdigit() || it == b'_');
    // Words without a letter may be decimal. Then the file's name or its header must tell.
    let is_own =
        text.lines().take_while(|it| it.starts_with("//")).any(|it| it.contains("format mem"));
    let width = words().next().map(str::len);
    let has_letters = || words().any(|word| word.parse::<f64>().is_err());
    let is_plain = || words().all(|word| Some(word.len()) == width) && has_letters();
    let is_list =
        words().all(is_hexadecimal) && (matches!(extension, "mem" | "hex") || is_own || is_plain());
    is_list || header_length(code).is_some()
}

pub(super) fn parse(code: &str) -> SourceFile {
    let (code, mut file) = (code.to_ascii_lowercase(), SourceFile::default());
    let (header, body) = code.split_at(header_length(&code).unwrap_or(0));
    // The prefix makes a word a literal that stands for its bits.
    let radix = |key: &str| {
        let value = header.rsplit_once(key).and_then(|(_, rest)| rest.split(';').next());
        Some(match value?.trim_matches([' ', '\t', '=']) {
            "2" | "bin" => (2, "0b"),
            "8" | "oct" => (8, "'o"),
            "10" | "dec" | "uns" => (10, "'d"),
            _ => (16, "0x"),
        })
    };
    let (_, prefix) = radix("initialization_radix").or(radix("data_radix")).unwrap_or((16, "0x"));
    let address_radix = radix("address_radix").map_or(16, |radix| radix.0);
    let parse_address = |text: &str| i64::from_str_radix(text.trim(), address_radix).ok();
    // In a COE file, a semicolon ends the vector or begins a comment.
    let statements_in_line = if header.ends_with('=') { 1 } else { usize::MAX };
    let (mut words, mut address) = (Vec::new(), 0);
    for (line, text) in (1 + header.matches('\n').count() as u32..).zip(body.lines()) {
        let text = text.split("--").next().unwrap_or_default().replace('_', "");
        for statement in text.split(';').take(statements_in_line) {
            // A MIF file has `address : words`, or `[first..last] : word`.
            let (addresses, values) = statement.split_once(':').unwrap_or(("", statement));
            let addresses = addresses.trim().trim_matches(['[', ']']);
            let (first, last) = addresses.split_once("..").unwrap_or((addresses, ""));
            address = parse_address(first).unwrap_or(address);
            let room = (MAX_TOKENS / 2).saturating_sub(words.len()) as u64;
            let mut repeats = parse_address(last).map_or(0, |it| it.abs_diff(address).min(room));
            for word in values.split([' ', '\t', ',']).filter(|it| !matches!(*it, "" | "end")) {
                if let Some(text) = word.strip_prefix('@') {
                    address = parse_address(text).unwrap_or(address);
                    continue;
                }
                let prefix = if word.starts_with('-') && prefix == "'d" { "" } else { prefix };
                let entry = file.push(EntryKind::Literal, &[prefix, word].concat(), line);
                for _ in 0..=std::mem::take(&mut repeats) {
                    words.push(ArrayElement::new(&[address], entry, 0));
                    address = address.saturating_add(1);
                }
            }
        }
    }
    file.add_elements(SourceArray::default(), &words);
    file
}
