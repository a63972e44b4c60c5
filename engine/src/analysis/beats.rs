//! From onsets to a beat grid.
//!
//! Short windows vote for a tempo, a path through the votes cuts the song where the tempo changes,
//! and each part's tempo and phase are then fitted over its whole length.

use std::ops::Range;

use beatloom_formats::model::{Beat, Bpm, GridPoint, Seconds};
use realfft::RealFftPlanner;

use super::onsets::{ATTACK_RATE, FLUX_RATE, Onsets};
use super::periodicity::{Periodicity, coherence};

/// Eight seconds every two, in values of flux.
const WINDOW: usize = 1500;
const WINDOW_STEP: usize = 375;
/// One octave of tempos from here, in steps of a third of a percent.
const SLOWEST: f64 = 85.0;
const CANDIDATES: usize = 200;
/// A change of tempo must win this many windows' worth of votes.
const CHANGE_COST: f64 = 2.5;
/// Noise scores 0.013, and dense distorted guitars from 0.1.
const LEAST_CLARITY: f64 = 0.05;
const CLARITY_OF_A_CHANGE: f64 = 0.15;
/// Anything faster is counted in half time.
const FASTEST: f64 = 215.0;
/// A steady tone has a little flux that repeats, and that is no beat.
const LEAST_FLUX: f32 = 0.25;

pub(super) struct Beats {
    pub first: Seconds,
    pub grid: Vec<GridPoint>,
    pub alternatives: Vec<Bpm>,
    pub confidence: f64,
}

/// A stretch at one tempo, whose beats are at `phase` plus whole periods.
#[derive(Clone)]
struct Part {
    seconds: Range<f64>,
    bpm: f64,
    phase: f64,
}

impl Part {
    fn period(&self) -> f64 {
        60.0 / self.bpm
    }

    fn beat_near(&self, time: f64) -> f64 {
        self.phase + ((time - self.phase) / self.period()).round() * self.period()
    }

    fn beats(&self, within: Range<f64>) -> impl Iterator<Item = f64> + use<> {
        let (phase, period) = (self.phase, self.period());
        (((within.start - phase) / period).ceil() as i64..)
            .map(move |count| phase + count as f64 * period)
            .take_while(move |time| *time < within.end)
    }

    fn flux<'a>(&self, onsets: &'a Onsets) -> &'a [f32] {
        let [from, to] = [self.seconds.start, self.seconds.end]
            .map(|time| ((time * FLUX_RATE) as usize).min(onsets.flux.len()));
        &onsets.flux[from.min(to)..to]
    }
}

fn candidate(index: usize) -> f64 {
    SLOWEST * (index as f64 / CANDIDATES as f64).exp2()
}

fn best(values: impl IntoIterator<Item = f64>, score: impl Fn(f64) -> f64) -> f64 {
    values
        .into_iter()
        .map(|value| (value, score(value)))
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .map_or(0.0, |(value, _)| value)
}

/// `steps` values on each side of `centre`, out to `reach`.
fn around(centre: f64, reach: f64, steps: i32) -> impl Iterator<Item = f64> {
    (-steps..=steps).map(move |step| centre + reach * f64::from(step) / f64::from(steps))
}

fn at(values: &[f32], index: f64) -> f64 {
    if index < -0.5 {
        0.0
    } else {
        values.get(index.round() as usize).map_or(0.0, |value| f64::from(*value))
    }
}

