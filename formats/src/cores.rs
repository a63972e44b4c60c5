//! Sharing a list of work among the processor's cores.

use std::panic::resume_unwind;
use std::thread;

/// The results of `work` on consecutive shares of `items`, in order. A share has at least `least`.
pub fn on_all_cores<T: Sync, R: Send>(
    items: &[T],
    least: usize,
    work: impl Fn(&[T]) -> Vec<R> + Sync,
) -> Vec<R> {
    if items.len() <= least {
        return work(items);
    }
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let mut shares = items.chunks(items.len().div_ceil(cores).max(least).max(1));
    let first = shares.next().unwrap_or_default();
    thread::scope(|scope| {
        let others: Vec<_> = shares.map(|share| scope.spawn(|| work(share))).collect();
        let mut results = work(first);
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| resume_unwind(panic)));
        }
        results
    })
}

#[test]
fn results_keep_the_order_of_their_items() {
    for count in [0, 1, 7, 1000] {
        let items: Vec<i32> = (0..count).collect();
        assert_eq!(on_all_cores(&items, 2, <[i32]>::to_vec), items);
    }
}
