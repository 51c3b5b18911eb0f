//! The numbers in a piece of source, and the arrays that they may form.
//!
//! A piece need not be whole or valid, and its language need not be known. So nothing here fails:
//! whatever could be a table is offered as an array, and the true values decide among them.

mod code;
mod comments;
mod elements;
mod grid;
mod latex;
mod literal;
mod row;
#[cfg(test)]
mod tests;
mod token;

use std::ops::Range;
use std::rc::Rc;

use comments::Dialect;

/// The text of an entry that is an expression, such as `-x[0]`. It only keeps its place.
pub(super) const UNREAD: &str = "?";

/// Past this many arrays, those of one or two numbers are no longer noted.
const MANY_ARRAYS: usize = 1 << 20;

/// An entry's place among all those of its source.
pub(super) type Id = u32;

#[derive(Default)]
pub(super) struct Source {
    /// Every entry's text, in the one spelling that `literal` gives it.
    texts: String,
    entries: Vec<Entry>,
    /// They may overlap: a matrix is one, and so is each of its rows.
    pub arrays: Vec<Array>,
    pub slips: Vec<Slip>,
}

/// Code that does not do what its numbers suggest.
pub(super) struct Slip {
    /// It matters to a table that holds both. The second is the one to name.
    pub ids: [Id; 2],
    pub fault: &'static str,
}

struct Entry {
    /// Of its text.
    end: u32,
    line: u32,
}

#[derive(Clone)]
pub(super) struct Array {
    pub name: Option<Rc<str>>,
    pub members: Members,
}

#[derive(Clone, PartialEq)]
pub(super) enum Members {
    Run(Range<Id>),
    Picked(Box<[Id]>),
}

impl Array {
    pub fn len(&self) -> usize {
        match &self.members {
            Members::Run(run) => run.len(),
            Members::Picked(ids) => ids.len(),
        }
    }

    pub fn id(&self, position: usize) -> Id {
        match &self.members {
            Members::Run(run) => run.start + position as Id,
            Members::Picked(ids) => ids[position],
        }
    }

    pub fn ids(&self) -> impl Iterator<Item = Id> + Clone {
        (0..self.len()).map(|position| self.id(position))
    }
}

impl Source {
    /// `text` has LF line ends. The file's `extension`, in lower case, may be empty.
    pub fn read(text: &str, extension: &str) -> Self {
        let dialect = Dialect::of(text, extension);
        let text = comments::remove(text, dialect);
        let mut source = Self::default();
        if dialect.is_latex {
            latex::read(&text, &mut source);
        } else {
            code::read(&text, dialect, &mut source);
        }
        source
    }

    pub fn len(&self) -> Id {
        self.entries.len() as Id
    }

    pub fn text(&self, id: Id) -> &str {
        &self.texts[self.start(id)..self.entries[id as usize].end as usize]
    }

    pub fn line(&self, id: Id) -> u32 {
        self.entries[id as usize].line
    }

    pub fn is_integer(&self, id: Id) -> bool {
        literal::is_integer(self.text(id))
    }

    fn start(&self, id: Id) -> usize {
        id.checked_sub(1).map_or(0, |before| self.entries[before as usize].end as usize)
    }

    fn push(&mut self, text: &str, line: u32) -> Id {
        self.texts += text;
        self.entries.push(Entry { end: self.texts.len() as u32, line });
        self.len() - 1
    }

    /// Takes back the entries from `first` on, which no array may hold.
    fn truncate(&mut self, first: Id) {
        self.texts.truncate(self.start(first));
        self.entries.truncate(first as usize);
        while self.slips.pop_if(|slip| slip.ids[1] >= first).is_some() {}
    }

    /// Notes an array, unless it is empty or the last one again.
    fn offer(&mut self, name: Option<Rc<str>>, members: Members) {
        let array = Array { name, members };
        let shortest = if self.arrays.len() < MANY_ARRAYS { 1 } else { 3 };
        match self.arrays.last_mut() {
            Some(last)
                if last.members == array.members
                    && (last.name.is_none() || array.name.is_none() || last.name == array.name) =>
            {
                last.name = array.name.or(last.name.take());
            }
            _ if array.len() >= shortest => self.arrays.push(array),
            _ => {}
        }
    }
}
