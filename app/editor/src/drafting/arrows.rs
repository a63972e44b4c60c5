//! Giving a rhythm its rails, so that it plays well between the notes that are there.

use beatloom_formats::model::{ChartView, Foot, Note, NoteBeat, RailId, TempoMap};
use fastrand::Rng;

use super::limbs::Limbs;
use super::{Style, Wanted};
use crate::feet::{Footing, Pad, Row};

/// How often a run is drawn again before the least awkward one is taken.
const TRIES: usize = 24;
/// The new rows that are drawn and judged together.
const RUN: usize = 32;
/// The notes on each side of a run that are judged with it.
const CONTEXT: usize = 10;

pub(super) struct Arrows<'a> {
    chart: ChartView<'a>,
    rails: Vec<RailId>,
    pad: Option<Pad>,
    tempo: TempoMap,
    /// By their beats.
    staying: Vec<&'a Note>,
    /// For each rail, the notes that stay on it.
    by_rail: Vec<Vec<&'a Note>>,
    style: Style,
    may_thin: bool,
}

/// One try at a run.
struct Drawn<'a> {
    notes: Vec<Note>,
    limbs: Limbs<'a>,
    /// For each rail, where its latest new note ends, and the limb on it.
    holds: Vec<Option<(NoteBeat, Foot)>>,
}

impl<'a> Arrows<'a> {
    pub fn new(chart: ChartView<'a>, staying: Vec<&'a Note>, style: Style) -> Self {
        let rails: Vec<RailId> = chart.rails().iter().map(|rail| rail.id).collect();
        let on_rail =
            |rail: &RailId| staying.iter().copied().filter(|note| note.rail == *rail).collect();
        let by_rail = rails.iter().map(on_rail).collect();
        Self {
            chart,
            rails,
            pad: Pad::of(chart),
            tempo: chart.note_tempo(),
            staying,
            by_rail,
            style,
            may_thin: false,
        }
    }

    /// Lets a run lose its last row, which brings the right foot to the author's next note.
    pub fn may_thin(self) -> Self {
        Self { may_thin: true, ..self }
    }

    pub fn place(&self, mut wanted: Vec<Wanted>) -> Vec<Note> {
        wanted.retain(|row| !row.is_empty());
        let mut random = Rng::with_seed(self.style.seed);
        let limbs = Limbs::new(self.pad.as_ref(), self.rails.len(), self.style.has_crossovers);
        let mut whole = Drawn { notes: Vec::new(), limbs, holds: vec![None; self.rails.len()] };
        let gap_of =
            |row: &Wanted| self.staying.partition_point(|note| note.start() <= row[0].start());
        for gap in wanted.chunk_by(|a, b| gap_of(a) == gap_of(b)) {
            let (before, after) = self.staying.split_at(gap_of(&gap[0]));
            let runs = gap.len().div_ceil(RUN);
            for (place, run) in gap.chunks(RUN).enumerate() {
                let mut context: Vec<&Note> = before.iter().rev().take(CONTEXT).copied().collect();
                context.extend(whole.notes.iter().rev().take(CONTEXT));
                context.sort_by_key(|note| note.start());
                context.drain(..context.len().saturating_sub(CONTEXT));
                if place == 0 && !before.is_empty() {
                    self.take_up(&context, &mut whole.limbs);
                }
                let meets_the_author = place + 1 == runs && !after.is_empty();
                let ahead = if meets_the_author { &after[..after.len().min(CONTEXT)] } else { &[] };
                let best = self.best_try(&whole, run, &context, ahead, &mut random);
                whole.notes.extend(best.notes);
                (whole.limbs, whole.holds) = (best.limbs, best.holds);
            }
        }
        whole.notes
    }

