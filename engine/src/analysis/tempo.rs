//! Roughly which tempo the music has, and where.
//!
//! Short windows vote for a tempo, and a path through the votes cuts the song where it changes.

use std::ops::Range;

use realfft::RealFftPlanner;

use super::onsets::FLUX_RATE;
use super::periodicity::Periodicity;
use super::search::{best, certainty};
use super::steady::Part;

/// Eight seconds every two, in values of flux.
const WINDOW: usize = 1500;
const WINDOW_STEP: usize = 375;
/// One octave of tempos from here, in steps of a third of a percent.
const SLOWEST: f64 = 85.0;
const CANDIDATES: usize = 200;
/// Candidates within 4 % are the same answer.
const SAME_PEAK: usize = 12;
/// A change of tempo must win this many windows' worth of votes.
const CHANGE_COST: f64 = 2.5;
/// Noise scores 0.013, and dense distorted guitars from 0.1.
const LEAST_CLARITY: f64 = 0.05;
const CLARITY_OF_A_CHANGE: f64 = 0.15;
/// Anything faster is counted in half time.
const FASTEST: f64 = 215.0;
/// A steady tone has a little flux that repeats, and that is no beat.
const LEAST_FLUX: f32 = 0.25;
/// A tempo is doubtful when another has three quarters of its votes.
const DOUBTFUL_LEAD: f64 = 0.29;

/// What one window says of one candidate.
#[derive(Clone, Copy)]
struct Vote {
    /// For the candidate together with its half and its double.
    family: f64,
    clarity: f64,
    /// For counting at half of it, at itself and at double.
    levels: [f64; 3],
}

/// Windows in a row that have one tempo.
#[derive(Clone)]
struct Run {
    windows: Range<usize>,
    candidate: usize,
}

pub(super) struct Tempos {
    /// For each window, a vote on each candidate.
    votes: Vec<Vec<Vote>>,
    runs: Vec<Run>,
    longest: Run,
    seconds: f64,
}

fn bpm_of(candidate: usize) -> f64 {
    SLOWEST * (candidate as f64 / CANDIDATES as f64).exp2()
}

impl Tempos {
    /// `None` for sound that has no beat.
    pub fn of(flux: &[f32]) -> Option<Self> {
        if flux.iter().filter(|value| **value > LEAST_FLUX).count() < 24 {
            return None;
        }
        let mut planner = RealFftPlanner::new();
        let votes_from = |start: usize| {
            let window =
                Periodicity::of(&flux[start..flux.len().min(start + WINDOW)], &mut planner);
            let vote = |bpm: f64| Vote {
                family: window.family(bpm),
                clarity: window.clarity(bpm),
                levels: [bpm / 2.0, bpm, bpm * 2.0].map(|bpm| window.level(bpm)),
            };
            (0..CANDIDATES).map(bpm_of).map(vote).collect()
        };
        let votes: Vec<_> =
            (0..=flux.len().saturating_sub(WINDOW)).step_by(WINDOW_STEP).map(votes_from).collect();
        let runs = joined(best_path(&votes), &votes);
        let longest = runs.iter().max_by_key(|run| run.windows.len())?.clone();
        let tempos = Self { votes, runs, longest, seconds: flux.len() as f64 / FLUX_RATE };
        Some(tempos).filter(|tempos| tempos.clarity() >= LEAST_CLARITY)
    }

    /// How strongly the sound repeats at its main tempo.
    pub fn clarity(&self) -> f64 {
        self.mean(self.longest.candidate, |vote| vote.clarity)
    }

    /// Over the longest run.
    fn mean(&self, candidate: usize, of: impl Fn(Vote) -> f64) -> f64 {
        let windows = &self.votes[self.longest.windows.clone()];
        windows.iter().map(|votes| of(votes[candidate])).sum::<f64>() / windows.len() as f64
    }

    /// Each run as a part, in the octave in which the longest is counted. None has its phase yet.
    pub fn rough_parts(&self) -> Vec<Part> {
        let main = bpm_of(self.longest.candidate);
        let octaves =
            [-1.0, 0.0, 1.0].into_iter().filter(|octave| main * f64::exp2(*octave) < FASTEST);
        let level = |octave: f64| {
            self.mean(self.longest.candidate, |vote| vote.levels[(octave + 1.0) as usize])
        };
        let counted = main * best(octaves, level).exp2();
        let border = |window: usize| match window {
            0 => 0.0,
            _ if window == self.votes.len() => self.seconds,
            _ => (window * WINDOW_STEP + (WINDOW - WINDOW_STEP) / 2) as f64 / FLUX_RATE,
        };
        let part = |run: &Run| {
            let bpm = bpm_of(run.candidate);
            Part {
                seconds: border(run.windows.start)..border(run.windows.end),
                bpm: bpm * (counted / bpm).log2().round().exp2(),
                phase: 0.0,
            }
        };
        self.runs.iter().map(part).collect()
    }

