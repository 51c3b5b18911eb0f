//! Writes a right table in each language and layout, checks that it passes, and then checks that it
//! fails after each kind of change at each row.

use super::*;

/// A subscript, and the literal of each column.
type TestRow = (usize, Vec<String>);

/// The extension, the text before the rows, a row, and the text after them. In a row, `@` stands for
/// the subscript, `~` for the subscript counted from 1, and `$` for the literals.
type TestLanguage = (&'static str, &'static str, &'static str, &'static str);

/// These hold any number of columns in a row.
const ROW_LANGUAGES: [TestLanguage; 13] = [
    ("c", "#define N 6\nstatic const double t[][2] = {\n", "  {$},\n", "};\nint pin = 6;\n"),
    ("c", "double t[][2] = {\n", "  [@] = {$},\n", "};\n"),
    ("rs", "pub const T: &[f64] = &[\n", "    $,\n", "];\n"),
    ("py", "import numpy as np\nt = np.array([\n", "    [$],\n", "], dtype=float)\n"),
    ("py", "t = {\n", "    @: [$],\n", "}\n"),
    ("py", "", "t[2][@] = [$]\n", ""),
    ("jl", "const t = Float64[\n", "  $\n", "]\n"),
    ("m", "t = [ ...\n", "  $;\n", "];\n"),
    ("json", "{\"length\": 6, \"t\": [\n", "  [$],\n", "]}\n"),
    ("csv", "", "$\n", ""),
    ("txt", "", "~, $\n", ""),
    ("f90", "real(8), parameter :: t(*) = [ &\n", "  $, &\n", "]\n"),
    ("f", "      data t /\n", "     &  $,\n", "     &  /\n"),
];

/// These hold one column.
const COLUMN_LANGUAGES: [TestLanguage; 12] = [
    ("c", "void init(double *t) {\n", "  t[@] = $;\n", "}\n"),
    ("c", "double t(int n) {\n  switch (n) {\n", "  case @: return $;\n", "  }\n}\n"),
    ("cpp", "", "t.push_back($);\n", ""),
    ("h", "", "#define T_VALUE ($)\n", ""),
    ("rs", "fn t(n: usize) -> f64 {\n  match n {\n", "    @ => $,\n", "  }\n}\n"),
    ("f90", "", "t(~) = $\n", ""),
    ("f90", "select case (n)\n", "case (@)\n  t = $\n", "end select\n"),
    ("f", "", "      data t(~) / $ /\n", ""),
    ("json", "[\n", "  {\"n\": @, \"t\": $},\n", "]\n"),
    ("csv", "n,value\n", "@,$\n", ""),
    ("md", "| n | t |\n|---|---|\n", "| @ | $ |\n", ""),
    ("tex", "\\begin{tabular}{rr}\nn & t \\\\\n", "@ & $ \\\\\n", "\\end{tabular}\n"),
];

/// These hold hexadecimal words.
const WORD_LANGUAGES: [TestLanguage; 7] = [
    (
        "v",
        "always @(*) begin\n  case (a)\n",
        "    6'd@: y = 8'h$;\n",
        "    default: y = 8'h00;\n  endcase\nend\n",
    ),
    ("sv", "initial begin\n", "  rom[@] <= 8'h$;\n", "end\n"),
    ("c", "const int8_t t[] = {", "0x$, ", "};"),
    ("mem", "// A table.\n", "$\n", ""),
    (
        "coe",
        "; A table.\nmemory_initialization_radix=16;\nmemory_initialization_vector=\n",
        "$,\n",
        ";\n",
    ),
    (
        "mif",
        "-- A table.\nDEPTH = 6;\nADDRESS_RADIX = UNS;\nDATA_RADIX = HEX;\nCONTENT BEGIN\n",
        "@ : $;\n",
        "END;\n",
    ),
    ("", "", "$\n", ""),
];

fn write((_, start, row, end): TestLanguage, rows: &[TestRow]) -> String {
    let fill = |(subscript, literals): &TestRow| {
        let row =
            row.replace('@', &subscript.to_string()).replace('~', &(subscript + 1).to_string());
        row.replace('$', &literals.join(", "))
    };
    [start, &rows.iter().map(fill).collect::<String>(), end].concat()
}

