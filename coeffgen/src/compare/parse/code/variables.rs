//! Collects the arrays that several statements fill: by subscripts, by `case` arms, by appending, or
//! as a series of named constants.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::CodeParser;
use crate::compare::parse::elements::{self, ArrayElement};
use crate::compare::parse::language::SourceLanguage;
use crate::compare::parse::literal::{integer_value, is_integer};
use crate::compare::parse::token::{SourceToken::*, Tokens, items};
use crate::compare::parse::{CodeDefect, EntryId, SourceArray, SourceFile, is_among};

/// These words may come before a statement, and are no type.
const KEYWORDS: &str = "else then do default begin return assign";

/// What stands before an equals sign.
#[derive(Default)]
pub(super) struct AssignmentTarget<'a> {
    /// It is empty for the value of a `return` or of a `case` arm.
    pub name: &'a str,
    /// If brackets follow the name, this is the subscript that they give the first entry.
    pub base: Option<i64>,
    /// Whether a type comes with the name, so that the brackets hold lengths and not subscripts.
    pub is_declaration: bool,
    /// The subscripts that are constants.
    pub subscripts: Vec<i64>,
    /// The subscript that a list of values runs along, as in `x(1:3, 2)`.
    pub range_position: Option<usize>,
}

impl AssignmentTarget<'_> {
    pub fn is_element(&self) -> bool {
        self.base.is_some() && !self.is_declaration
    }
}

#[derive(Default)]
pub(super) struct VariableStore<'a> {
    /// For each name, the entries of its latest initialiser, and the elements that have been set.
    pub initialisers: HashMap<&'a str, Vec<EntryId>>,
    pub elements: BTreeMap<&'a str, Vec<ArrayElement>>,
    /// The values without a constant subscript, as in `x.push(0.5)` or `X3 = 0.5`. The number in such
    /// a name gives their order only, because `X3`, `X5` and `X7` may well be neighbours.
    appended: BTreeMap<&'a str, Vec<(u64, EntryId)>>,
    /// The present value of each element and each constant, for expressions that refer to them.
    pub values: HashMap<(&'a str, Vec<i64>), EntryId>,
    /// The constants that other entries repeat. They are checked there.
    pub referenced: BTreeSet<EntryId>,
    /// The latest constants, with no other statement between them.
    constants: Vec<EntryId>,
    /// The entries of initialisers that later assignments change, and what they become.
    replacements: HashMap<EntryId, EntryId>,
    /// It goes up with each branch or function, which may fill an array anew.
    pub section: u32,
}

