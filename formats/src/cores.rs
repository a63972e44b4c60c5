//! Sharing a list of work among the processor's cores.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// With several shares a core, one that meets slow items does not hold up the rest.
const SHARES_A_CORE: usize = 8;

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
    let size = items.len().div_ceil(cores * SHARES_A_CORE).max(least).max(1);
    let shares: Vec<&[T]> = items.chunks(size).collect();
    let next = AtomicUsize::new(0);
    let take_shares = || {
        let mut done = Vec::new();
        loop {
            let place = next.fetch_add(1, Ordering::Relaxed);
            let Some(share) = shares.get(place) else { return done };
            done.push((place, work(share)));
        }
    };
    let mut done = thread::scope(|scope| {
        let others: Vec<_> =
            (1..cores.min(shares.len())).map(|_| scope.spawn(take_shares)).collect();
        let mut done = take_shares();
        for other in others {
            done.extend(other.join().unwrap_or_else(|panic| resume_unwind(panic)));
        }
        done
    });
    done.sort_by_key(|(place, _)| *place);
    let mut results = Vec::with_capacity(done.iter().map(|(_, part)| part.len()).sum());
    for (_, part) in done {
        results.extend(part);
    }
    results
}

#[test]
fn results_keep_the_order_of_their_items() {
    for count in [0, 1, 7, 1000] {
        let items: Vec<i32> = (0..count).collect();
        assert_eq!(on_all_cores(&items, 2, <[i32]>::to_vec), items);
    }
}
