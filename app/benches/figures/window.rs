//! Opening a large project in the window, and drawing it.

use std::path::Path;
use std::time::Duration;

use beatloom::storage::Places;
use beatloom::ui::{App, Environment};
use beatloom_engine::playback::ManualDevice;
use egui::{Context, Event, Key, Modifiers, RawInput, Rect, pos2, vec2};

use crate::{Outcome, data, percentile, timed};

pub fn frame(ctx: &Context, app: &mut App, key: Option<Key>) {
    frame_with(ctx, app, key, Modifiers::NONE);
}

pub fn frame_with(ctx: &Context, app: &mut App, key: Option<Key>, modifiers: Modifiers) {
    let press = |key| {
        [true, false].map(|pressed| Event::Key {
            key,
            physical_key: None,
            pressed,
            repeat: false,
            modifiers,
        })
    };
    let screen_rect = Some(Rect::from_min_size(pos2(0.0, 0.0), vec2(1280.0, 720.0)));
    let input = RawInput {
        screen_rect,
        events: key.into_iter().flat_map(press).collect(),
        ..RawInput::default()
    };
    let mut output = ctx.run_ui(input, |ui| app.show(ui));
    output.textures_delta.clear();
    std::hint::black_box(ctx.tessellate(output.shapes, output.pixels_per_point));
}

pub struct Window {
    pub ctx: Context,
    pub app: App,
    /// Until its first frame, with the project if it has one.
    pub milliseconds: f64,
}

impl Window {
    pub fn start(home: &Path, project: Option<&Path>) -> Self {
        let ctx = Context::default();
        let environment = Environment {
            places: Places::under(&home.join("user")),
            audio: Box::new(ManualDevice::default()),
            system_dialogs: false,
        };
        let (app, milliseconds) = timed(|| {
            let mut app = App::new(&ctx, environment, project.map(Path::to_owned));
            frame(&ctx, &mut app, None);
            while project.is_some() && app.editor().is_none() && app.is_busy() {
                std::thread::sleep(Duration::from_millis(10));
                frame(&ctx, &mut app, None);
            }
            app
        });
        Self { ctx, app, milliseconds }
    }
}

fn open(folder: &Path, project: &Path) -> Outcome<Window> {
    let Window { ctx, mut app, milliseconds } = Window::start(folder, Some(project));
    app.editor().ok_or("it did not open")?;
    while app.is_busy() {
        std::thread::sleep(Duration::from_millis(50));
        frame(&ctx, &mut app, None);
    }
    Ok(Window { ctx, app, milliseconds })
}

/// Whole frames of the History view.
pub fn history_frames(folder: &Path, project: &Path) -> Outcome {
    let Window { ctx, mut app, .. } = open(folder, project)?;
    frame_with(&ctx, &mut app, Some(Key::Num4), Modifiers::COMMAND);
    let cases = [
        ("at rest", None, Modifiers::NONE),
        ("with an undo", Some(Key::Z), Modifiers::COMMAND),
        ("with an edit", Some(Key::Num2), Modifiers::NONE),
    ];
    for (what, key, modifiers) in cases {
        let mut times: Vec<f64> =
            (0..300).map(|_| timed(|| frame_with(&ctx, &mut app, key, modifiers)).1).collect();
        let [median, high] = [50.0, 99.0].map(|share| percentile(&mut times, share));
        println!(
            "A frame of the History view {what}: median {median:.2} ms, and {high:.2} ms at the 99th percentile"
        );
    }
    let mut forks = Vec::new();
    for _ in 0..100 {
        frame_with(&ctx, &mut app, Some(Key::Z), Modifiers::COMMAND);
        frame(&ctx, &mut app, None);
        forks.push(timed(|| [Some(Key::Num3), None].map(|key| frame(&ctx, &mut app, key))).1);
    }
    println!("The two frames that start a branch: median {:.2} ms", percentile(&mut forks, 50.0));
    Ok(())
}

pub fn frames(folder: &Path) -> Outcome {
    frames_at(folder, 26, 100_000)
}

pub fn frames_at(folder: &Path, clips: i32, notes: i64) -> Outcome {
    let project =
        data::saved(&data::charted(folder, clips, notes), folder.join(format!("window{notes}")))?;
    let first = open(folder, &project)?.milliseconds;
    let Window { ctx, mut app, milliseconds: again } = open(folder, &project)?;
    println!(
        "Opening {notes} notes and {clips} clips, to the first frame: {first:.0} ms, and with a history {again:.0} ms"
    );
    scroll_and_edit(&ctx, &mut app, "the timeline");
    frame_with(&ctx, &mut app, Some(Key::Num2), Modifiers::COMMAND);
    frame(&ctx, &mut app, Some(Key::Home));
    (0..10).for_each(|_| frame(&ctx, &mut app, Some(Key::Minus)));
    scroll_and_edit(&ctx, &mut app, "the field");
    Ok(())
}

fn scroll_and_edit(ctx: &Context, app: &mut App, view: &str) {
    let mut all = Vec::new();
    let mut medians = Vec::new();
    for _zoom in 0..20 {
        let mut times: Vec<f64> =
            (0..40).map(|_| timed(|| frame(ctx, app, Some(Key::PageDown))).1).collect();
        medians.push(percentile(&mut times, 50.0));
        all.extend(times);
        frame(ctx, app, Some(Key::Plus));
    }
    println!(
        "A frame of {view}: {:.2} ms at the 99th percentile; medians from the widest zoom inwards {medians:.1?}",
        percentile(&mut all, 99.0)
    );
    let mut edits: Vec<f64> =
        (0..100).map(|_| timed(|| frame(ctx, app, Some(Key::Num1))).1).collect();
    println!("A frame of {view} with an edit: median {:.2} ms", percentile(&mut edits, 50.0));
}
