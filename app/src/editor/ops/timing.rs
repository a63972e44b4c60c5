//! A chart's tempos, stops, delays, warps, signatures and scroll speeds. None changes the sound.

use beatloom_formats::model::{Beat, Bpm, Cadence, CadenceKind, Meter, NoteBeat, Seconds, Timing};

use crate::editor::wording::beat_name;
use crate::editor::{Op, Refusal};

/// The kinds of event that an author can add, in the order in which they are offered.
pub const CADENCE_KINDS: [CadenceKind; 6] = [
    CadenceKind::Tempo,
    CadenceKind::Stop,
    CadenceKind::Delay,
    CadenceKind::Warp,
    CadenceKind::Signature,
    CadenceKind::Scroll,
];

/// The step is called `label`, followed by `beat`. Its rows would name the whole song as its place.
fn change_timing(
    mut label: String,
    beat: Option<NoteBeat>,
    change: impl FnOnce(&mut Timing) -> Result<(), Refusal> + Send + 'static,
) -> Op {
    Op::new(move |draft| {
        let chart = draft.chart().id();
        let mut timing = draft.chart().timing();
        change(&mut timing)?;
        label.extend(beat.map(|beat| format!(" {}", beat_name(&timing.bars(), beat.0))));
        draft.change_project(|project| project.set_timing(chart, &timing))?;
        Ok(label)
    })
    .without_place()
}

/// Adds an event, or changes the one of its kind on `beat`.
pub fn set_cadence(beat: NoteBeat, cadence: Cadence) -> Op {
    change_timing(format!("Set {} at", cadence_label(cadence)), Some(beat), move |timing| {
        timing.set(beat, cadence);
        Ok(())
    })
}

/// Changes the tempo that is in force at `beats`, from where it begins.
pub fn set_tempo_in_force(timing: &Timing, beats: f64, bpm: Bpm) -> Op {
    let from = timing.in_force(beats, CadenceKind::Tempo).map_or(timing.origin, |event| event.beat);
    set_cadence(from, Cadence::Tempo(bpm))
}

/// The first bar cannot do without its tempo and signature.
pub fn is_fixed(timing: &Timing, beat: NoteBeat, kind: CadenceKind) -> bool {
    beat == timing.origin && matches!(kind, CadenceKind::Tempo | CadenceKind::Signature)
}

pub fn remove_cadence(beat: NoteBeat, kind: CadenceKind) -> Op {
    change_timing(
        format!("Delete the {} at", kind_name(kind).to_lowercase()),
        Some(beat),
        move |timing| {
            if is_fixed(timing, beat, kind) {
                return Err(Refusal::FirstBar);
            }
            timing.remove(beat, kind).map(drop).ok_or(Refusal::Gone("event"))
        },
    )
}

pub fn move_cadence(from: NoteBeat, kind: CadenceKind, to: NoteBeat) -> Op {
    change_timing(
        format!("Move a {} to", kind_name(kind).to_lowercase()),
        Some(to),
        move |timing| {
            if from == to {
                return Ok(());
            } else if is_fixed(timing, from, kind) {
                return Err(Refusal::FirstBar);
            } else if timing.get(to, kind).is_some() {
                return Err(Refusal::EventInTheWay);
            }
            let mut event = timing.remove(from, kind).ok_or(Refusal::Gone("event"))?;
            event.beat = to;
            timing.insert(event);
            Ok(())
        },
    )
}

/// Moves every chart's beats later over the music.
pub fn shift_grid(by: Seconds) -> Op {
    change_timing(format!("Move the grid {:+.0} ms", by.0 * 1e3), None, move |timing| {
        timing.start.0 += by.0;
        Ok(())
    })
}

/// Changes the tempo that leads to `beat`, so that the beat comes `by` later.
pub fn fit_tempo(beat: NoteBeat, by: Seconds) -> Op {
    change_timing("Fit the tempo to the beat at".to_owned(), Some(beat), move |timing| {
        let Some(from) = timing
            .of_kind(CadenceKind::Tempo)
            .rfind(|event| event.beat < beat)
            .map(|event| event.beat)
        else {
            timing.start.0 += by.0;
            return Ok(());
        };
        let warps = timing.warps();
        let skipped: f64 = warps
            .ranges()
            .map(|warp| (warp.end.min(beat) - warp.start.max(from)).as_f64().max(0.0))
            .sum();
        let beats = (beat - from).as_f64() - skipped;
        let seconds = beats * timing.bpm_at(from.as_f64()).beat_length().0 + by.0;
        let bpm = Some(Bpm((6e5 * beats / seconds).round() / 1e4)).filter(|bpm| bpm.is_valid());
        timing.set(from, Cadence::Tempo(bpm.ok_or(Refusal::NoTempo)?));
        Ok(())
    })
}

