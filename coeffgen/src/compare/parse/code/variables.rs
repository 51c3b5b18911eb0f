//! Collects the arrays that several statements fill: by subscripts, by `case` arms, by appending, or
//! as a series of named constants.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::compare::parse::elements::{self, ArrayElement, Subscripts, padded};
use crate::compare::parse::literal::{integer_value, is_integer};
use crate::compare::parse::{CodeDefect, EntryId, SourceFile};

/// An integer constant whose name ends in one of these words is a length, and no entry.
const LENGTH_NAMES: &str = "n len length size count points";

/// What stands before an equals sign.
#[derive(Clone, Default)]
pub(super) struct AssignmentTarget<'a> {
    /// It is empty for the value of a `return` or of a `case` arm.
    pub name: &'a str,
    pub has_brackets: bool,
    /// Whether a type comes with the name, so that the brackets hold lengths and not subscripts.
    pub is_declaration: bool,
    /// The subscripts that are constants.
    pub subscripts: Vec<i64>,
    /// The subscript that a list of values runs along, as in `x(1:3, 2)`.
    pub range_position: Option<usize>,
    /// The subscript of the first entry of an initialiser in this language.
    pub default_base: i64,
}

/// All that is assigned to one name.
#[derive(Default)]
struct SourceVariable {
    /// The entries of its latest initialiser, and the number of rows that they form.
    initialiser: Option<(Vec<EntryId>, usize)>,
    elements: Vec<ArrayElement>,
    /// The values that have no constant subscript, as in `x[i++] = 0.5` or `x.push(0.5)`.
    appended: Vec<EntryId>,
    /// The constants whose names are this one and a number. That gives their order only, because
    /// `C3`, `C5` and `C7` may well be neighbours.
    numbered: Vec<(i64, EntryId)>,
    /// How often a function of this name is called with only numbers.
    calls: usize,
}

