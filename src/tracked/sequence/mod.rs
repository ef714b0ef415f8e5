//! `Vec` and `VecDeque`.

mod change;
mod common;
mod index;
mod vec;
mod vec_deque;
mod writes;
