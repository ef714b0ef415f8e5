//! What a journal needs to know of a collection, and the two ways to save an element.

use std::mem;

use super::opening::{Open, Opening, Unsaved};
use super::saved_keys::KeySet;
use crate::rollback::Verdict;

/// A collection that [`Tracked`](super::Tracked) can wrap. It has no bounds, so nor do that type's methods.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be wrapped in `Tracked`",
    note = "it takes `Vec`, `VecDeque`, `HashMap`, `HashSet`, `BTreeMap`, `BTreeSet`, `String` and `BinaryHeap`",
    note = "for a struct of your own, put `#[rollback(tracked)]` on it instead; for another type, mark the field `#[rollback(snapshot)]`"
)]
pub trait Collection: Sized {
    /// What names an element: an index, or a key. A set is a map whose elements are `()`.
    type Key;
    type Element;
    /// How to take back one change.
    type Change;
    /// A set of keys.
    type Keys: Default;

    fn count(&self) -> usize;

    /// The change that puts `old` back under `key`.
    fn overwritten(key: Self::Key, old: Self::Element) -> Self::Change;
}

/// One entry of a journal. `O` is the opening of an element, in a [`Deep`] collection.
pub enum Record<C: Collection, O> {
    Changed(C::Change),
    Opened(C::Key, O),
    /// The whole collection, as it was. The changes after it are not recorded.
    Whole(Box<C>),
}

/// What a change means for the question whether an element has been saved already.
pub enum Effect<'a, K> {
    Nothing,
    Saves(&'a K),
    /// Another element may now be under this key.
    Replaces(&'a K),
    /// Any element may now be under another key.
    Moves,
}

/// A collection that can be rolled back, which takes `Clone`, and `Hash` or `Ord` for a map.
pub trait Undo: Clone + Collection<Key: Clone, Element: Clone, Keys: KeySet<Self::Key>> {
    /// Whether a discarded value has a destructor, and so has to wait for the unlock.
    const DROPS: bool = mem::needs_drop::<Self::Key>() || mem::needs_drop::<Self::Element>();

    /// One with no elements, and the same hasher.
    fn emptied(&self) -> Self;

    /// Takes back the last change, and hands whatever that removes to `discard`. Returns `false` if the
    /// collection is not as the change left it.
    fn undo(&mut self, change: Self::Change, discard: &mut impl FnMut(Self::Change)) -> bool;

    fn effect(change: &Self::Change) -> Effect<'_, Self::Key>;
}

/// A collection whose elements can be reached by `&mut`, so that it can be [`Deep`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be `Deep`",
    note = "only `Vec`, `VecDeque`, `HashMap` and `BTreeMap` give `&mut` to their elements; remove `Deep`"
)]
pub trait HasElements: Collection {}

/// Finding the elements of a [`Deep`] collection. For a collection that cannot be one, there are none.
pub trait Elements: Undo {
    fn element(&self, _: &Self::Key) -> Option<&Self::Element> {
        None
    }

    fn element_mut(&mut self, _: &Self::Key) -> Option<&mut Self::Element> {
        None
    }

    fn elements(&self) -> impl Iterator<Item = &Self::Element> {
        std::iter::empty()
    }

    fn for_each_mut(&mut self, _: &mut dyn FnMut(&Self::Key, &mut Self::Element)) {}

    /// Changes `key` to where its element was before `change`, the last one. `false` if it was not there.
    fn follow_back(&self, _change: &Self::Change, _key: &mut Self::Key) -> bool {
        true
    }

    /// Calls `f` with the present key of each element that `records` opened or inserted, and with the opening
    /// if there is one. `None` if it would be quicker to visit every element.
    fn each_written<O>(
        &self,
        _records: &[Record<Self, O>],
        _f: Visit<'_, Self::Key, O>,
    ) -> Option<Verdict> {
        None
    }

    /// Gives each `Opened` among `records` the present key of its element. `false` as for `each_written`.
    fn update_keys<O>(&self, _records: &mut [Record<Self, O>]) -> bool {
        true
    }
}

pub type Visit<'a, K, O> = &'a mut dyn FnMut(&K, Option<&O>) -> Verdict;

/// `Clone`, with an error that says what to do without it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not `Clone`, so a `Tracked` collection of it cannot be rolled back",
    label = "a tracked collection saves a clone of each element that is removed or written",
    note = "derive `Clone` for it, or store it in an `Arc`; for a generic parameter, add the bound `Clone`",
    note = "or use the plain collection in a struct without `#[rollback(tracked)]`: write it through `fields()`, and take values out with claims"
)]
// Without `Same`, rustc would see that `&T` has it, and suggest a borrow in place of the notes.
pub trait SavedByClone<Same = Self>: Clone {}

#[diagnostic::do_not_recommend]
impl<T: Clone> SavedByClone for T {}

/// The usual kind of [`Tracked`](super::Tracked) collection, which saves a clone of an element when it gives
/// out a `&mut` to it.
#[derive(Debug)]
pub enum Shallow {}

/// The kind of [`Tracked`](super::Tracked) collection for large elements: a write inside an element clones its
/// plain fields, and none of its collections.
///
/// The elements are [tracked types](super::Track). Whatever gives out a `&mut` to one opens it, where a
/// [`Shallow`] collection would clone it. This works for `Vec`, `VecDeque`, `HashMap` and `BTreeMap`, to any depth.
///
/// ```
/// use std::collections::HashMap;
/// use unwound::tracked::{Deep, Tracked};
///
/// #[derive(Clone, Default, unwound::Rollback)]
/// #[rollback(tracked)]
/// struct Account { total: i64, lots: Tracked<Vec<i64>> }
///
/// let mut accounts: Tracked<HashMap<&str, Account>, Deep> = Tracked::default();
/// accounts.entry("cash").or_default().lots.extend(0..5_000);
///
/// let mut tx = unwound::begin(&mut accounts);
/// let cash = tx.entry("cash").or_default(); // saves `total`, and no lot
/// cash.total += 7;
/// cash.lots.push(7);
/// tx.rollback();
///
/// assert_eq!((accounts["cash"].total, accounts["cash"].lots.len()), (0, 5_000));
/// ```
///
/// Removing an element still saves a clone of it. At the commit, each element that was inserted or given out
/// as `&mut` has its checks run. If the element's type has a `poison` or `shared` field, giving it out counts
/// as a write to that field, and so does replacing or moving the collection.
/// The maps have an [`Entry`](super::Entry) of their own.
#[derive(Debug)]
pub enum Deep {}

/// [`Shallow`] or [`Deep`].
#[diagnostic::on_unimplemented(
    message = "`Tracked<{C}, {Self}>` is not a tracked collection",
    note = "the second argument is `Deep`, or is left out"
)]
pub trait Mode<C: Collection>: Sized {
    const IS_DEEP: bool;
    /// What opening an element gives.
    type Opening: Opening<C::Element>;
}

impl<C: Collection> Mode<C> for Shallow {
    const IS_DEEP: bool = false;
    type Opening = Unsaved;
}

impl<C: HasElements<Element: Open>> Mode<C> for Deep {
    const IS_DEEP: bool = true;
    type Opening = <C::Element as Open>::__Opening;
}
