//! From the gain that each chunk can bear to a smooth gain that never passes it.

use super::CHUNK;

/// The gain stays down for 12 ms, so that it does not follow the waves of a bass note.
const HELD_CHUNKS: usize = 9;
/// It comes down over 4 ms.
const ATTACK_CHUNKS: usize = 3;
/// It recovers by a factor of e in 60 ms.
const RELEASE: f32 = CHUNK as f32 / 2880.0;

pub(super) struct GainComputer {
    bearable: [f32; HELD_CHUNKS],
    released: [f32; ATTACK_CHUNKS],
}

impl GainComputer {
    pub fn new() -> Self {
        Self { bearable: [1.0; HELD_CHUNKS], released: [1.0; ATTACK_CHUNKS] }
    }

    /// Takes the most gain that a chunk can bear, and gives the gain at the start of the chunk two before it.
    pub fn next(&mut self, bearable: f32) -> f32 {
        self.bearable.copy_within(..HELD_CHUNKS - 1, 1);
        self.bearable[0] = bearable.min(1.0);
        // It aims a little over 1, so that it gets there and the sound passes untouched.
        let recovered = self.released[0] + (1.001 - self.released[0]) * RELEASE;
        self.released.copy_within(..ATTACK_CHUNKS - 1, 1);
        self.released[0] = self.bearable.into_iter().fold(recovered, f32::min);
        self.released.iter().sum::<f32>() / ATTACK_CHUNKS as f32
    }
}

#[test]
fn the_gain_is_down_on_both_sides_of_a_peak_and_comes_back_to_exactly_one() {
    let mut computer = GainComputer::new();
    let gains: Vec<f32> =
        (0..400).map(|chunk| computer.next(if chunk == 0 { 0.25 } else { 9.0 })).collect();
    assert_eq!((&gains[..4], gains[399]), (&[0.75, 0.5, 0.25, 0.25][..], 1.0));
}
