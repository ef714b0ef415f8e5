//! A chain of structs for each way to nest them, and transactions that go down one.

use std::collections::{BTreeMap, HashMap, VecDeque};

use unwound::{Edit, Error, Rollback};

pub trait Chain: Rollback + Default + Send {
    fn above(next: Self) -> Self;
    fn visits(&self) -> u64;
    fn take_next(&mut self) -> Option<Self>;
    /// Counts a visit if `writes`, and goes down one level.
    fn step<'a>(node: &'a mut Edit<'_, Self>, writes: bool) -> Option<Edit<'a, Self>>;
    /// The same, in a form that a loop can repeat.
    fn step_into(node: Edit<'_, Self>, writes: bool) -> Option<Edit<'_, Self>>;
}

fn accept<T>(_: &T) -> Result<(), Error> {
    Ok(())
}

macro_rules! step {
    ($fields:expr, $writes:expr, |$next:ident| $edit:expr) => {{
        let mut node = $fields;
        if $writes {
            *node.visits += 1;
            node.tags.push(String::new());
        }
        let $next = node.next;
        $edit
    }};
}

macro_rules! chains {
    ($(
        $(#[$cfg:meta])? $name:ident($holder:ty): |$next:ident| $wrap:expr, $take:expr, $edit:expr;
    )*) => {$(
        $(#[$cfg])?
        #[derive(Default, Rollback)]
        #[rollback(check = accept)]
        pub struct $name {
            visits: u64,
            tags: Vec<String>,
            next: $holder,
        }

        $(#[$cfg])?
        impl Chain for $name {
            fn above($next: Self) -> Self {
                Self { next: $wrap, ..Self::default() }
            }

            fn visits(&self) -> u64 {
                self.visits
            }

            fn take_next(&mut self) -> Option<Self> {
                let $next = &mut self.next;
                $take
            }

            fn step<'a>(node: &'a mut Edit<'_, Self>, writes: bool) -> Option<Edit<'a, Self>> {
                step!(node.fields(), writes, |$next| $edit)
            }

            fn step_into(node: Edit<'_, Self>, writes: bool) -> Option<Edit<'_, Self>> {
                step!(Edit::into_fields(node), writes, |$next| $edit)
            }
        }
    )*};
}

#[derive(Default, Rollback)]
#[rollback(fields)]
pub enum Link {
    #[default]
    End,
    To(Box<InEnum>),
}

chains! {
    InVec(Vec<Self>): |next| vec![next], next.pop(), next.into_edit(0);
    InDeque(VecDeque<Self>): |next| [next].into(), next.pop_back(), next.into_edit(0);
    InHashMap(HashMap<u8, Self>): |next| [(0, next)].into(), next.remove(&0), next.into_edit(&0);
    InTree(BTreeMap<u8, Self>): |next| [(0, next)].into(), next.remove(&0), next.into_edit(&0);
    InOption(Option<Box<Self>>):
        |next| Some(Box::new(next)),
        next.take().map(|next| *next),
        next.into_edit().map(Edit::into_content);
    InSlice(Box<[Self]>):
        |next| Box::new([next]), std::mem::take(next).into_vec().pop(), next.into_edit(0);
    InTuple(Vec<(u8, Self)>):
        |next| vec![(0, next)],
        next.pop().map(|pair| pair.1),
        next.into_edit(0).map(|pair| Edit::into_fields(pair).1);
    InEnum(Link):
        |next| Link::To(Box::new(next)),
        match std::mem::take(next) {
            Link::To(next) => Some(*next),
            Link::End => None,
        },
        match Edit::into_fields(next) {
            LinkFields::To(next) => Some(Edit::into_content(next)),
            LinkFields::End => None,
        };
    #[cfg(feature = "indexmap")]
    InIndexMap(indexmap::IndexMap<u8, Self>):
        |next| [(0, next)].into(), next.swap_remove(&0), next.into_edit(&0);
    #[cfg(feature = "slab")]
    InSlab(slab::Slab<Self>):
        |next| [(0, next)].into_iter().collect(), next.try_remove(0), next.into_edit(0);
}

#[derive(Clone, Copy, Debug)]
pub enum Plan {
    Commit,
    Fail,
    /// Only the last level is written, so that the others have to look below to know if they were.
    FailAtTheEnd,
    /// Two savepoints go down and are merged, a third fails, and then so does the transaction.
    FailAfterSavepoints,
}

impl Plan {
    pub const ALL: [Self; 4] = [
        Self::Commit,
        Self::Fail,
        Self::FailAtTheEnd,
        Self::FailAfterSavepoints,
    ];
}

/// Writes every level from `first` on.
fn descend<T: Chain>(root: &mut Edit<'_, T>, first: usize, succeeds: bool) -> Result<(), Error> {
    let (mut next, mut level) = (T::step(root, first == 0), 1);
    while let Some(node) = next {
        next = T::step_into(node, level >= first);
        level += 1;
    }
    succeeds.then_some(()).ok_or(Error::TimedOut)
}

/// Follows `plan` on a new chain. Only the library recurses, on the calling thread's stack.
pub fn follow<T: Chain>(plan: Plan, levels: usize) {
    let mut chain = (1..levels).fold(T::default(), |next, _| T::above(next));
    let result = unwound::transact(&mut chain, |tx| match plan {
        Plan::Commit => descend(tx, 0, true),
        Plan::Fail => descend(tx, 0, false),
        Plan::FailAtTheEnd => descend(tx, levels - 1, false),
        Plan::FailAfterSavepoints => {
            (0..3).try_for_each(|nth| tx.savepoint(|tx| descend(tx, 0, nth < 2)))
        }
    });
    let commits = matches!(plan, Plan::Commit);
    assert_eq!(result, commits.then_some(()).ok_or(Error::TimedOut));
    let (mut next, mut visits) = (Some(chain), Vec::new());
    while let Some(mut node) = next {
        visits.push(node.visits());
        next = node.take_next();
    }
    assert_eq!(visits, vec![u64::from(commits); levels], "{plan:?}");
}
