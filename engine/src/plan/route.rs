//! Which frame of its file a clip plays at each frame of the timeline.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};
use std::path::PathBuf;

use beatloom_formats::limits;
use beatloom_formats::model::{Action, Clip, FilePosition, Leg, Move, Seconds, Stretch, TempoMap};

use super::{frame_at, within_limit};
use crate::envelope::{ATTACK, Envelope, FADE};

/// A shorter time at equal tempo stays in the stretcher, since leaving it is a small seam.
const SHORTEST_UNSTRETCHED: i64 = 96_000;

/// Beyond these, splicing stutters or skips whole notes, and the smooth stretch takes over.
const SPLICED_RATES: RangeInclusive<f64> = 0.5..=2.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mode {
    /// The file's own samples, forwards or backwards.
    Direct,
    /// At another speed with the pitch kept, or times `pitch`.
    Stretch { pitch: f64 },
    /// Forwards at another speed, by splicing.
    Splice,
    /// At another speed with the pitch following.
    Spin,
}

/// From timeline frame `at` on, the file advances from `source` at `rate`.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Knot {
    at: f64,
    source: f64,
    rate: f64,
}

impl Knot {
    fn source_at(&self, frame: f64) -> f64 {
        self.source + (frame - self.at) * self.rate
    }
}

/// An unbroken pass through the file in one mode.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Run {
    pub frames: Range<i64>,
    pub mode: Mode,
    pub envelope: Envelope,
    /// Never empty.
    knots: Vec<Knot>,
}

impl Run {
    fn knot(&self, frame: f64) -> &Knot {
        &self.knots[self.knots.partition_point(|knot| knot.at <= frame).saturating_sub(1)]
    }

    /// Also defined outside the run, for fades and the stretcher's look-ahead.
    pub fn source_at(&self, frame: i64) -> f64 {
        self.knot(frame as f64).source_at(frame as f64)
    }

    /// Where a run that goes forwards plays frame `source` of its file.
    pub fn frame_of(&self, source: i64) -> i64 {
        let knot = &self.knots
            [self.knots.partition_point(|knot| knot.source <= source as f64).saturating_sub(1)];
        (knot.at + (source as f64 - knot.source) / knot.rate).round() as i64
    }

    /// Negative when the run goes backwards.
    pub fn rate_at(&self, frame: i64) -> f64 {
        self.knot(frame as f64).rate
    }

    fn agrees_until(&self, other: &Self, frame: i64) -> bool {
        let knots = |run: &Self| run.knots.partition_point(|knot| knot.at < frame as f64).max(1);
        let falls_later = self.envelope.fall.start.min(other.envelope.fall.start) >= frame;
        (self.frames.start, self.mode, &self.envelope.rise)
            == (other.frames.start, other.mode, &other.envelope.rise)
            && (falls_later || self.envelope.fall == other.envelope.fall)
            && self.knots[..knots(self)] == other.knots[..knots(other)]
    }
}

/// A clip's way through its file, with every pause, cue and deck move in it.
#[derive(Debug, PartialEq)]
pub struct Route {
    pub(crate) path: PathBuf,
    /// In order. Between them the deck is silent.
    pub(crate) runs: Vec<Run>,
}

