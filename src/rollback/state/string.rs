//! `String`: a plain value whose end can also be changed without a copy of the rest.

use std::fmt;

use super::plain::plain;
use crate::rollback::contract::{Verdict, Whole, edit_page};
use crate::rollback::machinery::{CheckedLog, Parts};
use crate::rollback::{Edit, Log, UndoError};

plain!(String);

edit_page! {
    /// A `String` in a transaction. These methods, and `write!`, cost what they change.
    ///
    /// It is also a [plain value](super::PlainEdit), so its other `&mut self` methods work too, and
    /// clone it once.
    StringEdit<'a> = Edit<'a, String>;
}

impl StringEdit<'_> {
    /// Appends a character. Amortised O(1).
    #[inline(always)]
    pub fn push(&mut self, ch: char) {
        self.keep_at_most(self.value.len());
        self.value.push(ch);
    }

    /// Appends `string`. Linear in its length.
    #[inline(always)]
    pub fn push_str(&mut self, string: &str) {
        self.keep_at_most(self.value.len());
        self.value.push_str(string);
    }

    /// Removes the last character. O(1).
    pub fn pop(&mut self) -> Option<char> {
        let last = self.value.chars().next_back()?;
        self.truncate(self.value.len() - last.len_utf8());
        Some(last)
    }

    /// Keeps the first `new_len` bytes. Linear in those removed, which are copied to the log.
    ///
    /// # Panics
    ///
    /// If that would split a character.
    pub fn truncate(&mut self, new_len: usize) {
        if new_len < self.value.len() && self.value.is_char_boundary(new_len) {
            self.keep_at_most(new_len);
        }
        self.value.truncate(new_len);
    }

    /// Removes everything. Linear: it is copied to the log, and the string keeps its room.
    pub fn clear(&mut self) {
        self.truncate(0);
    }

    /// Prepares for a change to everything from byte `len` on.
    #[inline(always)]
    fn keep_at_most(&mut self, len: usize) {
        self.scope.before_write();
        if self.log.__whole() != Whole::Untouched {
            return;
        }
        if len < self.value.len() || !self.log.appended(len, Tail::of_append) {
            (self.log.parts::<Tail>(self.scope)).cut(self.value, len);
        }
    }
}

impl fmt::Write for StringEdit<'_> {
    fn write_str(&mut self, string: &str) -> fmt::Result {
        self.push_str(string);
        Ok(())
    }
}

#[derive(Default)]
struct Tail {
    /// How many bytes at the start have never changed. `None` until the first write.
    intact: Option<usize>,
    /// The bytes that followed them, last first.
    reversed: Vec<u8>,
}

impl Tail {
    fn of_append(len: usize) -> Parts<String> {
        let mut parts = Parts::default();
        parts.get::<Self>().intact = Some(len);
        parts
    }

    fn cut(&mut self, text: &str, len: usize) {
        let intact = self.intact.unwrap_or(text.len());
        let lost = text.as_bytes().get(len..intact).unwrap_or_default();
        self.reversed.extend(lost.iter().rev());
        self.intact = Some(intact.min(len));
    }
}

impl Log<String> for Tail {
    fn is_empty(&self) -> bool {
        self.intact.is_none()
    }

    fn undo(&mut self, text: &mut String) -> Result<(), UndoError> {
        let Self {
            intact,
            mut reversed,
        } = std::mem::take(self);
        reversed.reverse();
        text.truncate(intact.unwrap_or(text.len()));
        text.push_str(str::from_utf8(&reversed).expect("it was cut between characters"));
        Ok(())
    }

    fn absorb(&mut self, later: Self) {
        match (self.intact, later.intact) {
            (None, _) => *self = later,
            (Some(ours), Some(theirs)) if theirs < ours => {
                // The rest of what `later` cut off was added since our first write.
                let added = later.reversed.len().saturating_sub(ours - theirs);
                self.reversed.extend(&later.reversed[added..]);
                self.intact = Some(theirs);
            }
            _ => {}
        }
    }
}

impl CheckedLog<String> for Tail {
    fn check(&self, _: &String) -> Verdict {
        Ok(())
    }
}
