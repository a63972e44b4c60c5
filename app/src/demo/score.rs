//! The demo's two songs as music.

use beatloom_engine::Frame;

use super::synth::{self, Bus};

#[derive(Clone, Copy)]
pub(super) enum Stem {
    Kick,
    Clap,
    Hats,
    Bass,
    Chords,
    Lead,
}

pub(super) struct Score {
    pub title: &'static str,
    pub bpm: f64,
    /// For each part, an `x` for every bar in which it plays.
    bars: [&'static str; 6],
    /// A bass note and a voicing for each bar of the cycle, as MIDI pitches.
    chords: [(u8, [u8; 4]); 4],
    /// By sixteenth: `x` the root, `o` its octave.
    bass: &'static str,
    /// By sixteenth: `x` a stab, `-` held on.
    comping: &'static str,
    /// For each bar of the cycle: the sixteenth, the length in sixteenths, and the pitch.
    pub tune: [&'static [(usize, usize, u8)]; 4],
}

pub(super) const SONGS: [Score; 2] = [
    Score {
        title: "Night Loom",
        bpm: 122.0,
        bars: [
            "xxxxxxxxxxxxxxxxxx",
            "..xxxxxxxxxxxxxxxx",
            "xxxxxxxxxxxxxxxxxx",
            "..xxxxxxxxxxxxxxxx",
            "xxxxxxxxxxxxxxxxxx",
            "....xxxxxxxxxx....",
        ],
        chords: [
            (33, [57, 60, 64, 67]),
            (29, [57, 60, 64, 65]),
            (36, [55, 60, 64, 67]),
            (31, [55, 59, 62, 67]),
        ],
        bass: "..x...x...x..xo.",
        comping: "x-----x---x-----",
        tune: [
            &[(0, 3, 76), (3, 3, 72), (6, 2, 69), (8, 2, 72), (10, 6, 76)],
            &[(0, 3, 77), (3, 3, 76), (6, 2, 72), (8, 6, 69), (14, 2, 72)],
            &[(0, 3, 79), (3, 3, 76), (6, 2, 72), (8, 2, 76), (10, 6, 79)],
            &[
                (0, 3, 74),
                (3, 3, 71),
                (6, 2, 67),
                (8, 2, 71),
                (10, 2, 74),
                (12, 2, 76),
                (14, 2, 74),
            ],
        ],
    },
    Score {
        title: "Shuttle Run",
        bpm: 128.0,
        bars: [
            "xxxxxxxxxxxx..xxxx",
            "..xxxxxxxxxx..xxx.",
            "xxxxxxxxxxxxxxxxx.",
            "xxxxxxxxxxxx..xxxx",
            "..xxxxxxxxxxxxxxxx",
            "....xxxxxxxxxxxx..",
        ],
        // Begins two bars into the first song's cycle, where it is loaded, so the chords agree.
        chords: [
            (36, [60, 64, 67, 72]),
            (31, [59, 62, 67, 71]),
            (33, [60, 64, 69, 72]),
            (29, [60, 65, 69, 72]),
        ],
        bass: ".xx..xo..xx..xox",
        comping: "x-.x-.x-..x-.x-.",
        tune: [
            &[(0, 2, 72), (2, 2, 76), (4, 2, 79), (6, 2, 84), (8, 4, 79), (12, 2, 76), (14, 2, 79)],
            &[(0, 2, 83), (2, 2, 79), (4, 2, 74), (6, 2, 79), (8, 8, 74)],
            &[(0, 2, 72), (2, 2, 76), (4, 2, 81), (6, 2, 84), (8, 3, 83), (11, 3, 81), (14, 2, 76)],
            &[(0, 3, 77), (3, 3, 81), (6, 2, 84), (8, 4, 81), (12, 2, 79), (14, 2, 77)],
        ],
    },
];

impl Score {
    pub fn beats(&self) -> i32 {
        4 * self.bars[0].len() as i32
    }

    pub fn plays(&self, part: Stem, bar: usize) -> bool {
        self.bars[part as usize].as_bytes().get(bar) == Some(&b'x')
    }

    pub fn render(&self) -> Vec<Frame> {
        let sixteenth = 15.0 / self.bpm;
        let [mut drums, mut band, mut lead] =
            [(); 3].map(|()| Bus::new(f64::from(self.beats()) * 4.0 * sixteenth));
        let mut kicks = Vec::new();
        for (bar, step) in
            (0..self.bars[0].len()).flat_map(|bar| (0..16).map(move |step| (bar, step)))
        {
            let (time, (root, voicing)) =
                ((bar * 16 + step) as f64 * sixteenth, self.chords[bar % 4]);
            let plays = |part| self.plays(part, bar);
            if plays(Stem::Kick) && step % 4 == 0 {
                drums.play(time, 0.42, 0.0, synth::kick());
                kicks.push(time);
            }
            if plays(Stem::Clap) && (step % 8 == 4 || (bar % 4 == 3 && step == 15)) {
                drums.play(time, if step == 15 { 0.13 } else { 0.24 }, 0.1, synth::clap());
            }
            if plays(Stem::Hats) {
                let (level, decay) = if step % 4 == 2 { (0.085, 0.05) } else { (0.04, 0.012) };
                drums.play(
                    time,
                    level,
                    if step % 2 == 0 { -0.25 } else { 0.35 },
                    synth::hat(decay, step as u32),
                );
            }
            if let Some(octave) = [b'x', b'o']
                .iter()
                .position(|mark| plays(Stem::Bass) && *mark == self.bass.as_bytes()[step])
            {
                band.play(time, 0.3, 0.0, synth::bass(root + 12 * octave as u8, 1.2 * sixteenth));
            }
            if plays(Stem::Chords)
                && let Some(rest) = self.comping[step..].strip_prefix('x')
            {
                let length =
                    (1 + rest.len() - rest.trim_start_matches('-').len()) as f64 * sixteenth;
                for (pitch, (detune, pan)) in voicing
                    .into_iter()
                    .flat_map(|pitch| [(pitch, (-0.07, -0.7)), (pitch, (0.07, 0.7))])
                {
                    band.play(
                        time,
                        0.036,
                        pan,
                        synth::pad(f64::from(pitch) + detune, 0.9 * length),
                    );
                }
            }
            if let Some((_, steps, pitch)) =
                self.tune[bar % 4].iter().find(|(at, ..)| plays(Stem::Lead) && *at == step)
            {
                lead.play(time, 0.13, 0.0, synth::pluck(*pitch, *steps as f64 * sixteenth));
            }
        }
        band.duck(&kicks);
        lead.echo(3.0 * sixteenth);
        Bus::mixed(&[drums, band, lead])
    }
}