#[derive(Default)]
pub(super) struct VariableStore<'a> {
    variables: BTreeMap<&'a str, SourceVariable>,
    /// The present value of each element and each constant, for expressions that refer to them.
    element_values: HashMap<(&'a str, Subscripts), EntryId>,
    constant_values: HashMap<&'a str, EntryId>,
    /// The constants that other entries refer to. They are checked there.
    referenced: BTreeSet<EntryId>,
    /// The latest constants, with no other statement between them.
    constants: Vec<(&'a str, EntryId)>,
    /// The entries of initialisers that later assignments change, and what they become.
    replacements: HashMap<EntryId, EntryId>,
    /// The first entry of an initialiser, and a value that is assigned at a place outside it.
    changes: Vec<(EntryId, EntryId)>,
    section: u32,
}

impl<'a> VariableStore<'a> {
    /// Notes that a new branch or function begins, which may fill an array anew.
    pub fn begin_section(&mut self) {
        self.section += 1;
    }

    /// Assigns a list. `rows` is the number of its items, if it has brackets.
    pub fn initialise(
        &mut self,
        target: &AssignmentTarget<'a>,
        entries: Vec<EntryId>,
        rows: Option<usize>,
        file: &mut SourceFile,
    ) {
        self.end_constants(file);
        if target.has_brackets && !target.is_declaration && !target.subscripts.is_empty() {
            // The subscripts may put this part anywhere, so alone it is an array only if it is a row.
            if target.range_position.is_some() {
                file.arrays.pop_if(|last| last.entries == entries);
            }
            return self.set_elements(target, &entries);
        }
        // Zeros only clear an array that is filled later.
        let is_zero = |&id: &EntryId| file.literal(id).parse() == Ok(0.0);
        let rows = rows.unwrap_or(entries.len());
        self.variables.entry(target.name).or_default().initialiser =
            (!entries.iter().all(is_zero)).then_some((entries, rows));
    }

    /// Assigns one value, or several that continue along a range or along a further subscript.
    pub fn set_elements(&mut self, target: &AssignmentTarget<'a>, entries: &[EntryId]) {
        if target.subscripts.is_empty() {
            return self.append(target.name, entries);
        }
        let variable = self.variables.entry(target.name).or_default();
        for (offset, &entry) in (0..).zip(entries) {
            let mut list = target.subscripts.clone();
            match target.range_position {
                Some(position) => list[position] = list[position].saturating_add(offset),
                None if entries.len() > 1 => list.push(offset),
                None => {}
            }
            let subscripts = padded(&list);
            self.element_values.insert((target.name, subscripts), entry);
            match &variable.initialiser {
                Some((initial, rows)) => match flat_position(&list, target, initial.len(), *rows) {
                    Some(position) => drop(self.replacements.insert(initial[position], entry)),
                    None => {
                        self.changes.push((initial[0], entry));
                        variable.elements.push(ArrayElement {
                            subscripts,
                            entry,
                            section: self.section,
                        });
                    }
                },
                None => variable.elements.push(ArrayElement {
                    subscripts,
                    entry,
                    section: self.section,
                }),
            }
        }
    }

    /// Assigns the value of a `case` arm. The arms of one table share a section.
    pub fn set_case(&mut self, name: &'a str, label: i64, entries: &[EntryId]) {
        let element = |(position, &entry)| ArrayElement {
            subscripts: padded(&[label, position]),
            entry,
            section: 0,
        };
        self.variables.entry(name).or_default().elements.extend((0..).zip(entries).map(element));
    }

    /// Adds the arguments of a call. One call alone is code, and makes no array.
    pub fn add_call(&mut self, callee: &AssignmentTarget<'a>, arguments: &[EntryId]) {
        self.variables.entry(callee.name).or_default().calls += 1;
        self.set_elements(callee, arguments);
    }

    pub fn append(&mut self, name: &'a str, entries: &[EntryId]) {
        self.variables.entry(name).or_default().appended.extend(entries);
    }

    /// Adds each field of a record to the array of its name. A field that is named as an index
    /// gives the subscript of the others. Returns whether there is one.
    pub fn add_record(&mut self, fields: &[(&'a str, EntryId)], file: &SourceFile) -> bool {
        let index = fields
            .iter()
            .filter(|(name, _)| elements::is_index_name(name))
            .find_map(|&(_, id)| Some((id, integer_value(file.literal(id))?)));
        for &(name, entry) in fields {
            match index {
                _ if is_length(name, entry, file) => {}
                Some((id, _)) if id == entry => {}
                Some((_, subscript)) => self.set_case(name, subscript, &[entry]),
                None => self.append(name, &[entry]),
            }
        }
        index.is_some()
    }

    pub fn set_constant(&mut self, name: &'a str, entry: EntryId, file: &SourceFile) {
        self.forget(name);
        if name.is_empty() || is_length(name, entry, file) {
            return;
        }
        // An integer is more likely a counter, whose value changes.
        if !is_integer(file.literal(entry)) {
            self.constant_values.insert(name, entry);
        }
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        match name[stem.len()..].parse() {
            Ok(number) => self.variables.entry(stem).or_default().numbered.push((number, entry)),
            Err(_) => self.constants.push((name, entry)),
        }
    }

    /// Notes that a name no longer has a known value.
    pub fn forget(&mut self, name: &str) {
        self.constant_values.remove(name);
    }

    /// Ends a series of constants. Together they are one array, and so are those of each name.
    pub fn end_constants(&mut self, file: &mut SourceFile) {
        let constants = std::mem::take(&mut self.constants);
        let mut by_name = BTreeMap::<&str, Vec<EntryId>>::new();
        constants.iter().for_each(|&(name, id)| by_name.entry(name).or_default().push(id));
        if by_name.len() > 1 {
            file.add_list(None, constants.iter().map(|constant| constant.1).collect());
        }
        by_name.into_iter().for_each(|(name, entries)| file.add_list(Some(name), entries));
    }

    pub fn has_constant(&self, name: &str) -> bool {
        self.constant_values.contains_key(name)
    }

    pub fn has_elements(&self, name: &str) -> bool {
        let is_array = |it: &SourceVariable| !it.elements.is_empty() || it.initialiser.is_some();
        self.variables.get(name).is_some_and(is_array)
    }

    /// Returns a copy of a constant's value, as an entry on `line`.
    pub fn constant(&mut self, name: &str, line: u32, file: &mut SourceFile) -> Option<EntryId> {
        let id = *self.constant_values.get(name)?;
        copy(id, line, file).inspect(|_| self.referenced.extend([id]))
    }

    /// Returns a copy of an element's value, as an entry on `line`.
    pub fn element(
        &self,
        target: &AssignmentTarget<'a>,
        line: u32,
        file: &mut SourceFile,
    ) -> Option<EntryId> {
        (!target.subscripts.is_empty() && target.range_position.is_none()).then_some(())?;
        copy(*self.element_values.get(&(target.name, padded(&target.subscripts)))?, line, file)
    }

    /// Adds all the arrays to the file.
    pub fn finish(mut self, file: &mut SourceFile) {
        self.end_constants(file);
        for (name, mut variable) in std::mem::take(&mut self.variables) {
            let name = Some(name).filter(|name| !name.is_empty());
            if variable.calls == 1 {
                continue;
            } else if variable.elements.is_empty() {
                file.add_list(name, variable.appended);
            } else {
                elements::add_arrays(&elements::named(name), &variable.elements, file);
            }
            variable.numbered.sort_by_key(|constant| constant.0);
            file.add_list(name, variable.numbered.iter().map(|constant| constant.1).collect());
        }
        for (first, entry) in self.changes {
            if file.is_literal(entry) {
                file.mark(first, CodeDefect::ChangedLater);
            }
        }
        let is_referenced = |id: &EntryId| self.referenced.contains(id);
        file.arrays.retain(|array| !array.entries.iter().all(is_referenced));
        if !self.replacements.is_empty() {
            for id in file.arrays.iter_mut().flat_map(|array| &mut array.entries) {
                *id = self.replacements.get(id).copied().unwrap_or(*id);
            }
        }
    }
}

/// Returns the position that subscripts refer to, in an initialiser of `len` entries in `rows` rows.
fn flat_position(
    subscripts: &[i64],
    target: &AssignmentTarget,
    len: usize,
    rows: usize,
) -> Option<usize> {
    let offset = |subscript: i64| usize::try_from(subscript.checked_sub(target.default_base)?).ok();
    let position = match *subscripts {
        [only] => offset(only)?,
        [row, column] if rows < len && len.is_multiple_of(rows) => {
            offset(row)?.checked_mul(len / rows)?.checked_add(offset(column)?)?
        }
        _ => return None,
    };
    (position < len).then_some(position)
}

fn is_length(name: &str, entry: EntryId, file: &SourceFile) -> bool {
    let last_word = name.rsplit('_').next().unwrap_or(name);
    is_integer(file.literal(entry)) && super::is_among(LENGTH_NAMES, last_word)
}

/// A literal of this length or more is not copied, so that references can't use up the memory.
const MAX_COPIED_BYTES: usize = 128;

fn copy(id: EntryId, line: u32, file: &mut SourceFile) -> Option<EntryId> {
    let (literal, defect) = (file.literal(id).to_owned(), file.entry(id).defect);
    (file.is_literal(id) && literal.len() < MAX_COPIED_BYTES).then_some(())?;
    let copy = file.push_literal(&literal, line);
    defect.into_iter().for_each(|defect| file.mark(copy, defect));
    Some(copy)
}
