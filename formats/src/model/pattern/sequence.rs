//! From a placement to the hits that it plays. Sound, stamping and `hits` all read this.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::{
    Automation, Chain, Insert, Kit, MixerAction, Pattern, PatternId, Placement, STEP_TICKS,
    StepNote, Tone,
};
use crate::limits;
use crate::model::{Seconds, TempoMap};

/// What full humanize moves a note by, at most: a tenth of a step, and a fifth of its velocity.
const HUMAN_STEPS: f64 = 0.1;
const HUMAN_VELOCITY: f64 = 0.2;
/// Under a frame. A hit that rounding puts this near the end is on it.
const HAIR: f64 = 1e-6;

/// A placement with everything that decides its sound.
#[derive(Clone, Debug, PartialEq)]
pub struct Sequence {
    pub placement: Placement,
    pub kit: Arc<Kit>,
    /// Those that the chain reaches.
    patterns: BTreeMap<PatternId, Arc<Pattern>>,
    tempo: TempoMap,
    speed: f64,
}

/// One pattern played through once.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Turn {
    pub pattern: Arc<Pattern>,
    /// In master beats, and not cut at the placement's end.
    pub beats: Range<f64>,
    pub time: Range<Seconds>,
    number: u64,
}

/// One note as it sounds, with swing, chords and ratchets worked out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hit {
    pub time: Seconds,
    /// When the key is let go.
    pub end: Seconds,
    /// When a drop silences it.
    pub cut: Option<Seconds>,
    pub slot: u8,
    /// The slot that the note is written on. For a chord's voices that is the chord's.
    pub written_slot: u8,
    pub pitch: u8,
    pub velocity: u8,
    /// The slot's values with the note's locks over them.
    pub controls: [f64; 16],
    /// For controls that are not locked. The curves span `turn`.
    pub automation: Vec<Automation>,
    pub turn: Range<Seconds>,
    pub effect: Option<Box<Insert>>,
}

impl Sequence {
    /// `tempo` is the master's, already scaled by the listening `speed`.
    pub fn new(
        placement: Placement,
        library: &BTreeMap<PatternId, Arc<Pattern>>,
        kit: Arc<Kit>,
        tempo: &TempoMap,
        speed: f64,
    ) -> Arc<Self> {
        let mut patterns = BTreeMap::new();
        let mut next = Some(placement.pattern);
        while let Some(pattern) =
            next.filter(|id| !patterns.contains_key(id)).and_then(|id| library.get(&id))
        {
            patterns.insert(pattern.id, pattern.clone());
            next = pattern.chain.map(Chain::next);
        }
        Arc::new(Self { placement, kit, patterns, tempo: tempo.clone(), speed })
    }

    /// Those that it can play.
    pub fn patterns(&self) -> impl Iterator<Item = &Arc<Pattern>> {
        self.patterns.values()
    }

    /// When its placement begins and ends.
    pub fn time(&self) -> Range<Seconds> {
        let time = |beat| Seconds(self.tempo.seconds(beat).0.clamp(0.0, limits::TIMELINE.0));
        time(self.placement.start)..time(self.placement.end)
    }

    /// Each pass through a pattern, in order.
    pub fn turns(self: &Arc<Self>) -> Turns {
        let next = self.placement.pattern;
        let beat = self.placement.start.as_f64().max(0.0);
        Turns { end: self.time().end, sequence: self.clone(), next, home: None, beat, number: 0 }
    }

    /// When `steps` of a turn that began at `beat` have passed.
    fn time_in(&self, pattern: &Pattern, beat: f64, steps: f64) -> Seconds {
        match pattern.tempo {
            Some(bpm) => Seconds(
                self.tempo.seconds_at(beat).0 + steps / 4.0 * bpm.beat_length().0 / self.speed,
            ),
            None => self.tempo.seconds_at(beat + steps / 4.0),
        }
    }

    /// Every hit, by time.
    pub fn hits(self: &Arc<Self>) -> Result<Vec<Hit>, String> {
        let mut hits: Vec<_> =
            self.turns().flat_map(|turn| self.hits_of(&turn)).take(limits::ROWS + 1).collect();
        if hits.len() > limits::ROWS {
            return Err(format!("A placement is over the limit of {} hits", limits::ROWS));
        }
        hits.sort_by(|a, b| a.time.0.total_cmp(&b.time.0));
        Ok(hits)
    }