/// Gives the chart in view a copy of the shared timing, or makes it follow that again.
pub fn set_own_timing(own: bool) -> Op {
    Op::new(move |draft| {
        let project = draft.project().clone();
        let chart = draft.chart().id();
        let sharer = project.charts().into_iter().find(|other| !own && !other.own_timing);
        let timing = project.chart(sharer.map_or(chart, |sharer| sharer.id)).timing();
        if !own {
            // While it is still apart, so that the others are not touched.
            draft.change_project(|project| project.set_timing(chart, &timing))?;
            let events: Vec<_> = draft
                .project()
                .timing_events()
                .filter(|(_, event)| event.chart == Some(chart))
                .map(|(id, _)| id)
                .collect();
            events.into_iter().for_each(|id| draft.remove(id));
        }
        draft.change_settings(|settings| settings.chart_mut(chart).own_timing = own);
        draft.change_project(|project| project.store_events(own.then_some(chart), &timing));
        Ok(if own { "Give the chart its own timing" } else { "Share the chart's timing" }
            .to_owned())
    })
}

pub fn kind_name(kind: CadenceKind) -> &'static str {
    match kind {
        CadenceKind::Stop => "Stop",
        CadenceKind::Delay => "Delay",
        CadenceKind::Warp => "Warp",
        CadenceKind::Signature => "Signature",
        CadenceKind::Scroll => "Scroll speed",
        _ => "Tempo",
    }
}

/// Its value alone, as [`read_cadence`] takes it.
pub fn cadence_text(cadence: Cadence) -> String {
    match cadence {
        Cadence::Warp(beats) => beats.to_string(),
        Cadence::Signature(meter) => format!("{}/{}", meter.beats, meter.unit),
        _ => ((cadence.amount() * 1e6).round() / 1e6).to_string(),
    }
}

/// `190 BPM`, `Stop 0.3 s`.
pub fn cadence_label(cadence: Cadence) -> String {
    let amount = (cadence.amount() * 1000.0).round() / 1000.0;
    match cadence {
        Cadence::Stop(_) => format!("Stop {amount} s"),
        Cadence::Delay(_) => format!("Delay {amount} s"),
        Cadence::Warp(_) if amount == 1.0 => "Warp 1 beat".to_owned(),
        Cadence::Warp(_) => format!("Warp {amount} beats"),
        Cadence::Signature(_) => cadence_text(cadence),
        Cadence::Scroll(_) => format!("Scroll ×{amount}"),
        _ => format!("{amount} BPM"),
    }
}

/// An event from its value as someone has typed it.
pub fn read_cadence(kind: CadenceKind, text: &str) -> Result<Cadence, Refusal> {
    let text = text.trim().replace(',', ".");
    let number = text.parse::<f64>().ok().filter(|number| number.is_finite());
    let positive = number.filter(|number| *number > 0.0);
    let meter = || {
        let (beats, unit) = text.split_once('/')?;
        let meter = Meter { beats: beats.trim().parse().ok()?, unit: unit.trim().parse().ok()? };
        (meter.beats > 0 && meter.unit > 0).then_some(meter)
    };
    let length = || text.parse::<Beat>().ok().filter(|beats| *beats > Beat::ZERO);
    let (cadence, wanted) = match kind {
        CadenceKind::Stop => (positive.map(Seconds).map(Cadence::Stop), "seconds above 0"),
        CadenceKind::Delay => (positive.map(Seconds).map(Cadence::Delay), "seconds above 0"),
        CadenceKind::Warp => (length().map(Cadence::Warp), "beats above 0, such as 2 or 1/3"),
        CadenceKind::Signature => (meter().map(Cadence::Signature), "a signature such as 3/4"),
        CadenceKind::Scroll => (number.map(Cadence::Scroll), "a factor such as 0.5"),
        _ => {
            (positive.map(Bpm).filter(|bpm| bpm.is_valid()).map(Cadence::Tempo), "a tempo above 0")
        }
    };
    cadence.ok_or(Refusal::Wanted(wanted))
}
