//! The buffers in which clips hand their sound to an export. They bound its memory.

use std::collections::HashMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::Frame;

/// Frames handed over at a time. Fewer would spend the time in waking threads.
pub(super) const BATCH: usize = 32_768;
/// 160 MiB, or seven minutes of sound, may be rendered before its turn.
const MOST_AHEAD: usize = (160 << 20) / (BATCH * size_of::<Frame>());
/// A clip gets this many whatever the others hold, so the one that is waited for can always go on.
const ASSURED: usize = 4;

#[derive(Default)]
struct State {
    spare: Vec<Vec<Frame>>,
    /// How many each clip has out, by its number.
    held: HashMap<usize, usize>,
    held_by_all: usize,
    is_closed: bool,
}

#[derive(Default)]
pub(super) struct Batches {
    state: Mutex<State>,
    returned: Condvar,
}

impl Batches {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn has_room(&self) -> bool {
        self.state().held_by_all < MOST_AHEAD
    }

    /// Waits until `clip` may have another. `None` once the export has stopped.
    pub fn take(&self, clip: usize) -> Option<Vec<Frame>> {
        let must_wait = |state: &mut State| {
            let has_its_own = state.held.get(&clip).is_some_and(|held| *held >= ASSURED);
            has_its_own && state.held_by_all >= MOST_AHEAD && !state.is_closed
        };
        let mut state = self
            .returned
            .wait_while(self.state(), must_wait)
            .unwrap_or_else(PoisonError::into_inner);
        *state.held.entry(clip).or_default() += 1;
        state.held_by_all += 1;
        (!state.is_closed).then(|| state.spare.pop().unwrap_or_default())
    }

    pub fn give_back(&self, clip: usize, batch: Vec<Frame>) {
        let mut state = self.state();
        state.held.entry(clip).and_modify(|held| *held -= 1);
        state.held_by_all -= 1;
        state.spare.push(batch);
        self.returned.notify_all();
    }

    pub fn close(&self) {
        self.state().is_closed = true;
        self.returned.notify_all();
    }
}

#[test]
fn a_clip_that_holds_all_the_room_does_not_stop_another() {
    let batches = Batches::default();
    let held: Vec<_> = (0..MOST_AHEAD).map_while(|_| batches.take(1)).collect();
    assert!(held.len() == MOST_AHEAD && !batches.has_room());
    assert!((0..ASSURED).all(|_| batches.take(0).is_some()));
    batches.close();
    assert!(batches.take(1).is_none());
}