    /// In no order. They begin up to a step before the turn, and up to nine after it.
    pub fn hits_of(&self, turn: &Turn) -> Vec<Hit> {
        let pattern = &*turn.pattern;
        let within = self.time();
        let mut hits = Vec::new();
        let time =
            |steps| Seconds(self.time_in(pattern, turn.beats.start, steps).0.max(within.start.0));
        let played = |note: &&StepNote| {
            note.step < pattern.length_steps
                && note.velocity > 0
                && pattern.lets_play(note.slot, note.step)
        };
        for note in pattern.notes.iter().filter(played) {
            let drops = pattern.mixer.iter().filter(|event| {
                event.action == MixerAction::Drop
                    && event.slot != note.slot
                    && event.step < pattern.length_steps
            });
            let next_turn =
                |step: u8| if step > note.step { 0.0 } else { f64::from(pattern.length_steps) };
            let repeats = pattern.chain.is_none();
            let cut = drops
                .filter(|event| repeats || event.step > note.step)
                .map(|event| f64::from(event.step) + next_turn(event.step))
                .min_by(f64::total_cmp)
                .map(time);
            for (steps, pitch, velocity) in strokes(pattern, note, turn.number) {
                let start = time(steps.start);
                let end = Seconds(time(steps.end).0.min(within.end.0));
                if start.0 > within.end.0.min(cut.map_or(f64::MAX, |cut| cut.0)) - HAIR {
                    continue;
                }
                let voices = match &self.kit.slot(note.slot).tone {
                    Tone::Chord(chord) => chord.voices(pitch, velocity),
                    _ => vec![(note.slot, pitch, velocity)],
                };
                for (slot, pitch, velocity) in voices {
                    let mut controls = self.kit.slot(slot).controls;
                    for lock in note.locks.iter() {
                        controls[lock.control as usize] = lock.value;
                    }
                    let applies = |curve: &&Automation| {
                        [slot, note.slot].contains(&curve.slot)
                            && note.locks.iter().all(|lock| lock.control != curve.control)
                    };
                    let automation = pattern.automation.iter().filter(applies).copied().collect();
                    let effect = note.effect.clone().filter(|insert| insert.on);
                    hits.push(Hit {
                        time: start,
                        end,
                        cut,
                        slot,
                        written_slot: note.slot,
                        pitch,
                        velocity,
                        controls,
                        automation,
                        turn: turn.time.clone(),
                        effect,
                    });
                }
            }
        }
        hits
    }
}

/// Each time that a note sounds: its steps in the pattern, its pitch and its velocity.
fn strokes(
    pattern: &Pattern,
    note: &StepNote,
    turn: u64,
) -> impl Iterator<Item = (Range<f64>, u8, u8)> {
    // Seeded by the note's place, so that entering another note moves no other.
    let mut random = fastrand::Rng::with_seed(
        turn << 24 | u64::from(u32::from_be_bytes([0, note.step, note.slot, note.pitch])),
    );
    let [late, loud] = [(); 2]
        .map(|()| (f64::from(random.u32(..) >> 8) / f64::from(1 << 23) - 1.0) * pattern.humanize);
    let swing = f64::from(note.step % 2) * pattern.swing / 2.0;
    let start = f64::from(note.step)
        + swing
        + f64::from(note.micro_ticks) / f64::from(STEP_TICKS)
        + late * HUMAN_STEPS;
    let (count, each) = match note.retrigger {
        Some(roll) => (
            u32::from(roll.hits_per_step) * u32::from(note.length_steps),
            1.0 / f64::from(roll.hits_per_step),
        ),
        None => (note.ratchets.into(), 1.0 / f64::from(note.ratchets)),
    };
    let ramps =
        note.retrigger.map_or([0; 2], |roll| [roll.pitch_ramp, roll.velocity_ramp]).map(f64::from);
    (0..count).map(move |index| {
        let (from, share) =
            (start + f64::from(index) * each, f64::from(index) / f64::from((count - 1).max(1)));
        let to =
            if index + 1 == count { start + f64::from(note.length_steps) } else { from + each };
        let velocity = f64::from(note.velocity) * (1.0 + loud * HUMAN_VELOCITY) + share * ramps[1];
        (
            from..to,
            (f64::from(note.pitch) + share * ramps[0]).round().clamp(0.0, 127.0) as u8,
            velocity.round().clamp(1.0, 127.0) as u8,
        )
    })
}

/// Follows the chain until the placement ends.
pub struct Turns {
    sequence: Arc<Sequence>,
    next: PatternId,
    /// Where a looping chain returns to.
    home: Option<PatternId>,
    beat: f64,
    end: Seconds,
    number: u64,
}

impl Iterator for Turns {
    type Item = Turn;

    fn next(&mut self) -> Option<Turn> {
        let sequence = &self.sequence;
        let pattern = sequence.patterns.get(&self.next)?.clone();
        let time = sequence.tempo.seconds_at(self.beat)
            ..sequence.time_in(&pattern, self.beat, pattern.length_steps.into());
        if time.start.0 > self.end.0 - HAIR || self.number > limits::ROWS as u64 {
            return None;
        }
        let end = pattern
            .tempo
            .map_or(self.beat + pattern.beats().as_f64(), |_| sequence.tempo.beats_at(time.end));
        self.next =
            match pattern.chain.filter(|chain| sequence.patterns.contains_key(&chain.next())) {
                Some(Chain::Loop(next)) => {
                    self.home.get_or_insert(pattern.id);
                    next
                }
                Some(Chain::Once(next)) => next,
                None => self.home.take().unwrap_or(pattern.id),
            };
        self.number += 1;
        Some(Turn {
            pattern,
            beats: std::mem::replace(&mut self.beat, end)..end,
            time,
            number: self.number,
        })
    }
}
