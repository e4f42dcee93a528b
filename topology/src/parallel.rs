//! Loops that take all cores only when they are long enough to gain from it.

use rayon::prelude::*;

/// Below this many items, waking other threads costs more than it saves.
const FEW: usize = 1_000;
const CHUNK: usize = 128;

/// `f` of each index, in order. `scratch` makes a buffer that calls on one thread share.
pub fn map_with<S, T: Send>(
    count: usize,
    scratch: impl Fn() -> S + Sync + Send,
    f: impl Fn(&mut S, usize) -> T + Sync + Send,
) -> Vec<T> {
    if count < FEW {
        let mut scratch = scratch();
        return (0..count).map(|at| f(&mut scratch, at)).collect();
    }
    (0..count).into_par_iter().with_min_len(CHUNK).map_init(scratch, f).collect()
}

/// `f` of each index below `count`, in order.
pub fn map<T: Send>(count: usize, f: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
    map_with(count, || (), |(), at| f(at))
}

/// `f` of each stretch of two lists, with the index at which it starts. The stretches are the same
/// on any number of threads.
pub fn stretches<A: Send, B: Send, T: Send>(
    a: &mut [A],
    b: &mut [B],
    f: impl Fn(usize, &mut [A], &mut [B]) -> T + Sync + Send,
) -> Vec<T> {
    if a.len() < FEW {
        return vec![f(0, a, b)];
    }
    let chunks = a.par_chunks_mut(CHUNK).zip(b.par_chunks_mut(CHUNK));
    chunks.enumerate().map(|(at, (a, b))| f(at * CHUNK, a, b)).collect()
}

/// Frees a long list on all cores.
pub fn free<T: Send>(items: Vec<T>) {
    if items.len() >= FEW {
        items.into_par_iter().with_min_len(CHUNK).for_each(drop);
    }
}