/// Returns the changes at one row. The last column is swapped alone, because the rows of a rule may
/// be in any order.
fn changes(rows: &[TestRow], at: usize, has_subscripts: bool) -> Vec<(&'static str, Vec<TestRow>)> {
    let changed = |change: &dyn Fn(&mut Vec<TestRow>)| {
        let mut rows = rows.to_vec();
        change(&mut rows);
        rows
    };
    let (column, next) = (at % rows[at].1.len(), (at + 1) % rows.len());
    let literal = &rows[at].1[column];
    let is_word = !literal.contains('.');
    let (start, digit) = literal.split_at(literal.len() - 1);
    let wrong_digit = format!("{start}{}", if digit == "3" { 6 } else { 3 });
    let wrong_sign = match literal.strip_prefix('-') {
        _ if is_word => format!("{:02x}", u8::from_str_radix(literal, 16).unwrap().wrapping_neg()),
        Some(size) => size.to_owned(),
        None => format!("-{literal}"),
    };
    let swap = |rows: &mut Vec<TestRow>| {
        let (first, second) = (rows[at].1.pop().unwrap(), rows[next].1.pop().unwrap());
        rows[at].1.push(second);
        rows[next].1.push(first);
    };
    let mut all = vec![
        ("a wrong digit", changed(&|rows| rows[at].1[column].clone_from(&wrong_digit))),
        ("a wrong sign", changed(&|rows| rows[at].1[column].clone_from(&wrong_sign))),
        ("a swap", changed(&swap)),
        ("a lost entry", changed(&|rows| drop(rows.remove(at)))),
        ("a repeated entry", changed(&|rows| rows.insert(at, rows[at].clone()))),
        ("a copy of the neighbour", changed(&|rows| rows[at].1 = rows[next].1.clone())),
    ];
    if has_subscripts {
        // Moving all subscripts by one would only change where they start.
        let shift = if at == 0 { 2 } else { 1 };
        all.push(("a shifted subscript", changed(&|rows| rows[at].0 += 1)));
        let shifted = changed(&|rows| rows[at..].iter_mut().for_each(|row| row.0 += shift));
        all.push(("shifted subscripts", shifted));
    }
    // A symmetric table has equal neighbours, which can't be swapped.
    all.retain(|(_, changed)| changed != rows);
    all
}

/// `columns` has the right literals, and `orders` the rows that each layout stores.
fn check_all(
    mut reference: ReferenceTable,
    columns: &[&[&str]],
    orders: &[&[usize]],
    languages: &[TestLanguage],
) {
    let mut failures = Vec::new();
    for &language in languages {
        for (position, order) in orders.iter().enumerate() {
            // A column that is headed `n` allows the first order only.
            let is_headed = ["n,value", "n | t", "n & t"].iter().any(|it| language.1.contains(it));
            if position > 0 && is_headed {
                continue;
            }
            let literals =
                |&row: &usize| columns.iter().map(|column| column[row].to_owned()).collect();
            let rows: Vec<TestRow> = order.iter().map(literals).enumerate().collect();
            let has_subscripts = language.2.contains(['@', '~']);
            let all = (0..rows.len()).flat_map(|at| changes(&rows, at, has_subscripts));
            for (change, changed) in all.chain([("no change", rows.clone())]) {
                let text = write(language, &changed);
                let (status, report) = status(&mut reference, &text, language.0);
                if status != u8::from(changed != rows) {
                    failures.push(format!("{change} gives {status}:\n{text}{report}"));
                }
            }
        }
    }
    assert!(failures.is_empty(), "{} failures:\n{}", failures.len(), failures.join("\n"));
}

#[test]
fn every_change_to_a_list_of_values_fails() {
    let cosines = ["1.00000", "0.54030", "-0.41615", "-0.98999", "-0.65364", "0.28366"];
    let orders: [&[usize]; 2] = [&[0, 1, 2, 3, 4, 5], &[5, 4, 3, 2, 1, 0]];
    let languages = [&ROW_LANGUAGES[..], &COLUMN_LANGUAGES].concat();
    check_all(sample("cos(n)", "0..6", "f64"), &[&cosines], &orders, &languages);
    // These are 100 cos(n) in two's complement.
    let words = ["64", "36", "d6", "9d", "bf", "1c"];
    check_all(sample("100*cos(n)", "0..6", "i8"), &[&words], &orders, &WORD_LANGUAGES);
}

#[test]
fn every_change_to_a_rule_fails() {
    // These are from Abramowitz and Stegun's table 25.4.
    let nodes = "-0.960290 -0.796666 -0.525532 -0.183435 0.183435 0.525532 0.796666 0.960290";
    let weights = "0.101229 0.222381 0.313707 0.362684 0.362684 0.313707 0.222381 0.101229";
    let [nodes, weights] = [nodes, weights].map(|text| Vec::from_iter(text.split(' ')));
    let orders: [&[usize]; 4] =
        [&[0, 1, 2, 3, 4, 5, 6, 7], &[4, 5, 6, 7], &[7, 6, 5, 4], &[3, 4, 0, 7, 2, 5, 1, 6]];
    check_all(rule("legendre", 8), &[&nodes, &weights], &orders, &ROW_LANGUAGES);
    check_all(rule("legendre", 8), &[&weights], &orders[..3], &COLUMN_LANGUAGES);
}

#[test]
fn every_change_to_a_matrix_or_a_sparse_table_fails() {
    let request = Request::sample("m + n/8").set("m", "1..3").set("n", "1..4");
    let values = ["1.1250", "1.2500", "1.3750", "2.1250", "2.2500", "2.3750"];
    let orders: [&[usize]; 2] = [&[0, 1, 2, 3, 4, 5], &[0, 3, 1, 4, 2, 5]];
    check_all(ReferenceTable::new(&request).unwrap(), &[&values], &orders, &ROW_LANGUAGES);
    let even_terms = ["1.00000", "-0.33333", "0.20000", "-0.14286", "0.11111"];
    let series = sample("cos(pi*n/2)/(n+1)", "0..9", "f64");
    check_all(series, &[&even_terms], &[&[0, 1, 2, 3, 4]], &ROW_LANGUAGES);
}