    /// How well `bpm` would do as the tempo to count.
    pub fn strength(&self, bpm: f64) -> f64 {
        let octaves = (bpm / SLOWEST).log2();
        let candidate = (octaves.rem_euclid(1.0) * CANDIDATES as f64).round() as usize % CANDIDATES;
        if !(-1.0..2.0).contains(&octaves) {
            return 0.0;
        }
        self.mean(candidate, |vote| vote.family)
            * self.mean(candidate, |vote| vote.levels[(octaves + 1.0) as usize])
    }

    /// By its lead over the best tempo that is not its half or double.
    pub fn certainty(&self) -> f64 {
        let main = self.longest.candidate;
        let is_another = |candidate: &usize| {
            (SAME_PEAK..=CANDIDATES - SAME_PEAK).contains(&candidate.abs_diff(main))
        };
        let votes = |candidate| self.mean(candidate, |vote| vote.family);
        let rival = (0..CANDIDATES).filter(is_another).map(votes).fold(1e-9, f64::max);
        certainty((votes(main) / rival).ln(), DOUBTFUL_LEAD)
    }
}

/// The runs that gather the most votes, where each change has its cost.
fn best_path(windows: &[Vec<Vote>]) -> Vec<Run> {
    let strongest = |votes: &Vec<Vote>| votes.iter().map(|vote| vote.family).fold(0.0, f64::max);
    let typical = windows.iter().map(strongest).sum::<f64>() / windows.len() as f64;
    let leader = |totals: &[f64]| {
        (0..CANDIDATES).max_by(|a, b| totals[*a].total_cmp(&totals[*b])).unwrap_or(0)
    };
    let mut totals = vec![0.0; CANDIDATES];
    // For each window and candidate, the candidate that the best path had in the window before.
    let mut sources: Vec<Vec<usize>> = Vec::new();
    for votes in windows {
        let from = leader(&totals);
        let scale = strongest(votes).max(typical).max(1e-9);
        let switched = totals[from] - CHANGE_COST;
        sources.push(
            (0..CANDIDATES)
                .map(|candidate| if totals[candidate] >= switched { candidate } else { from })
                .collect(),
        );
        for (total, vote) in totals.iter_mut().zip(votes) {
            *total = total.max(switched) + vote.family / scale;
        }
    }
    let mut runs: Vec<Run> = Vec::new();
    let mut candidate = leader(&totals);
    for (window, sources) in sources.iter().enumerate().rev() {
        match runs.last_mut() {
            Some(run) if run.candidate == candidate => run.windows.start = window,
            _ => runs.push(Run { windows: window..window + 1, candidate }),
        }
        candidate = sources[candidate];
    }
    runs.reverse();
    runs
}

/// Without the changes that are none.
fn joined(mut runs: Vec<Run>, windows: &[Vec<Vote>]) -> Vec<Run> {
    // A fading end or an ambient passage votes at random, so it goes with its neighbour.
    let is_faint = |run: &Run| {
        let clarity: f64 =
            windows[run.windows.clone()].iter().map(|votes| votes[run.candidate].clarity).sum();
        clarity < CLARITY_OF_A_CHANGE * run.windows.len() as f64
    };
    let weight = |run: &Run| run.windows.len() * if is_faint(run) { 1 } else { 3 };
    runs.dedup_by(|later, earlier| {
        let octaves = later.candidate.abs_diff(earlier.candidate) as f64 / CANDIDATES as f64;
        // A passage in triplets or dotted notes is no new tempo.
        let is_related = [1.0_f64, 4.0 / 3.0, 1.5, 2.0]
            .into_iter()
            .any(|ratio| (octaves - ratio.log2()).abs() < 0.011);
        let is_same = is_related || is_faint(later) || is_faint(earlier);
        if is_same {
            if weight(later) > weight(earlier) {
                earlier.candidate = later.candidate;
            }
            earlier.windows.end = later.windows.end;
        }
        is_same
    });
    runs
}