pub(super) fn find(onsets: &Onsets) -> Option<Beats> {
    let (flux, mut planner) = (&onsets.flux, RealFftPlanner::new());
    if flux.iter().filter(|value| **value > LEAST_FLUX).count() < 24 {
        return None;
    }
    let starts = (0..=flux.len().saturating_sub(WINDOW)).step_by(WINDOW_STEP);
    let mut periodicity =
        |start: usize| Periodicity::of(&flux[start..flux.len().min(start + WINDOW)], &mut planner);
    // Each window's votes, and its clarity and levels at each candidate, so that it need not be kept.
    let summary = |window: Periodicity| {
        let of = |bpm: f64| {
            [
                window.family(bpm),
                window.clarity(bpm),
                window.level(bpm / 2.0),
                window.level(bpm),
                window.level(bpm * 2.0),
            ]
        };
        (0..CANDIDATES).map(|index| of(candidate(index))).collect::<Vec<_>>()
    };
    let windows: Vec<_> = starts.map(|start| summary(periodicity(start))).collect();
    let runs = runs(&windows);
    let (main_windows, main) = runs.iter().max_by_key(|(windows, _)| windows.len())?.clone();
    let mean = |index: usize, column: usize| {
        windows[main_windows.clone()].iter().map(|window| window[index][column]).sum::<f64>()
            / main_windows.len() as f64
    };
    if mean(main, 1) < LEAST_CLARITY {
        return None;
    }
    let octaves = [-1.0, 0.0, 1.0]
        .into_iter()
        .filter(|octave| candidate(main) * f64::exp2(*octave) < FASTEST);
    let counted =
        candidate(main) * best(octaves, |octave| mean(main, (3.0 + octave) as usize)).exp2();

    let border = |window: usize| match window {
        0 => 0.0,
        _ if window == windows.len() => flux.len() as f64 / FLUX_RATE,
        _ => (window * WINDOW_STEP + (WINDOW - WINDOW_STEP) / 2) as f64 / FLUX_RATE,
    };
    let rough = |(windows, index): &(Range<usize>, usize)| {
        let bpm = candidate(*index) * (counted / candidate(*index)).log2().round().exp2();
        Part { seconds: border(windows.start)..border(windows.end), bpm, phase: 0.0 }
    };
    let mut parts: Vec<Part> = runs.iter().map(rough).map(|part| fitted(part, onsets)).collect();
    for index in 1..parts.len() {
        let change = change_between(&parts[index - 1], &parts[index], flux);
        (parts[index - 1].seconds.end, parts[index].seconds.start) = (change, change);
    }
    if parts.len() > 1 {
        parts = parts.into_iter().map(|part| fitted(part, onsets)).collect();
    }
    let (first, grid) = grid(&parts, onsets)?;

    let bpm = parts.iter().max_by_key(|part| part.flux(onsets).len())?.bpm;
    let strength = |factor: f64| {
        let octaves = (bpm * factor / SLOWEST).log2();
        let (index, level) = (
            (octaves.rem_euclid(1.0) * CANDIDATES as f64).round() as usize % CANDIDATES,
            3.0 + octaves.floor(),
        );
        if (2.0..=4.0).contains(&level) {
            mean(index, 0) * mean(index, level as usize)
        } else {
            0.0
        }
    };
    let mut factors = [0.5, 2.0, 2.0 / 3.0, 1.5, 0.75, 4.0 / 3.0];
    factors.sort_by(|a, b| strength(*b).total_cmp(&strength(*a)));
    let alternatives = [1.0]
        .into_iter()
        .chain(factors)
        .take(4)
        .map(|factor| Bpm((bpm * factor * 1e3).round() / 1e3))
        .collect();
    Some(Beats {
        first,
        grid,
        alternatives,
        confidence: ((mean(main, 1) / 0.5).min(1.0) * 100.0).round() / 100.0,
    })
}

