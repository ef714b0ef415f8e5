//! `Vec` and `VecDeque`.

use std::mem;
use std::ops::Bound;

use unwound::Edit;

use super::{Deque, List, extract, subject};
use crate::effects::{held, owed};
use crate::element::t;
use crate::seen::in_order;
use crate::touchy::several;

macro_rules! sequence {
    ($type:ty, |$c:ident, $a:ident, $i:ident| $($more:tt)*) => {
        subject! {
            for<E> in $type, inner: 1, |len| (0..len).map(E::new).collect(), |$c, op, $a, b, $i, j|
            [$c.insert($i, t(b))]
            [$c.remove($i)]
            [$c.claim($i).map(drop)] => [($i < $c.len()).then(|| drop($c.remove($i)))]
            [{ $c.reserve(j); $c.capacity() >= $c.len() + j }]
            [in_order(&*$c)]
            [$c.swap($i, j)]
            [$c.replace($i, t(b))] => [mem::replace(&mut $c[$i], t(b))]
            [$c.get_mut($i).map(E::bump)]
            [$c[$i] = t(b)]
            [$c.edit($i).map(|mut e| e.bump())] => [$c.get_mut($i).map(E::bump)]
            [$c.edit($i).map(Edit::into_ref)] => [$c.get($i)]
            [$c.iter_mut().skip($i).take(j).for_each(E::bump)]
            [$c.iter_mut().rev().skip($i).take(j).for_each(E::bump)]
            [$c.iter_mut().len()]
            [in_order($c.drain($i..j))]
            [in_order($c.drain(..=$i).rev().take(j))]
            [in_order($c.drain((Bound::Excluded($i), Bound::Unbounded)))]
            [$c.truncate($i)]
            [$c.clear()]
            [$c.retain(|e| e.is_in($a * 31 + b))]
            [$c.resize($i, t(b))]
            [$c.extend(several($a, b).map(E::new))]
            [$c.set(Self::build($a))] => [*$c = Self::build($a)]
            [$c.to_mut().rotate_left($i)] => [$c.rotate_left($i)]
            [held($c.claim($i))] => [owed(($i < $c.len()).then(|| $c.drain($i..=$i)).into_iter().flatten())]
            [held($c.claim_front())] => [owed($c.drain(..$c.len().min(1)))]
            [held($c.claim_back())] => [owed($c.drain($c.len().saturating_sub(1)..))]
            [held($c.claim_if(|e| e.is_in($a * 31 + b)))] => [owed(extract($c, |e| e.is_in($a * 31 + b)))]
            [held([$c.claim_replace(Self::build($a))])] => [owed([mem::replace($c, Self::build($a))])]
            [{ let mut other = Self::build(b); $c.append(&mut other); other.len() }]
            [$c.retain_mut(|e| { e.bump(); e.is_in($a * 31 + b) })]
            [$c.shrink_to_fit()]
            [in_order(&$c.split_off($i))]
            [$c.resize_with($i, || t(b))]
            [IntoIterator::into_iter(&mut *$c).nth($i).map(E::bump)]
            $($more)*
        }
    };
}

sequence! {
    List<E>, |c, a, i|
    [c.push(t(a))]
    [c.pop()]
    [c.swap_remove(i)]
    [c.extend_from_slice(&[t(a), t(1)])]
    [c.first_mut().map(E::bump)]
    [c.last_mut().map(E::bump)]
    [in_order(&c[i..])]
    [c.reverse()]
    [c.sort()]
    [c.sort_by_key(|e| e.is_in(a * 31))]
    [c.dedup()]
}

sequence! {
    Deque<E>, |c, a, i|
    [c.push_back(t(a))]
    [c.push_front(t(a))]
    [c.pop_back()]
    [c.pop_front()]
    [c.swap_remove_back(i)]
    [c.swap_remove_front(i)]
    [c.front_mut().map(E::bump)]
    [c.back_mut().map(E::bump)]
    [c.to_mut().make_contiguous().reverse()] => [c.make_contiguous().reverse()]
}
