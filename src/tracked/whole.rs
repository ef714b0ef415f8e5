//! `String` and `BinaryHeap`, which are cloned whole when they are first written.
//!
//! `DerefMut` would serve for their methods. But `text.truncate(text.len() - 1)` compiles only for an inherent
//! one, so those that take an argument are here.

use std::collections::BinaryHeap;
use std::convert::Infallible;
use std::ops::{Add, AddAssign, Index, IndexMut, RangeBounds};
use std::{fmt, mem, string};

use super::collection::{Collection, Effect, Elements, SavedByClone, Undo};
use super::saved_keys::HashedKeys;
use super::traits::{capacity_methods, consuming};
use super::wrapper::Tracked;

macro_rules! cloned_whole {
    ($collection:ty, [$($param:ident)?]) => {
        impl<$($param)?> Collection for $collection {
            type Key = Infallible;
            /// What its clone drops.
            type Element = ($($param,)?);
            type Change = Infallible;
            type Keys = HashedKeys<Infallible>;

            #[inline]
            fn count(&self) -> usize {
                self.len()
            }

            fn overwritten(key: Infallible, _: Self::Element) -> Infallible {
                key
            }
        }

        impl<$($param: SavedByClone)?> Undo for $collection {
            fn emptied(&self) -> Self {
                Self::new()
            }

            fn undo(&mut self, change: Infallible, _: &mut impl FnMut(Infallible)) -> bool {
                match change {}
            }

            fn effect(change: &Infallible) -> Effect<'_, Infallible> {
                match *change {}
            }
        }

        impl<$($param: SavedByClone)?> Elements for $collection {}

        impl<$($param)?> Tracked<$collection> {
            /// Empties it. The old contents are saved, with no clone.
            pub fn clear(&mut self) {
                match self.for_change() {
                    (old, Some(journal)) => {
                        let empty = <$collection>::with_capacity(old.capacity());
                        journal.push_whole(mem::replace(old, empty), false);
                    }
                    (old, None) => old.clear(),
                }
            }

            capacity_methods!();
        }

        impl<A, $($param)?> Extend<A> for Tracked<$collection>
        where
            $collection: Extend<A>,
        {
            #[track_caller]
            fn extend<I: IntoIterator<Item = A>>(&mut self, items: I) {
                (**self).extend(items);
            }
        }
    };
}
cloned_whole!(String, []);
cloned_whole!(BinaryHeap<T>, [T]);

macro_rules! through_deref_mut {
    ($(fn $name:ident$([$($generics:tt)*])?($($argument:ident: $type:ty),*) $(-> $output:ty)?;)*) => {$(
        /// As in std. The first write in a transaction or savepoint saves a clone of the whole.
        #[track_caller]
        pub fn $name<$($($generics)*)?>(&mut self, $($argument: $type),*) $(-> $output)? {
            (**self).$name($($argument),*)
        }
    )*};
}

impl Tracked<String> {
    through_deref_mut! {
        fn push(character: char);
        fn push_str(text: &str);
        fn insert(index: usize, character: char);
        fn insert_str(index: usize, text: &str);
        fn remove(index: usize) -> char;
        fn truncate(len: usize);
        fn split_off(at: usize) -> String;
        fn drain[R: RangeBounds<usize>](range: R) -> string::Drain<'_>;
        fn replace_range[R: RangeBounds<usize>](range: R, text: &str);
        fn extend_from_within[R: RangeBounds<usize>](range: R);
    }

    consuming! {
        fn into_bytes() -> Vec<u8>;
        fn into_boxed_str() -> Box<str>;
        fn into_raw_parts() -> (*mut u8, usize, usize);
    }

    /// As in std, after [`into_inner`](Self::into_inner).
    pub fn leak<'a>(self) -> &'a mut str {
        self.into_inner().leak()
    }
}

impl<T> Tracked<BinaryHeap<T>> {
    consuming! {
        fn into_vec() -> Vec<T>;
    }
}

impl<T: Ord> Tracked<BinaryHeap<T>> {
    through_deref_mut! {
        fn push(item: T);
    }

    consuming! {
        fn into_sorted_vec() -> Vec<T>;
    }
}

impl fmt::Write for Tracked<String> {
    #[track_caller]
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.push_str(text);
        Ok(())
    }

    #[track_caller]
    fn write_fmt(&mut self, arguments: fmt::Arguments<'_>) -> fmt::Result {
        (**self).write_fmt(arguments)
    }
}

impl Add<&str> for Tracked<String> {
    type Output = Self;

    #[track_caller]
    fn add(mut self, text: &str) -> Self {
        self.push_str(text);
        self
    }
}

impl AddAssign<&str> for Tracked<String> {
    #[track_caller]
    fn add_assign(&mut self, text: &str) {
        self.push_str(text);
    }
}

impl<I> IndexMut<I> for Tracked<String>
where
    String: IndexMut<I>,
{
    #[track_caller]
    fn index_mut(&mut self, index: I) -> &mut <String as Index<I>>::Output {
        &mut (**self)[index]
    }
}