impl Route {
    pub(super) fn new(
        clip: &Clip,
        tempo: &TempoMap,
        speed: f64,
        pitch: super::Pitch,
        stretch: Stretch,
    ) -> Option<Self> {
        let path = clip.song.as_ref()?.1.path.clone();
        let mut course = clip.course(tempo);
        if clip.own_time.is_some() {
            for leg in course.iter_mut() {
                leg.rate *= speed;
            }
        }
        let pieces = pieces(&course, &moves(clip, tempo), speed);
        let mut runs: Vec<Run> = Vec::new();
        for (index, piece) in pieces.iter().enumerate() {
            let goes_on = pieces.get(index + 1).is_some_and(|next| next.continues);
            let alone = !piece.continues && !goes_on;
            let untouched = piece.knot.rate.abs() == 1.0
                && matches!(piece.mode, Mode::Spin | Mode::Stretch { pitch: 1.0 });
            let mut mode = piece.mode;
            let mut knot = piece.knot;
            if untouched && (alone || piece.frames.end - piece.frames.start >= SHORTEST_UNSTRETCHED)
            {
                (mode, knot.at, knot.source) = (Mode::Direct, knot.at.round(), knot.source.round());
            }
            if let (super::Pitch::FollowsSpeed, Mode::Stretch { pitch }) = (pitch, mode) {
                let is_unstretched = (knot.rate.abs() - pitch * speed).abs() < 1e-5;
                mode = if is_unstretched {
                    Mode::Spin
                } else {
                    Mode::Stretch { pitch: pitch * speed }
                };
            }
            if stretch == Stretch::Beats
                && mode == (Mode::Stretch { pitch: 1.0 })
                && SPLICED_RATES.contains(&knot.rate)
            {
                mode = Mode::Splice;
            }
            match runs.last_mut().filter(|run| piece.continues && run.mode == mode) {
                Some(run) => {
                    run.frames.end = piece.frames.end;
                    run.knots.extend((mode != Mode::Direct).then_some(knot));
                }
                None => {
                    let envelope = Envelope { rise: 0..0, fall: 0..0 };
                    runs.push(Run {
                        frames: piece.frames.clone(),
                        mode,
                        envelope,
                        knots: vec![knot],
                    });
                }
            }
        }
        add_fades(&mut runs);
        Some(Self { path, runs })
    }

    /// The place in the file that is heard at `time`, or `None` where the deck is silent.
    pub fn source_at(&self, time: Seconds) -> Option<FilePosition> {
        self.source_between(time, time).map(|(place, _)| place)
    }

    /// The places at both ends of a short stretch, not counting a jump inside it.
    pub fn source_between(
        &self,
        from: Seconds,
        to: Seconds,
    ) -> Option<(FilePosition, FilePosition)> {
        let from = from.exact_frames();
        let to = to.exact_frames();
        let middle = ((from + to) / 2.0).round() as i64;
        let run = self.runs.get(self.runs.partition_point(|run| run.frames.end <= middle))?;
        let place = |frame| FilePosition(run.knot(frame).source_at(frame));
        run.frames.contains(&middle).then(|| (place(from), place(to)))
    }

    /// Whether both give the same sound before `frame`.
    pub(crate) fn agrees_until(&self, other: &Self, frame: i64) -> bool {
        let begun =
            |route: &Self| route.runs.partition_point(|run| run.envelope.rise.start < frame);
        let ours = &self.runs[..begun(self)];
        let theirs = &other.runs[..begun(other)];
        self.path == other.path
            && ours.len() == theirs.len()
            && ours.iter().zip(theirs).all(|(a, b)| a.agrees_until(b, frame))
    }
}

/// A stretch at one rate.
struct Piece {
    frames: Range<i64>,
    knot: Knot,
    mode: Mode,
    /// Whether it starts at the place in the file where the piece before it ends.
    continues: bool,
}

/// The deck moves by start.
fn moves(clip: &Clip, tempo: &TempoMap) -> Vec<(Range<i64>, Move)> {
    let moves = clip.rows.iter().filter_map(|(_, row)| match row.action {
        Action::Move(_) => match row.action.clamped() {
            Action::Move(kind) => {
                Some((frame_at(tempo, row.span.start)..frame_at(tempo, row.span.last()), kind))
            }
            _ => None,
        },
        _ => None,
    });
    moves.filter(|(frames, _)| !frames.is_empty()).collect()
}

fn frames_of(leg: &Leg) -> Range<i64> {
    within_limit(leg.start.frames())..within_limit(leg.end.frames())
}

fn leg_at(course: &[Leg], frame: i64) -> usize {
    course.partition_point(|leg| frames_of(leg).start <= frame).saturating_sub(1)
}