/// The windows of each tempo, with its candidate: the best path through the votes.
fn runs(windows: &[Vec<[f64; 5]>]) -> Vec<(Range<usize>, usize)> {
    let strongest =
        |window: &Vec<[f64; 5]>| window.iter().map(|scores| scores[0]).fold(0.0, f64::max);
    let typical = windows.iter().map(strongest).sum::<f64>() / windows.len() as f64;
    let leader = |totals: &[f64]| {
        best((0..CANDIDATES).map(|index| index as f64), |index| totals[index as usize]) as usize
    };
    let (mut totals, mut sources) = (vec![0.0; CANDIDATES], Vec::new());
    for window in windows {
        let (from, scale) = (leader(&totals), strongest(window).max(typical).max(1e-9));
        let switched = totals[from] - CHANGE_COST;
        sources.push(
            (0..CANDIDATES)
                .map(|index| if totals[index] >= switched { index } else { from })
                .collect::<Vec<_>>(),
        );
        totals
            .iter_mut()
            .zip(window)
            .for_each(|(total, scores)| *total = total.max(switched) + scores[0] / scale);
    }
    let (mut runs, mut index) = (Vec::<(Range<usize>, usize)>::new(), leader(&totals));
    for (window, sources) in sources.iter().enumerate().rev() {
        match runs.last_mut() {
            Some((windows, known)) if *known == index => windows.start = window,
            _ => runs.push((window..window + 1, index)),
        }
        index = sources[index];
    }
    runs.reverse();
    // A fading end or an ambient passage votes at random, so it goes with its neighbour.
    let faint = |(run, index): &(Range<usize>, usize)| {
        windows[run.clone()].iter().map(|window| window[*index][1]).sum::<f64>()
            < CLARITY_OF_A_CHANGE * run.len() as f64
    };
    // A passage in triplets or dotted notes is no new tempo.
    runs.dedup_by(|later, earlier| {
        let apart = (later.1 as f64 - earlier.1 as f64).abs() / CANDIDATES as f64;
        let same = [1.0_f64, 4.0 / 3.0, 1.5, 2.0]
            .into_iter()
            .any(|ratio| (apart - ratio.log2()).abs() < 0.011);
        let same = same || faint(later) || faint(earlier);
        if same {
            let weight = |run: &(Range<usize>, usize)| {
                if faint(run) { run.0.len() } else { 3 * run.0.len() }
            };
            let index = if weight(later) > weight(earlier) { later.1 } else { earlier.1 };
            *earlier = (earlier.0.start..later.0.end, index);
        }
        same
    });
    runs
}

/// `part` with its tempo and phase made exact.
fn fitted(mut part: Part, onsets: &Onsets) -> Part {
    let (flux, seconds) = (part.flux(onsets), (part.seconds.end - part.seconds.start).max(1.0));
    // The peak is about this wide, for the finest subdivision that counts.
    let width = 15.0 / seconds;
    let steps = ((0.012 * part.bpm / width * 2.0) as i32).clamp(8, 200);
    part.bpm = best(around(part.bpm, 0.012 * part.bpm, steps), |bpm| coherence(flux, bpm));
    part.bpm =
        best(around(part.bpm, 0.012 * part.bpm / f64::from(steps), 24), |bpm| coherence(flux, bpm));
    part.bpm = sharpened(&part, &onsets.attacks);

    let folded = |phase: f64, value: &dyn Fn(f64) -> f64| {
        Part { phase, ..part.clone() }.beats(part.seconds.clone()).map(value).sum::<f64>()
    };
    let phases = || around(part.period() / 2.0, part.period() / 2.0, 100);
    let share = |values: &'_ [f32]| {
        let sums: Vec<f64> =
            phases().map(|phase| folded(phase, &|time| at(values, time * FLUX_RATE))).collect();
        let total = sums.iter().sum::<f64>().max(1e-9);
        sums.into_iter().map(move |sum| sum / total)
    };
    let scores = phases().zip(share(&onsets.flux).zip(share(&onsets.bass)));
    let rough = scores
        .max_by(|a, b| (a.1.0 + a.1.1).total_cmp(&(b.1.0 + b.1.1)))
        .map_or(0.0, |(phase, _)| phase);
    part.phase = best(around(rough, 0.02, 60), |phase| {
        folded(phase, &|time| at(&onsets.attacks, time * ATTACK_RATE))
    });
    part
}

