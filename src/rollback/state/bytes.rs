//! `bytes::BytesMut`. `Bytes` is cheap to clone, and so a plain value.

use std::collections::VecDeque;
use std::ops::Range;
use std::{fmt, io};

use bytes::{Buf, Bytes, BytesMut};

use super::plain::plain;
use crate::rollback::contract::edit_page;
use crate::rollback::machinery::{SmallList, append};
use crate::rollback::{Edit, Log, Replaceable, Rollback, UndoError};

plain!(Bytes);

impl Rollback for BytesMut {
    type Log = Replaceable<Self, BytesLog>;
    const __CHECKED: bool = false;
}

edit_page! {
    /// A `BytesMut` in a transaction. Each call copies to the log only the bytes that it removes or
    /// overwrites. Undoing a removal from the front is O(n). Needs the feature `bytes`.
    ///
    /// It is a `Buf`, so `advance` and `get_u32` work, and an `io::Write`. It is not a `BufMut`,
    /// which hands out raw memory: for `put_u32(n)`, write `put_slice(&n.to_be_bytes())`.
    ///
    /// | It lacks | Write instead |
    /// |---|---|
    /// | `&mut edit[..]` | [`range_mut`](Self::range_mut) |
    /// | `unsplit`, `extend_from_within` | [`extend_from_slice`](Self::extend_from_slice) |
    /// | `spare_capacity_mut`, `set_len` | [`resize`](Self::resize), then `range_mut` |
    BytesMutEdit<'a> = Edit<'a, BytesMut>;
}

impl BytesMutEdit<'_> {
    /// Appends `bytes`. Linear in their number.
    pub fn extend_from_slice(&mut self, bytes: &[u8]) {
        self.record(Change::Grew(self.value.len()), 0..0);
        self.value.extend_from_slice(bytes);
    }

    /// Another name for [`extend_from_slice`](Self::extend_from_slice).
    pub fn put_slice(&mut self, bytes: &[u8]) {
        self.extend_from_slice(bytes);
    }

    /// Appends one byte. Amortised O(1).
    pub fn put_u8(&mut self, byte: u8) {
        self.extend_from_slice(&[byte]);
    }

    /// Removes the first `at` bytes, and returns them.
    ///
    /// # Panics
    ///
    /// If `at` is greater than the length.
    pub fn split_to(&mut self, at: usize) -> BytesMut {
        self.record(Change::LostFront(at), 0..at);
        self.value.split_to(at)
    }

    /// Removes everything, and returns it.
    pub fn split(&mut self) -> BytesMut {
        self.split_to(self.value.len())
    }

    /// Removes the bytes from `at` on, and returns them.
    ///
    /// # Panics
    ///
    /// If `at` is greater than the capacity.
    pub fn split_off(&mut self, at: usize) -> BytesMut {
        self.record_end_from(at);
        self.value.split_off(at)
    }

    /// Keeps the first `len` bytes.
    pub fn truncate(&mut self, len: usize) {
        self.record_end_from(len);
        self.value.truncate(len);
    }

    /// Removes everything.
    pub fn clear(&mut self) {
        self.truncate(0);
    }

    /// Truncates to `len`, or pads with `byte`.
    pub fn resize(&mut self, len: usize, byte: u8) {
        if len > self.value.len() {
            self.record(Change::Grew(self.value.len()), 0..0);
        }
        self.record_end_from(len);
        self.value.resize(len, byte);
    }

    /// Gives `&mut` to a range of bytes, and copies them.
    ///
    /// # Panics
    ///
    /// If the range is reversed or out of bounds.
    pub fn range_mut(&mut self, range: Range<usize>) -> &mut [u8] {
        let (start, count) = (range.start, range.len());
        self.record(Change::Overwrote { start, count }, range.clone());
        &mut self.value[range]
    }

    /// Makes room for `more` bytes. A rollback need not keep the room.
    pub fn reserve(&mut self, more: usize) {
        self.value.reserve(more);
    }

    fn record_end_from(&mut self, start: usize) {
        let lost = start..self.value.len();
        if !lost.is_empty() {
            self.record(Change::LostBack(lost.len()), lost);
        }
    }

    /// Comes before the change, and panics first if `lost` is out of range.
    fn record(&mut self, change: Change, lost: Range<usize>) {
        let Edit { value, log, scope } = self.pieces();
        scope.before_write();
        let lost = &value[lost];
        if !lost.is_empty() {
            scope.note_owner();
            log.lost.extend_from_slice(lost);
        }
        log.changes.push(change, scope);
    }
}

impl Buf for BytesMutEdit<'_> {
    fn remaining(&self) -> usize {
        self.value.len()
    }

    fn chunk(&self) -> &[u8] {
        self.value
    }

    fn advance(&mut self, count: usize) {
        self.record(Change::LostFront(count), 0..count);
        self.value.advance(count);
    }
}

impl io::Write for BytesMutEdit<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl fmt::Write for BytesMutEdit<'_> {
    fn write_str(&mut self, string: &str) -> fmt::Result {
        self.extend_from_slice(string.as_bytes());
        Ok(())
    }
}

#[derive(Clone, Copy)]
enum Change {
    /// From this length.
    Grew(usize),
    LostFront(usize),
    LostBack(usize),
    Overwrote {
        start: usize,
        count: usize,
    },
}

#[derive(Default)]
pub struct BytesLog {
    changes: SmallList<Change>,
    /// The bytes that the changes removed or overwrote, in the order of the changes.
    lost: Vec<u8>,
}

impl Log<BytesMut> for BytesLog {
    const __FOREIGN: bool = false;

    #[inline]
    fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    fn undo(&mut self, bytes: &mut BytesMut) -> Result<(), UndoError> {
        // A `BytesMut` cannot grow at the front, so what belongs there is gathered, and joined once.
        let mut front = VecDeque::new();
        while let Some(change) = self.changes.pop() {
            let mut lost = |count| self.lost.split_off(self.lost.len() - count);
            match change {
                Change::Grew(len) => {
                    front.truncate(len);
                    bytes.truncate(len - front.len());
                }
                Change::LostFront(count) => {
                    lost(count).iter().rev().for_each(|&b| front.push_front(b))
                }
                Change::LostBack(count) => bytes.extend_from_slice(&lost(count)),
                Change::Overwrote { start, count } => {
                    for (index, byte) in (start..).zip(lost(count)) {
                        let in_front = front.len();
                        *(front.get_mut(index)).unwrap_or_else(|| &mut bytes[index - in_front]) =
                            byte;
                    }
                }
            }
        }
        if !front.is_empty() {
            let rest = std::mem::replace(bytes, BytesMut::from_iter(front));
            bytes.unsplit(rest);
        }
        Ok(())
    }

    fn absorb(&mut self, mut later: Self) {
        self.changes.absorb(&mut later.changes);
        append(&mut self.lost, &mut later.lost);
    }
}
