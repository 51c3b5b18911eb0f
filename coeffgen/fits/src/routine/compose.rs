//! Builds one routine from several, by copying the steps of one into another under unused names.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use super::{Assignment, Routine, Term, X};

/// Returns a name that lives as long as the program. Each distinct name is allocated once, and
/// routines use only a few hundred different ones.
fn interned(name: String) -> &'static str {
    static NAMES: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    names.get(name.as_str()).copied().unwrap_or_else(|| {
        let name = &*name.leak();
        names.insert(name);
        name
    })
}

impl Term {
    /// Returns the float that is `then` if the condition `self` holds, and `otherwise` if not.
    pub fn blend(self, then: Self, otherwise: Self) -> Self {
        Self::Blend(Box::new([self, then, otherwise]))
    }

    /// Negates a float if `sign` is the sign bit, and keeps it if `sign` is 0.
    pub fn sign_flipped(self, sign: Self) -> Self {
        Self::FlipSign(Box::new([self, sign]))
    }

    fn rename(&mut self, new_name: &dyn Fn(&'static str) -> &'static str) {
        if let Self::Local(name)
        | Self::TableSelect(name, _)
        | Self::Log2(name)
        | Self::Entry(name, _) = self
        {
            *name = new_name(name);
        }
        let operands = match self {
            Self::Binary(_, pair) | Self::FlipSign(pair) | Self::TableSelect(_, pair) => {
                &mut pair[..]
            }
            Self::Conditional(triple) | Self::Blend(triple) => &mut triple[..],
            Self::Negate(inner) | Self::Abs(inner) | Self::Cast(_, inner) | Self::Row(inner) => {
                std::slice::from_mut(&mut **inner)
            }
            Self::BitsOf(inner) | Self::FloatFromBits(inner) => std::slice::from_mut(&mut **inner),
            _ => &mut [],
        };
        operands.iter_mut().for_each(|operand| operand.rename(new_name));
    }
}

impl Routine {
    /// Gives the step at `position` a comment, if there is such a step and it has none yet.
    pub fn explain(&mut self, position: usize, comment: impl Into<String>) {
        if let Some(step) = self.steps.get_mut(position) {
            step.comment.get_or_insert(comment.into());
        }
    }

    /// Returns `preferred`, or if a step already assigns that, the same name with a number.
    pub fn unused_name(&self, preferred: &str) -> &'static str {
        let is_unused =
            |name: &String| name != X && self.steps.iter().all(|step| step.name != name);
        let numbered = (2..).map(|number| format!("{preferred}_{number}"));
        let mut names = [preferred.to_owned()].into_iter().chain(numbered);
        interned(names.find(is_unused).expect("the names are endless"))
    }

    /// Returns the square of a named float, and adds a step for it unless there is one.
    pub fn square_of(&mut self, variable: &Term) -> Term {
        let square = variable.clone() * variable.clone();
        match (self.steps.iter().find(|step| step.term == square), variable) {
            (Some(step), _) => Term::Local(step.name),
            (None, Term::Local(name)) => {
                self.set(self.unused_name(&format!("{name}2")), self.working_type, square)
            }
            (None, _) => square,
        }
    }

    /// Appends the steps of `other` for a named argument, and returns the term of its result.
    ///
    /// In the comments of those steps, a name in braces is replaced by the variable's new name.
    pub fn inline(&mut self, other: &Self, argument: &Term) -> Term {
        let Term::Local(argument) = *argument else { unreachable!("the argument has a name") };
        let start = self.steps.len();
        let mut names = vec![(X, argument)];
        let latest = |names: &[(&str, &'static str)], name: &'static str| {
            names.iter().rev().find(|(old, _)| *old == name).map_or(name, |&(_, new)| new)
        };
        for step in &other.steps {
            let mut term = step.term.clone();
            term.rename(&|name| latest(&names, name));
            if names[1..].iter().all(|(old, _)| *old != step.name) {
                // A power such as x2 is named after the argument.
                let preferred = match step.name.strip_prefix(X) {
                    Some("") => "clamped".to_owned(),
                    Some(power) => format!("{argument}{power}"),
                    None => step.name.to_owned(),
                };
                names.push((step.name, self.unused_name(&preferred)));
            }
            self.steps.push(Assignment { name: latest(&names, step.name), term, ..step.clone() });
        }
        for comment in self.steps[start..].iter_mut().filter_map(|step| step.comment.as_mut()) {
            for (old, new) in &names {
                *comment = comment.replace(&format!("{{{old}}}"), new);
            }
        }
        let mut result = other.result.clone();
        result.rename(&|name| latest(&names, name));
        result
    }
}
