//! Each kind of state's write methods, as a table that runs on an `Edit` and on the plain value.

pub mod buffers;
pub mod heap;
pub mod holders;
#[cfg(feature = "indexmap")]
pub mod indexed;
pub mod manual;
mod maps;
pub mod nested;
mod sequences;
mod sets;
#[cfg(feature = "slab")]
mod slabs;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasherDefault, DefaultHasher};

use unwound::{Edit, Rollback};

use crate::seen::{Numbers, Seen};
use crate::touchy::Touchy;

/// Not random, so that a failure can be run again.
type Fixed = BuildHasherDefault<DefaultHasher>;

pub type List<E = Touchy> = Vec<E>;
pub type Deque<E = Touchy> = VecDeque<E>;
pub type Table<E = Touchy> = HashMap<E, E, Fixed>;
pub type Tree<E = Touchy> = BTreeMap<E, E>;
pub type Bag<E = Touchy> = HashSet<E, Fixed>;
pub type Sorted<E = Touchy> = BTreeSet<E>;

/// Arguments stay below this, so that they are often in range and sometimes not.
pub const LIMIT: u8 = 8;

#[derive(Clone, Copy, Debug)]
pub struct Op {
    /// The row of the table.
    pub row: usize,
    /// The row of an element's table, for an operation that reaches into one.
    pub inner: usize,
    pub a: u8,
    pub b: u8,
    /// No two operations on one state have the same.
    pub serial: usize,
}

impl Op {
    pub fn inner(self) -> Self {
        let (row, inner) = (self.inner, self.inner / 7);
        Self {
            row,
            inner,
            a: self.b,
            b: self.a,
            ..self
        }
    }
}

pub trait Subject: Rollback + Clone + Seen {
    /// The source text of each operation.
    const ROWS: &[&str];
    /// How many values of [`Op::inner`] are worth trying.
    const INNER_ROWS: usize;

    fn build(len: u8) -> Self;
    fn logged(tx: &mut Edit<'_, Self>, op: Op) -> Numbers;
    fn plain(&mut self, op: Op) -> Numbers;
}

/// A row is one expression for both sides, or `[on the Edit] => [on the collection]`.
macro_rules! subject {
    (
        $(for<$element:ident>)? in $type:ty, inner: $inner:expr, |$len:ident| $build:expr,
        |$c:ident, $op:ident, $a:ident, $b:ident, $i:ident, $j:ident|
        $([$logged:expr] $(=> [$plain:expr])?)*
    ) => {
        impl$(<$element: crate::element::Element>)? crate::subjects::Subject for $type {
            const ROWS: &[&str] = &[$(stringify!($logged)),*];
            const INNER_ROWS: usize = $inner;

            fn build($len: u8) -> Self {
                crate::touchy::unarmed(|| $build)
            }

            fn logged($c: &mut unwound::Edit<'_, Self>, $op: crate::subjects::Op) -> crate::seen::Numbers {
                subject!(@run $op, $a, $b, $i, $j, $($logged,)*)
            }

            fn plain(&mut self, $op: crate::subjects::Op) -> crate::seen::Numbers {
                let $c = self;
                subject!(@run $op, $a, $b, $i, $j, $(subject!(@first $($plain,)? $logged,),)*)
            }
        }
    };
    (@first $first:expr, $($rest:tt)*) => { $first };
    (@run $op:ident, $a:ident, $b:ident, $i:ident, $j:ident, $($row:expr,)*) => {{
        let ($a, $b) = ($op.a, $op.b);
        #[allow(unused_variables, reason = "only sequences have indexes")]
        let ($i, $j) = (usize::from($a), usize::from($b));
        let mut rows = 0..;
        $(if rows.next() == Some($op.row % Self::ROWS.len()) {
            return crate::seen::Seen::seen(&$row);
        })*
        unreachable!()
    }};
}
use subject;

/// Removes the items that `wanted` accepts from any collection, and returns them in its order.
fn extract<C, T>(all: &mut C, wanted: impl FnMut(&T) -> bool) -> Vec<T>
where
    C: Default + Extend<T> + IntoIterator<Item = T>,
{
    let (taken, kept): (Vec<_>, Vec<_>) = std::mem::take(all).into_iter().partition(wanted);
    all.extend(kept);
    taken
}