/// The tempo near the part's own at which the attacks of all its sixteenths line up best. In dense
/// music those of the beats alone are too few to stand out.
fn sharpened(part: &Part, attacks: &[f32]) -> f64 {
    let seconds = (part.seconds.end - part.seconds.start).max(1.0);
    let sharpness = |bpm: f64| {
        let mut sums = vec![0.0_f32; (part.period() / 4.0 * ATTACK_RATE) as usize + 1];
        let count = (4.0 * seconds / part.period()) as usize;
        for time in (0..count).map(|step| part.seconds.start + step as f64 * 15.0 / bpm) {
            let rest = attacks.get((time * ATTACK_RATE).round() as usize..).unwrap_or_default();
            sums.iter_mut().zip(rest).for_each(|(sum, attack)| *sum += attack);
        }
        sums.into_iter().map(|sum| f64::from(sum.max(0.0)).powi(2)).sum::<f64>().sqrt()
    };
    let drift = |bpm: f64, from: f64| (bpm / from - 1.0).abs() * seconds;
    let bpm = best(around(part.bpm, part.bpm * 0.045 / seconds, 45), sharpness);
    // Music is mostly made at a round tempo, so that is taken if the beats cannot tell the two apart.
    let round = [2.0, 100.0].map(|steps| (bpm * steps).round() / steps).into_iter().find(|round| {
        drift(*round, bpm) < 0.004
            || (drift(*round, bpm) < 0.01 && sharpness(*round) > 0.85 * sharpness(bpm))
    });
    round.unwrap_or((bpm * 1e4).round() / 1e4)
}

/// The beat near their border up to which `before` fits best, and from which `after` does.
fn change_between(before: &Part, after: &Part, flux: &[f32]) -> f64 {
    let near = (before.seconds.end - 8.0).max(before.seconds.start + 1.0)
        ..(after.seconds.start + 8.0).min(after.seconds.end - 1.0);
    let fit = |part: &Part, seconds: Range<f64>| {
        part.beats(seconds).map(|time| at(flux, time * FLUX_RATE) * part.period()).sum::<f64>()
    };
    let typical = fit(before, before.seconds.clone()) / (before.seconds.end - before.seconds.start);
    let score = |time: f64| {
        fit(before, near.start..time - 0.1) + fit(after, time - 0.1..near.end)
            - 20.0 * typical * (after.beat_near(time) - time).abs()
    };
    Some(best(before.beats(near.clone()), score))
        .filter(|time| *time > 0.0)
        .unwrap_or(before.seconds.end)
}

/// The first beat is the first on the grid once the music has begun.
fn grid(parts: &[Part], onsets: &Onsets) -> Option<(Seconds, Vec<GridPoint>)> {
    let strongest = onsets.flux.iter().copied().fold(0.0, f32::max);
    // The very first values only say that the file did not begin in silence.
    let begins = (onsets.flux.iter().skip(5).position(|value| *value > 0.2 * strongest)? + 5)
        as f64
        / FLUX_RATE;
    let begins = if onsets.flux[..5].iter().any(|value| *value > 0.2 * strongest)
        && parts[0].beat_near(0.0).abs() < 0.012
    {
        0.0
    } else {
        begins
    };
    let first = parts[0].beats(begins - 0.04..f64::MAX).next()?;
    let (mut grid, mut beat, mut time) =
        (vec![GridPoint::new(Beat::ZERO, Bpm(parts[0].bpm))], 0, first);
    for pair in parts.windows(2) {
        let (before, after) = (&pair[0], &pair[1]);
        let count = ((after.seconds.start - time) / before.period()).round().max(2.0);
        let (reached, wanted) =
            (time + count * before.period(), after.beat_near(time + count * before.period()));
        beat += count as i64;
        // Where the two grids do not meet, the last beat before the change gives way.
        if (wanted - reached).abs() > 0.005 {
            grid.push(GridPoint::new(
                Beat::new(beat - 1, 1),
                Bpm((6e5 / (before.period() + wanted - reached)).round() / 1e4),
            ));
        }
        time = if (wanted - reached).abs() > 0.005 { wanted } else { reached };
        grid.push(GridPoint::new(Beat::new(beat, 1), Bpm(after.bpm)));
    }
    Some((Seconds(first.max(0.0)), grid))
}