impl<'a> CodeParser<'a> {
    /// Reads what stands before an equals sign, or is an object of a `data` statement.
    pub(super) fn target(&self, mut tokens: &Tokens<'a>) -> AssignmentTarget<'a> {
        // In an implied loop such as `(w(i, 2), i = 1, 3)`, the counter is a range.
        let mut counter = None;
        while let [Group(group)] = tokens {
            if let [_, _, Comma, Word(name, _), Assign, first, ..] = &group.tokens[..] {
                counter = Some((*name, first));
            }
            tokens = items(&group.tokens).next().unwrap_or_default();
        }
        // A type may follow a colon.
        let head = tokens.split(|token| *token == Colon).next().unwrap_or_default();
        let Some(position) = head.iter().rposition(|token| matches!(token, Word(..))) else {
            return AssignmentTarget::default();
        };
        let (is_declaration, outer) = match &head[..position] {
            [.., Word(word, _)] => (!is_among(KEYWORDS, word), None),
            [.., Group(group)] => (group.bracket == b'[', None),
            // In `rule[2].x` the subscripts come before the name.
            [.., group @ Group(_), Member] => (false, Some(group)),
            before => (matches!(before, [.., Scope] | [_, .., Operator(b'*')]), None),
        };
        let (name, is_declaration) = (head[position].word(), is_declaration || head != tokens);
        let mut target = AssignmentTarget { name, is_declaration, ..Default::default() };
        for token in outer.into_iter().chain(&head[position + 1..]) {
            let Group(group) = token else { break };
            let is_one_based = group.bracket == b'(' || self.language == SourceLanguage::Julia;
            target.base = Some(is_one_based.into());
            for subscript in items(&group.tokens) {
                let (value, is_range) = match (subscript, counter) {
                    ([only], Some((name, first))) if only.word() == name => (first.integer(), true),
                    ([Colon, ..], _) => (target.base, true),
                    ([low, Colon, ..] | [low], _) => (low.integer(), subscript.len() > 1),
                    _ => (None, false),
                };
                if is_range && value.is_some() {
                    target.range_position = Some(target.subscripts.len());
                }
                target.subscripts.extend(value);
            }
        }
        target
    }

    /// Assigns some values. Unless they are `bare`, they are in brackets and already form an array.
    pub(super) fn set(&mut self, target: &AssignmentTarget<'a>, entries: Vec<EntryId>, bare: bool) {
        let (name, is_one) = (target.name, bare && entries.len() == 1);
        self.forget(name);
        if target.is_element() && (is_one || !target.subscripts.is_empty()) {
            self.set_elements(target, &entries);
        } else if !is_one {
            self.end_constants();
            self.file.add_list(name, if bare { entries.clone() } else { Vec::new() });
            // Zeros only clear an array that is filled later.
            let is_cleared = entries.iter().all(|&id| self.file.literal(id).parse() == Ok(0.0));
            self.store.initialisers.insert(name, if is_cleared { Vec::new() } else { entries });
        } else if self.file.is_literal(entries[0]) && !self.is_length(name, entries[0]) {
            // An integer is more likely a counter, whose value changes.
            if !is_integer(self.file.literal(entries[0])) {
                self.store.values.insert((name, Vec::new()), entries[0]);
            }
            let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
            let number = name[stem.len()..].parse();
            self.store.constants.extend(number.is_err().then_some(entries[0]));
            self.store.appended.entry(stem).or_default().push((number.unwrap_or(0), entries[0]));
        }
    }

    /// Assigns one value, or several that continue along a range or along a further subscript.
    /// Without subscripts, they are appended.
    pub(super) fn set_elements(&mut self, target: &AssignmentTarget<'a>, entries: &[EntryId]) {
        let (store, name) = (&mut self.store, target.name);
        if target.subscripts.is_empty() {
            let unnumbered = entries.iter().map(|&entry| (0, entry));
            return store.appended.entry(name).or_default().extend(unnumbered);
        }
        for (offset, &entry) in (0..).zip(entries) {
            let mut list = target.subscripts.clone();
            match target.range_position.and_then(|position| list.get_mut(position)) {
                Some(subscript) => *subscript = subscript.saturating_add(offset),
                None => list.extend((entries.len() > 1).then_some(offset)),
            }
            let initialiser = store.initialisers.entry(name).or_default();
            let position = list[0].saturating_sub(target.base.unwrap_or(0)) as usize;
            if let Some(&old) = initialiser.get(position).filter(|_| list.len() == 1) {
                store.replacements.insert(old, entry);
            } else {
                initialiser.drain(..).for_each(|id| self.file.mark(id, CodeDefect::ChangedLater));
                let element = ArrayElement::new(&list, entry, store.section);
                store.elements.entry(name).or_default().push(element);
            }
            store.values.insert((name, list), entry);
        }
    }

    /// Assigns the value of a `case` arm. The arms of one table share a section.
    pub(super) fn set_case(&mut self, name: &'a str, label: i64, entries: &[EntryId]) {
        let element = |(position, &entry)| ArrayElement::new(&[label, position], entry, 0);
        self.store.elements.entry(name).or_default().extend((0..).zip(entries).map(element));
    }

    /// Adds each field of a record to the array of its name. A field that is named as an index
    /// gives the subscript of the others. Returns whether there is one.
    pub(super) fn add_record(&mut self, fields: &[(&'a str, EntryId)]) -> bool {
        let mut indices = fields.iter().filter(|(name, _)| elements::is_index_name(name));
        let index = indices.find_map(|&(_, id)| Some((id, integer_value(self.file.literal(id))?)));
        for &(name, entry) in fields {
            match index {
                _ if self.is_length(name, entry) || index.is_some_and(|it| it.0 == entry) => {}
                Some((_, subscript)) => self.set_case(name, subscript, &[entry]),
                None => self.store.appended.entry(name).or_default().push((0, entry)),
            }
        }
        index.is_some()
    }

    /// Returns the present value of a constant.
    pub(super) fn value(&self, name: &'a str) -> Option<EntryId> {
        self.store.values.get(&(name, Vec::new())).copied()
    }

    /// Notes that a name no longer has a known value.
    pub(super) fn forget(&mut self, name: &'a str) {
        self.store.values.remove(&(name, Vec::new()));
    }

    /// Returns whether a constant is no entry, as it has no name or is a length such as `SINE_LEN`.
    fn is_length(&self, name: &str, entry: EntryId) -> bool {
        let last_word = name.rsplit('_').next().unwrap_or(name);
        let is_count = is_among("n len length size count points", last_word);
        name.is_empty() || (is_count && is_integer(self.file.literal(entry)))
    }

    /// Ends a series of constants, which together are one array.
    pub(super) fn end_constants(&mut self) {
        let series = std::mem::take(&mut self.store.constants);
        self.file.add_list("", if series.len() > 1 { series } else { Vec::new() });
    }

    /// Returns the file with all its arrays.
    pub(super) fn finish(mut self) -> SourceFile {
        self.end_constants();
        let Self { mut file, store, .. } = self;
        for (name, elements) in store.elements {
            file.add_elements(SourceArray::named(name), &elements);
        }
        for (name, mut values) in store.appended {
            values.sort_by_key(|value| value.0);
            file.add_list(name, values.iter().map(|value| value.1).collect());
        }
        file.arrays.retain(|array| !array.entries.iter().all(|id| store.referenced.contains(id)));
        for id in file.arrays.iter_mut().flat_map(|array| &mut array.entries) {
            *id = store.replacements.get(id).copied().unwrap_or(*id);
        }
        file
    }
}
