//! Rendering and playback.

use std::path::Path;
use std::process::Command;
use std::sync::Arc;
use std::time::{Duration, Instant};

use beatloom_engine::playback::{AudioSettings, ManualDevice, Player};
use beatloom_engine::{AudioCache, Plan, Renderer};
use beatloom_formats::model::{
    Action, Arrangement, Beat, Bpm, Curve, DeckId, Effect, Frames, GainStage, MixRow, Pattern,
    PatternId, Placement, Project, SAMPLE_RATE, Span, StepNote, Stretch,
};

use crate::{Outcome, data, percentile, timed};

const BLOCK: usize = 256;
const BLOCK_MS: f64 = BLOCK as f64 * 1e3 / SAMPLE_RATE as f64;

fn plan(project: &Project) -> Arc<Plan> {
    Arc::new(Plan::new(&Arrangement::of(project), project.settings()))
}

/// The milliseconds that each block takes, on one thread.
fn block_times(project: &Project, seconds: f64) -> Outcome<Vec<f64>> {
    let mut renderer = Renderer::new(plan(project), &AudioCache::default(), Frames(0));
    let block = |_| {
        let (rendered, time) = timed(|| renderer.render(&mut [[0.0; 2]; BLOCK]));
        rendered.map(|()| time)
    };
    Ok((0..(seconds * 1e3 / BLOCK_MS) as usize).map(block).collect::<Result<_, _>>()?)
}

fn player(project: &Project) -> (ManualDevice, Player) {
    let device = ManualDevice::default();
    let player = Player::new(
        Box::new(device.clone()),
        &AudioCache::default(),
        AudioSettings::default(),
        Box::new(|| {}),
    );
    player.set_plan(plan(project));
    (device, player)
}

/// Edit-to-sound on a device that is stepped in real time, and the memory of playing an hour.
pub fn live(folder: &Path) -> Outcome {
    let project = data::set(folder, 1, 0, Stretch::Smooth);
    let (device, mut playing) = player(&project);
    playing.play(100.0);
    let mut due = Instant::now();
    let mut pull = || {
        due += Duration::from_secs_f64(BLOCK_MS / 1e3);
        std::thread::sleep(due.saturating_duration_since(Instant::now()));
        device.pull(BLOCK)
    };
    let mut silenced = project.clone();
    let mut delays = Vec::new();
    let span = Span::between(Beat::ZERO, Beat::whole(data::CLIP_BEATS));
    silenced.add(MixRow::new(
        DeckId(0),
        span,
        Action::Effect(Effect::Volume(GainStage::Fader), Curve::flat(0.0)),
    ));
    for _ in 0..20 {
        playing.set_plan(plan(&project));
        (0..100).for_each(|_| _ = pull());
        delays.push(
            timed(|| {
                playing.set_plan(plan(&silenced));
                (0..200).find(|_| pull().last() == Some(&[0.0; 2]))
            })
            .1,
        );
    }
    println!(
        "Edit to sound: median {:.0} ms, worst {:.0} ms",
        percentile(&mut delays, 50.0),
        percentile(&mut delays, 100.0)
    );

    let set = data::set(folder, 26, 408, Stretch::Beats);
    let (device, mut playing) = player(&set);
    playing.play(0.0);
    for _ in 0..plan(&set).length().0 / 16_384 {
        playing.settle();
        (0..8).for_each(|_| _ = device.pull(2048));
    }
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))
        .map_or("known only on Linux", str::trim);
    println!(
        "Playing 26 songs to beat {:.0}: peak memory {peak}, {} frames dropped",
        playing.position().unwrap_or_default(),
        playing.dropped().0
    );
    Ok(())
}

pub fn stretch(folder: &Path) -> Outcome {
    let (done, reference) = timed(|| {
        Command::new("soundstretch")
            .arg(data::song_path(folder, 0))
            .arg(folder.join("out.wav"))
            .arg("-tempo=3.53")
            .output()
    });
    for mode in Stretch::ALL {
        let mut project = data::set(folder, 1, 0, mode);
        project
            .clone()
            .mix()
            .filter(|(_, row)| row.action.curve().is_some())
            .for_each(|(id, _)| project.set(id, None));
        let time: f64 = block_times(&project, 150.0)?.iter().sum();
        let ratio = done.as_ref().map_or("no soundstretch to compare with".to_owned(), |_| {
            format!("{:.2} times soundstretch's time", time / reference)
        });
        println!("One deck, {}: {:.0} times real time, {ratio}", mode.name(), 150e3 / time);
    }
    let (found, time) = timed(|| {
        beatloom_engine::analysis::analyse(
            &AudioCache::default(),
            &data::song_path(folder, 0),
            &|_| true,
        )
    });
    println!("Analysis: {:.0} times real time", found?.length.seconds().0 * 1e3 / time);
    Ok(())
}

/// The callback's own work, and the rendering that runs ahead of it.
pub fn blocks(folder: &Path) -> Outcome {
    for mode in Stretch::ALL {
        let project = data::set(folder, 8, 0, mode);
        let (device, mut playing) = player(&project);
        playing.play(0.0);
        let mut callbacks: Vec<f64> = (0..5000)
            .map(|index| {
                if index % 32 == 0 {
                    playing.settle();
                }
                timed(|| device.pull(BLOCK)).1
            })
            .collect();
        let mut times = block_times(&project, 30.0)?;
        let shares = [
            percentile(&mut callbacks, 99.9),
            times.iter().sum::<f64>() / times.len() as f64,
            percentile(&mut times, 99.9),
        ]
        .map(|time| 100.0 * time / BLOCK_MS);
        println!(
            "Eight decks, {}, % of a block: callback at the 99.9th percentile, rendering on average, rendering at the 99.9th: {shares:.1?}",
            mode.name()
        );
    }
    Ok(())
}

pub fn voices(_: &Path) -> Outcome {
    const PAD: u8 = 12;
    let mut project = Project::with_tempo(Bpm(120.0));
    let mut pattern = Pattern::new(PatternId(1), "Crowd");
    pattern.length_steps = 8;
    pattern.notes = (0..64).map(|index| StepNote::new(index % 8, PAD, 30 + index)).collect();
    pattern.notes.iter_mut().for_each(|note| note.length_steps = 8);
    project.add(Placement { pattern: pattern.id, start: Beat::ZERO, end: Beat::whole(60) });
    project.add(pattern);
    println!(
        "64 voices: {:.1} % of a core",
        block_times(&project, 30.0)?.iter().sum::<f64>() / 300.0
    );
    Ok(())
}