fn knot_of(leg: &Leg) -> Knot {
    Knot { at: leg.start.exact_frames(), source: leg.source.exact_frames(), rate: leg.rate }
}

/// How `leg` of the course is played under a move that began at frame `start`.
fn under_move(course: &[Leg], leg: &Leg, kind: Move, start: i64, speed: f64) -> (Mode, Knot) {
    // A move that began in a pause or before the clip takes off from where play begins.
    let playing = course[leg_at(course, start)..].iter().find(|leg| leg.rate != 0.0);
    let base = knot_of(playing.unwrap_or(leg));
    let at = (start as f64).max(base.at.round());
    let knot = |source: f64, rate: f64| Knot { at, source, rate: rate * speed };
    match kind {
        Move::Pitch { factor } => (Mode::Stretch { pitch: factor.abs() }, knot_of(leg)),
        Move::Scratch { from, speed } => (Mode::Spin, knot(from.0, speed)),
        Move::Reverse { speed } => {
            (Mode::Stretch { pitch: 1.0 }, knot(base.source_at(at), -speed.abs()))
        }
        Move::Spin { speed } => (Mode::Spin, knot(base.source_at(at), speed)),
    }
}

/// Cuts the course at each move's edges. Where moves overlap, the one that starts later is heard.
fn pieces(course: &[Leg], moves: &[(Range<i64>, Move)], speed: f64) -> Vec<Piece> {
    let ranges = course.iter().map(frames_of).chain(moves.iter().map(|(frames, _)| frames.clone()));
    let mut edges: Vec<i64> = ranges.flat_map(|frames| [frames.start, frames.end]).collect();
    edges.sort_unstable();
    edges.dedup();

    let mut pieces = Vec::<Piece>::new();
    let mut waiting = moves.iter().enumerate().peekable();
    let mut active = BTreeMap::new();
    let mut previous = None;
    for frames in edges.windows(2).map(|pair| pair[0]..pair[1]) {
        while let Some((index, entry)) =
            waiting.next_if(|(_, (begins, _))| begins.start <= frames.start)
        {
            active.insert(index, entry);
        }
        active.retain(|_, (lasts, _)| lasts.end > frames.start);
        let leg_index = leg_at(course, frames.start);
        let heard = active.last_key_value();
        let Some(leg) = course.get(leg_index).filter(|leg| frames_of(leg).contains(&frames.start))
        else {
            continue;
        };
        let (mode, knot) = match heard {
            Some((_, (lasts, kind))) => under_move(course, leg, *kind, lasts.start, speed),
            None => (Mode::Stretch { pitch: 1.0 }, knot_of(leg)),
        };
        // Paused, standing still, or past the stretch limit, which is reported as an error.
        if !limits::STRETCH.contains(&(leg.rate / speed)) || knot.rate == 0.0 {
            continue;
        }
        let who = heard.map(|(index, _)| *index);
        let jumps = leg.jump && frames.start == frames_of(leg).start;
        let adjacent =
            pieces.last_mut().filter(|last| last.frames.end == frames.start && previous == who);
        match adjacent {
            Some(last) if last.knot == knot || (!jumps && last.knot.rate == knot.rate) => {
                last.frames.end = frames.end
            }
            last => {
                let continues = last.is_some() && !jumps;
                pieces.push(Piece { frames, knot, mode, continues });
            }
        }
        previous = who;
    }
    pieces
}

/// Runs cross over just before their border, so that a drum on the border is heard whole.
fn add_fades(runs: &mut [Run]) {
    let mut previous_fall = None;
    for run in runs {
        let Range { start, end } = run.frames;
        let at_file_start = run.source_at(start) <= 0.5 && run.rate_at(start) > 0.0;
        let attack = start..start + if at_file_start { 0 } else { ATTACK.min((end - start) / 2) };
        let rise = previous_fall.filter(|fall: &Range<i64>| fall.end == start).unwrap_or(attack);
        let fall = (end - FADE).max(rise.end)..end;
        previous_fall = Some(fall.clone());
        run.envelope = Envelope { rise, fall };
    }
}
