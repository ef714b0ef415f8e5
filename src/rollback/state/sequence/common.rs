//! The methods that the edits of a `Vec` and of a `VecDeque` share.

/// Implements `Rollback` for `$collection`, and the shared methods and traits for its `$edit`.
macro_rules! sequence_edit {
    ($edit:ident, $collection:ident, $iter_mut:ty) => {
        const _: () = {
            use std::io;
            use std::iter::Enumerate;
            use std::ops::{Index, IndexMut, RangeBounds};

            use super::log::SequenceLog;
            use super::writes::{indexes_where, insert};
            use crate::rollback::machinery::is_bulky;
            use crate::rollback::state::{iterate_by_reference, iterate_mutably};
            use crate::rollback::{
                Claim, Drained, Edit, IterMut, Replaceable, Rollback, UndoByClone, Violation,
            };

            impl<T> Rollback for $collection<T> {
                type Log = Replaceable<Self, SequenceLog<Self, T>>;
                const __CHECKED: bool = false;

                fn check_changes(&self, log: &Self::Log) -> Result<(), Violation> {
                    log.check_pieces(self, SequenceLog::check)
                }
            }

            iterate_by_reference!($collection<T>);
            iterate_mutably! {
                impl[T: Clone] for $edit<'_, T>, over $collection<T> {
                    type = IterMut<'r, Enumerate<$iter_mut>, SequenceLog<$collection<T>, T>, &'r mut T>;
                    |edit| IterMut {
                        inner: edit.value.iter_mut().enumerate(),
                        log: edit.log,
                        scope: edit.scope,
                        save: |log, (index, element), scope| {
                            log.save(index, element, scope);
                            element
                        },
                    }
                }
            }

            impl<'a, T> $edit<'a, T> {
                /// Inserts `value` at `index`. Costs what std's `insert` does, and so does its undo.
                ///
                /// # Panics
                ///
                /// If `index` is greater than the length.
                ///
                /// # Examples
                ///
                /// ```
                /// # use std::collections::VecDeque;
                #[doc = concat!("let numbers = unwound::TxMutex::new(", stringify!($collection), "::from([1, 3]));")]
                /// let mut tx = numbers.begin()?;
                /// tx.edit().insert(1, 2);
                /// assert_eq!(*tx, [1, 2, 3]);
                /// tx.rollback();
                /// assert_eq!(*numbers.read()?, [1, 3]);
                /// # Ok::<(), unwound::Error>(())
                /// ```
                pub fn insert(&mut self, index: usize, value: T) {
                    insert!(self[index] = value, by self.value.insert(index, value));
                }

                /// Puts `value` at `index`, and lends the old element. O(1), with no clone.
                ///
                /// # Panics
                ///
                /// If `index` is out of range.
                #[inline(always)]
                pub fn replace(&mut self, index: usize, value: T) -> &T {
                    if const { is_bulky::<T>() } {
                        return self.pieces().replace_from(index, vec![value]);
                    }
                    self.pieces().replace_at(index, value)
                }

                /// Swaps two elements. O(1).
                ///
                /// # Panics
                ///
                /// If either index is out of range.
                #[inline(always)]
                pub fn swap(&mut self, a: usize, b: usize) {
                    self.pieces().swap_at(a, b);
                }

                /// Gives an `Edit` of one element, which logs only what changes inside it. The first
                /// call for an element allocates its log. The element's check runs at the commit.
                ///
                /// # Examples
                ///
                /// ```
                /// # use std::collections::VecDeque;
                #[doc = concat!("let rows = unwound::TxMutex::new(", stringify!($collection), "::from([vec![0; 1000]]));")]
                /// // This logs one `push`, where `rows[0].push(1)` would clone the row.
                /// rows.update(|rows| rows.edit(0).unwrap().push(1))?;
                /// assert_eq!(rows.read()?[0].len(), 1001);
                /// # Ok::<(), unwound::Error>(())
                /// ```
                #[inline(always)]
                pub fn edit(&mut self, index: usize) -> Option<Edit<'_, T>>
                where
                    T: Rollback<Log: Send> + 'static,
                {
                    self.pieces().edit_at(index)
                }

                /// Like [`edit`](Self::edit), for as long as this `Edit` could have lived.
                #[inline(always)]
                pub fn into_edit(self, index: usize) -> Option<Edit<'a, T>>
                where
                    T: Rollback<Log: Send> + 'static,
                {
                    self.into_pieces().edit_at(index)
                }

                /// Gives `&mut` to one element, and logs a clone of it. `edit[index] = ..` does the
                /// same. A value that owns anything is cloned only once in a transaction or savepoint.
                /// [`edit`](Self::edit) clones nothing.
                #[inline(always)]
                pub fn get_mut(&mut self, index: usize) -> Option<&mut T>
                where
                    T: UndoByClone,
                {
                    (index < self.value.len()).then(|| &mut self[index])
                }

                /// Iterates with `&mut`, at the cost of one `get_mut` for each element yielded.
                pub fn iter_mut(
                    &mut self,
                ) -> impl DoubleEndedIterator<Item = &mut T> + ExactSizeIterator
                where
                    T: UndoByClone,
                {
                    IntoIterator::into_iter(self)
                }

                /// Removes an element, so that it is yours after the commit. Costs what `remove`
                /// does, and an allocation.
                ///
                /// # Examples
                ///
                /// ```
                /// # use std::collections::VecDeque;
                #[doc = concat!("let workers = unwound::TxMutex::new(", stringify!($collection), "::from([std::thread::spawn(|| 7)]));")]
                /// let mut claim = workers.update(|workers| workers.claim(0))?.unwrap();
                /// let worker = claim.take().unwrap(); // it is ours, now that the transaction has committed
                /// assert_eq!(worker.join().unwrap(), 7);
                /// # Ok::<(), unwound::Error>(())
                /// ```
                pub fn claim(&mut self, index: usize) -> Option<Claim<T>> {
                    self.pieces().claim_at(index)
                }

                /// Like [`claim`](Self::claim), for the first element.
                ///
                /// # Examples
                ///
                /// ```
                /// # use std::collections::VecDeque;
                #[doc = concat!("let jobs = unwound::TxMutex::new(", stringify!($collection), "::from([1, 2]));")]
                /// let mut claim = jobs.update(|jobs| jobs.claim_front())?.unwrap();
                /// assert_eq!(claim.take(), Some(1));
                /// # Ok::<(), unwound::Error>(())
                /// ```
                pub fn claim_front(&mut self) -> Option<Claim<T>> {
                    self.claim(0)
                }

                /// Like [`claim`](Self::claim), for the last element. O(1).
                ///
                /// # Examples
                ///
                /// ```
                /// # use std::collections::VecDeque;
                #[doc = concat!("let jobs = unwound::TxMutex::new(", stringify!($collection), "::from([1, 2]));")]
                /// let mut tx = jobs.begin()?;
                /// let mut claim = tx.edit().claim_back().unwrap();
                /// tx.rollback();
                /// assert_eq!(claim.take(), None); // the job went back
                /// assert_eq!(*jobs.read()?, [1, 2]);
                /// # Ok::<(), unwound::Error>(())
                /// ```
                pub fn claim_back(&mut self) -> Option<Claim<T>> {
                    self.claim(self.value.len().checked_sub(1)?)
                }

                /// Claims every element that `wanted` accepts, in order. O(n), and so is its undo.
                ///
                /// # Examples
                ///
                /// ```
                /// # use std::collections::VecDeque;
                #[doc = concat!("let numbers = unwound::TxMutex::new(", stringify!($collection), "::from([1, 2, 3, 4]));")]
                /// let claims = numbers.update(|numbers| numbers.claim_if(|n| n % 2 == 0))?;
                /// let even: Vec<i32> = claims.into_iter().filter_map(|mut claim| claim.take()).collect();
                /// assert_eq!(even, [2, 4]);
                /// # Ok::<(), unwound::Error>(())
                /// ```
                pub fn claim_if(&mut self, wanted: impl FnMut(&T) -> bool) -> Vec<Claim<T>> {
                    let wanted = indexes_where(self.value.iter(), wanted);
                    self.pieces().claim_all(wanted)
                }

                /// Keeps the elements that `keep` accepts. O(n), and so is its undo.
                pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
                    let rejected = indexes_where(self.value.iter(), |element| !keep(element));
                    self.pieces().remove_all(rejected);
                }

                /// Like [`retain`](Self::retain), and `keep` may write. Each call clones every
                /// element, and drops under the lock the clones that the log has already.
                pub fn retain_mut(&mut self, keep: impl FnMut(&mut T) -> bool)
                where
                    T: UndoByClone,
                {
                    self.pieces().retain_writing(keep);
                }

                /// Removes a range at once, and lends its elements. Linear, and so is its undo.
                ///
                /// # Panics
                ///
                /// If the range is reversed or out of bounds.
                pub fn drain(
                    &mut self,
                    range: impl RangeBounds<usize>,
                ) -> Drained<impl DoubleEndedIterator<Item = &T> + ExactSizeIterator> {
                    Drained(self.pieces().drain_range(range).iter())
                }

                /// Keeps the first `len` elements. Linear in those removed, which move into the log.
                pub fn truncate(&mut self, len: usize) {
                    self.pieces().truncate_to(len);
                }

                /// Removes the elements from `at` on, and returns clones of them, since the log keeps
                /// the originals. [`drain`](Self::drain) lends them instead.
                ///
                /// # Panics
                ///
                /// If `at` is greater than the length.
                #[must_use = "`truncate` removes them and clones nothing"]
                pub fn split_off(&mut self, at: usize) -> $collection<T>
                where
                    T: UndoByClone,
                {
                    assert!(at <= self.value.len(), "the index {at} is out of range");
                    let clones = self.value.iter().skip(at).cloned().collect();
                    self.truncate(at);
                    clones
                }

                /// Moves every element into the log. O(n).
                pub fn clear(&mut self) {
                    self.truncate(0);
                }

                /// Truncates to `len`, or pads with clones of `value`. Linear in the difference.
                pub fn resize(&mut self, len: usize, value: T)
                where
                    T: Clone,
                {
                    let end = self.value.len();
                    if const { is_bulky::<T>() } {
                        let one = vec![value];
                        let mut padding = Vec::new();
                        (end..len).for_each(|_| padding.extend_from_slice(&one));
                        drop(one);
                        self.pieces()
                            .append_by(|all| all.append(&mut padding.into()));
                    } else if len > end {
                        self.pieces().append_by(|all| all.resize(len, value));
                    } else {
                        drop(value);
                    }
                    self.truncate(len);
                }

                /// Truncates to `len`, or pads with what `make` returns. Linear in the difference.
                pub fn resize_with(&mut self, len: usize, make: impl FnMut() -> T) {
                    if len > self.value.len() {
                        self.pieces().append_by(|all| all.resize_with(len, make));
                    }
                    self.truncate(len);
                }

                /// Moves every element of `other` to the back. Linear in their number. A rollback
                /// drops them, and does not give them back to `other`.
                pub fn append(&mut self, other: &mut $collection<T>) {
                    self.pieces().append_by(|all| all.append(other));
                }

                /// Makes room for `more` elements, at std's cost. A rollback keeps the room.
                pub fn reserve(&mut self, more: usize) {
                    self.value.reserve(more);
                }

                /// Frees the spare room, at std's cost. A rollback does not bring it back.
                pub fn shrink_to_fit(&mut self) {
                    self.value.shrink_to_fit();
                }
            }

            impl<T, I> Index<I> for $edit<'_, T>
            where
                $collection<T>: Index<I>,
            {
                type Output = <$collection<T> as Index<I>>::Output;

                #[inline]
                fn index(&self, index: I) -> &Self::Output {
                    &self.value[index]
                }
            }

            impl<T: Clone> IndexMut<usize> for $edit<'_, T> {
                #[inline(always)]
                fn index_mut(&mut self, index: usize) -> &mut T {
                    let Edit { value, log, scope } = self.pieces();
                    let element = &mut value[index];
                    log.save(index, element, scope);
                    element
                }
            }

            /// Logs one change, however much it adds.
            impl<T> Extend<T> for $edit<'_, T> {
                fn extend<I: IntoIterator<Item = T>>(&mut self, values: I) {
                    self.pieces().append_by(|all| all.extend(values));
                }
            }

            impl<'v, T: Copy> Extend<&'v T> for $edit<'_, T> {
                fn extend<I: IntoIterator<Item = &'v T>>(&mut self, values: I) {
                    self.pieces().append_by(|all| all.extend(values));
                }
            }

            impl io::Write for $edit<'_, u8> {
                fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
                    self.extend(bytes);
                    Ok(bytes.len())
                }

                fn flush(&mut self) -> io::Result<()> {
                    Ok(())
                }
            }
        };
    };
}
pub(super) use sequence_edit;
