//! Adding a voice from a file or from the microphone.

use std::path::PathBuf;

use beatloom_engine::AudioCache;
use beatloom_engine::playback::Recording;
use beatloom_formats::model::{MixBeat, Seconds};

use super::App;
use crate::Failure;
use crate::editor::ops;
use crate::editor::wording::minutes_text;
use crate::jobs::Progress;
use crate::library::SongReader;
use crate::session::{Session, SessionId};
use crate::ui::dialogs::PathDialog;
use crate::ui::intent::{Intent, TaskKind};
use crate::ui::widgets::Pick;
use crate::ui::workspace::OpenProject;

pub(super) struct VoiceTake {
    recording: Recording,
    session: SessionId,
    /// Where the music was asked to start. `None` once it has been started.
    waits_at: Option<f64>,
    /// From each frame: the time of the mix that was being heard when the file's first frame was spoken.
    starts: Vec<f64>,
}

fn add_file(
    path: PathBuf,
    at: Seconds,
    cache: &AudioCache,
    progress: &Progress,
) -> Result<Vec<Intent>, Failure> {
    let found = SongReader::plain(cache).read(&[path], progress);
    let add = |found: crate::songs::FoundSong| {
        ops::add_voice(found.song, found.facts, found.length, at).into()
    };
    found.into_iter().map(|found| found.map(add)).collect()
}

pub(super) fn choose_voice(session: &Session, cache: AudioCache) -> Intent {
    let at = session.editor.arrangement().tempo.seconds(session.transport.cursor.0);
    let chosen = move |paths: Vec<PathBuf>| {
        let (path, cache) = (paths.into_iter().next()?, cache.clone());
        Some(Intent::task("Reading the voice", TaskKind::ForProject, move |progress| {
            add_file(path, at, &cache, progress)
        }))
    };
    let text = "It plays from the cursor at its own speed, and the music is lowered under it.";
    Intent::show(PathDialog::new(
        "Add a voice or jingle",
        text,
        "Add",
        Pick::Files(crate::extensions::AUDIO),
        None,
        chosen,
    ))
}

impl App {
    pub(super) fn start_or_end_take(&mut self) {
        let Some(OpenProject { session, .. }) = &mut self.open else { return };
        let from = session.transport.position();
        session.transport.pause(&mut self.player, self.preferences.snap);
        if self.take.is_some() {
            return self.end_take();
        }
        let Some(microphone) = self.microphone else {
            return self.say("This sound system cannot record");
        };
        (session.transport.looping, session.transport.speed) = (false, 1.0);
        let name = jiff::Zoned::now().strftime("Voice %Y-%m-%d %H.%M.%S.wav").to_string();
        let recording =
            Recording::start(microphone, session.audio_folder(&self.services.places).join(name));
        self.take = Some(VoiceTake {
            recording,
            session: session.id,
            waits_at: Some(from),
            starts: Vec::new(),
        });
    }

    /// Starts the music once the microphone is live, and ends the take when the music stops.
    pub(super) fn follow_take(&mut self) {
        let Some(take) = &mut self.take else { return };
        let open = self.open.as_mut().filter(|open| open.session.id == take.session);
        let Some(OpenProject { session, .. }) = open else { return self.take = None };
        self.ctx.request_repaint();
        let has_stopped = take.waits_at.is_none() && !session.transport.is_playing();
        if has_stopped || take.recording.has_failed() {
            return self.end_take();
        }
        let Some(elapsed) = take.recording.elapsed() else { return };
        if let Some(from) = take.waits_at.take() {
            // With no end, so that a farewell can outlast the music.
            session.transport.play_from(&mut self.player, from, MixBeat::ZERO);
        } else if let Some(heard) = self.player.position() {
            take.starts.push(session.editor.arrangement().tempo.seconds_at(heard).0 - elapsed.0);
        }
        let text = format!("Recording, {}. Space ends the take.", minutes_text(elapsed));
        if self.notice.as_ref().is_none_or(|notice| notice.text != text) {
            self.say(text);
        }
    }

    fn end_take(&mut self) {
        let Some((VoiceTake { recording, mut starts, .. }, open)) =
            self.take.take().zip(self.open.as_ref())
        else {
            return;
        };
        starts.sort_by(f64::total_cmp);
        let cursor =
            open.session.editor.arrangement().tempo.seconds(open.session.transport.cursor.0);
        let at = starts.get(starts.len() / 2).map_or(cursor, |start| Seconds(*start));
        let cache = self.services.cache.clone();
        self.notice = None;
        self.out.send(Intent::task("Recording", TaskKind::Blocking, move |progress| {
            add_file(recording.finish()?, at, &cache, progress)
        }));
    }
}