    fn footing<'n>(&self, notes: impl Iterator<Item = &'n Note>) -> Option<Footing> {
        let pad = self.pad.clone().filter(Pad::has_footing)?;
        Some(Footing::of_rows(
            pad,
            Row::all(self.chart, &self.tempo, notes.map(|note| (None, note))),
        ))
    }

    /// Puts the limbs where `notes` leave them.
    fn take_up(&self, notes: &[&Note], limbs: &mut Limbs<'_>) {
        let footing = self.footing(notes.iter().copied());
        let rows = Row::all(self.chart, &self.tempo, notes.iter().map(|note| (None, *note)));
        for (place, row) in rows.iter().enumerate() {
            for step in &row.steps {
                let by_side =
                    if 2 * step.panel < self.rails.len() { Foot::Left } else { Foot::Right };
                let foot = footing
                    .as_ref()
                    .map_or(by_side, |footing| footing.rows[place].foot_on(step.panel));
                limbs.put(foot, step.panel);
            }
            limbs.end_row(row.steps.len());
        }
    }

    fn best_try<'p>(
        &self,
        from: &Drawn<'p>,
        run: &[Wanted],
        before: &[&Note],
        ahead: &[&Note],
        random: &mut Rng,
    ) -> Drawn<'p> {
        let awkwardness = |new: &[Note]| {
            let notes = before.iter().copied().chain(new).chain(ahead.iter().copied());
            let Some(footing) = self.footing(notes) else { return 0 };
            let counts = footing.counts(|_| true);
            let crossovers = if self.style.has_crossovers { 0 } else { counts.crossovers };
            8 * (counts.doublesteps + counts.spins)
                + 2 * counts.sideswitches
                + counts.footswitches
                + counts.jacks
                + crossovers
        };
        // What the author's own notes have cannot be helped.
        let own = awkwardness(&[]);
        let mut best = self.draw(from, run, random);
        let mut least = awkwardness(&best.notes);
        for count in 1..TRIES {
            if least == 0 || (least <= own && count > TRIES / 4) {
                break;
            }
            let thins = self.may_thin && !ahead.is_empty() && count % 2 == 0;
            let drawn = self.draw(from, &run[..run.len() - usize::from(thins)], random);
            let awkwardness = awkwardness(&drawn.notes);
            if awkwardness < least {
                (best, least) = (drawn, awkwardness);
            }
        }
        best
    }

    fn is_clear(&self, rail: usize, note: &Note) -> bool {
        let notes = &self.by_rail[rail];
        let reached = notes.partition_point(|other| other.start() <= note.last());
        notes[..reached].last().is_none_or(|other| other.last() < note.start())
    }

    fn draw<'p>(&self, from: &Drawn<'p>, run: &[Wanted], random: &mut Rng) -> Drawn<'p> {
        let mut drawn =
            Drawn { notes: Vec::new(), limbs: from.limbs.clone(), holds: from.holds.clone() };
        let mut time_before = f64::MIN;
        for (place, row) in run.iter().enumerate() {
            let beat = row[0].start();
            let time = self.tempo.seconds(beat.0).0;
            let seconds = time - std::mem::replace(&mut time_before, time);
            let is_plain = |row: &Wanted| row.len() == 1 && row[0].span.end.is_none();
            // A crossover takes three steps, and is not left half done.
            let may_cross = run.get(place..place + 3).is_some_and(|rows| rows.iter().all(is_plain));
            let mut limb = drawn.limbs.whose_turn(random);
            for note in row {
                let is_down =
                    |hold: &Option<(NoteBeat, Foot)>| hold.is_some_and(|(end, _)| end >= beat);
                let is_holding = |limb| {
                    drawn
                        .holds
                        .iter()
                        .any(|hold| is_down(hold) && hold.is_some_and(|(_, own)| own == limb))
                };
                if self.pad.is_some() && is_holding(limb) {
                    limb = limb.other();
                }
                let is_free =
                    |rail: usize| !is_down(&drawn.holds[rail]) && self.is_clear(rail, note);
                let Some(rail) = drawn.limbs.choose(limb, is_free, seconds, may_cross, random)
                else {
                    continue;
                };
                drawn.limbs.put(limb, rail);
                drawn.holds[rail] = Some((note.last(), limb));
                drawn.notes.push(Note { rail: self.rails[rail], ..note.clone() });
                limb = limb.other();
            }
            drawn.limbs.end_row(row.len());
        }
        drawn
    }
}
