//! Text and bytes. They hold no value of the user's.

use std::collections::VecDeque;
use std::fmt::Write as _;
use std::io::Write as _;
use std::mem;

use unwound::Rollback;

use super::{Deque, List, subject};
use crate::effects::{held, owed};
use crate::seen::{Numbers, Seen};

/// They have every width, so that an index often splits one.
const CHARACTERS: [char; 5] = ['a', 'é', '€', 'b', '🦀'];

fn character(number: usize) -> char {
    CHARACTERS[number % CHARACTERS.len()]
}

fn text(start: usize, count: usize) -> String {
    (start..start + count).map(character).collect()
}

subject! {
    in String, inner: 1, |len| text(0, len.into()), |c, op, a, b, i, j|
    [c.push(character(i))]
    [c.push_str(&text(i, j))]
    [write!(c, "{a}{}", character(j)).is_ok()]
    [c.pop()]
    [c.truncate(i + j)]
    [{ let len = c.len().saturating_sub(i); c.truncate(len) }]
    [c.clear()]
    [c.insert(i, character(j))]
    [c.make_ascii_uppercase()]
    [c.set(text(i, j))] => [*c = text(i, j)]
    [held([c.claim_replace(text(i, j))])] => [owed([mem::replace(c, text(i, j))])]
}

#[derive(Clone, Rollback)]
pub struct Sinks(Vec<u8>, VecDeque<u8>);

impl Seen for Sinks {
    fn seen(&self) -> Numbers {
        (&self.0, &self.1).seen()
    }
}

subject! {
    in Sinks, inner: 1, |len| Self(List::build(len), Deque::build(len)), |c, op, a, b, i, j|
    [c.fields().0.write(&[a, b][..i % 3]).ok()] => [c.0.write(&[a, b][..i % 3]).ok()]
    [write!(c.fields().1, "{a}{b}").is_ok()] => [write!(c.1, "{a}{b}").is_ok()]
    [List::logged(&mut c.fields().0, op.inner())] => [c.0.plain(op.inner())]
    [Deque::logged(&mut c.fields().1, op.inner())] => [c.1.plain(op.inner())]
}

#[cfg(feature = "bytes")]
mod bytes_mut {
    use std::{fmt, io, mem};

    use bytes::{Buf, BufMut, BytesMut};

    use super::{Numbers, Seen, held, owed, subject};
    use crate::seen::in_order;

    impl Seen for BytesMut {
        fn seen(&self) -> Numbers {
            in_order(self)
        }
    }

    subject! {
        in BytesMut, inner: 1, |len| (0..len).collect(), |c, op, a, b, i, j|
        [c.extend_from_slice(&Self::build(a))]
        [c.put_slice(&[a, b])]
        [c.put_u8(a)]
        [io::Write::write(c, &[a, b]).ok()] => [io::Write::write(&mut c.writer(), &[a, b]).ok()]
        [fmt::Write::write_str(c, "é").is_ok()]
        [c.split_to(i)]
        [c.split()]
        // Between the length and the capacity, the result depends on the capacity.
        [{ c.reserve(i); c.split_off(i) }]
        [c.split_off(usize::MAX)]
        [c.truncate(i)]
        [c.clear()]
        [c.resize(i + j, b)]
        [c.range_mut(i..j).fill(a + 100)] => [c[i..j].fill(a + 100)]
        [c.advance(i)]
        [usize::from(c.get_u16())]
        [in_order(c.copy_to_bytes(i))]
        [c.set(Self::build(a))] => [*c = Self::build(a)]
        [c.to_mut().reverse()] => [c.reverse()]
        [held([c.claim_replace(Self::build(a))])] => [owed([mem::replace(c, Self::build(a))])]
    }
}
