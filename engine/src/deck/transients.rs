//! Where a song's drums and plucks begin.
//!
//! Each window of the file is judged from its neighbours alone, so nothing is analysed in advance
//! and the answer does not depend on where playback began.

use std::collections::BTreeMap;

use crate::source::Reader;
use crate::{Error, Frame, SILENCE};

/// Each window holds at most one anchor.
const WINDOW: i64 = 2048;
const CELL: usize = 32;
/// The cells before and after a place whose energies are compared.
const BEFORE: usize = 16;
const AFTER: usize = 4;
/// How many times the energy must rise.
const LEAST_RISE: f32 = 2.0;
/// The energy of a cell at about -60 dB. Rises below it are not heard.
const FLOOR: f32 = 1e-4;
/// Music without transients gets an anchor every this many windows, which bounds the work of a seek.
const FORCED_EVERY: i64 = 64;
/// It needs this many windows without a transient before it, to slide into phase in.
const RUN_UP: i64 = 16;
/// Two anchors are never this close.
const CLOSEST: i64 = WINDOW;
pub(super) const FURTHEST: i64 = (FORCED_EVERY + RUN_UP + 8) * WINDOW;

#[derive(Clone, Copy, Debug)]
pub(super) struct Anchor {
    pub frame: i64,
    /// 0 for one that is not on a transient.
    pub rise: f32,
}

impl Anchor {
    pub fn is_transient(self) -> bool {
        self.rise >= LEAST_RISE
    }
}

#[derive(Default)]
pub(super) struct Transients {
    strongest: BTreeMap<i64, Anchor>,
    frames: Vec<Frame>,
}

impl Transients {
    /// The first anchor after `frame`.
    pub fn after(&mut self, frame: i64, reader: &mut Reader) -> Result<Anchor, Error> {
        let mut window = frame.div_euclid(WINDOW);
        self.strongest = self.strongest.split_off(&(window - RUN_UP));
        loop {
            match self.anchor_in(window, reader)? {
                Some(anchor) if anchor.frame > frame => return Ok(anchor),
                _ => window += 1,
            }
        }
    }

    /// The last anchor at or before `frame`.
    pub fn before(&mut self, frame: i64, reader: &mut Reader) -> Result<Anchor, Error> {
        let mut window = frame.div_euclid(WINDOW);
        loop {
            match self.anchor_in(window, reader)? {
                Some(anchor) if anchor.frame <= frame => return Ok(anchor),
                _ => window -= 1,
            }
        }
    }

    fn anchor_in(&mut self, window: i64, reader: &mut Reader) -> Result<Option<Anchor>, Error> {
        let [earlier, own, later] = [
            self.strongest_in(window - 1, reader)?,
            self.strongest_in(window, reader)?,
            self.strongest_in(window + 1, reader)?,
        ];
        let beaten = (earlier.rise >= own.rise && own.frame - earlier.frame < CLOSEST)
            || (later.rise > own.rise && later.frame - own.frame < CLOSEST);
        if own.is_transient() && !beaten {
            return Ok(Some(own));
        }
        // A chain of ever stronger rises ends, so a beaten window always has an anchor near it.
        if window % FORCED_EVERY != 0 {
            return Ok(None);
        }
        for near in (window - RUN_UP..=window + 1).rev() {
            if self.strongest_in(near, reader)?.is_transient() {
                return Ok(None);
            }
        }
        Ok(Some(Anchor { frame: window * WINDOW, rise: 0.0 }))
    }

    fn strongest_in(&mut self, window: i64, reader: &mut Reader) -> Result<Anchor, Error> {
        const CELLS: usize = WINDOW as usize / CELL;
        if let Some(known) = self.strongest.get(&window) {
            return Ok(*known);
        }
        self.frames.resize((BEFORE + CELLS + AFTER) * CELL + 1, SILENCE);
        reader.read(window * WINDOW - (BEFORE * CELL) as i64 - 1, &mut self.frames)?;
        let samples = self.frames.as_flattened();
        // Differences weigh the treble, where attacks are sharpest.
        let energy = |cell: usize| {
            let now = &samples[2 * cell * CELL + 2..][..2 * CELL];
            let before = &samples[2 * cell * CELL..][..2 * CELL];
            let mut sums = [0.0_f32; 8];
            for (now, before) in now.as_chunks::<8>().0.iter().zip(before.as_chunks::<8>().0) {
                for lane in 0..8 {
                    sums[lane] += (now[lane] - before[lane]).powi(2);
                }
            }
            sums.iter().sum()
        };
        let energies: [f32; BEFORE + CELLS + AFTER] = std::array::from_fn(energy);
        let mean = |cells: &[f32]| cells.iter().sum::<f32>() / cells.len() as f32;
        let rise = |cell: usize| Anchor {
            frame: window * WINDOW + (cell * CELL) as i64,
            rise: mean(&energies[cell + BEFORE..][..AFTER])
                / (mean(&energies[cell..][..BEFORE]) + FLOOR),
        };
        let strongest = (1..CELLS)
            .map(rise)
            .fold(rise(0), |best, next| if next.rise > best.rise { next } else { best });
        self.strongest.insert(window, strongest);
        Ok(strongest)
    }
}
