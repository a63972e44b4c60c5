//! The library's view: changing it, and hearing its songs.

use std::path::PathBuf;
use std::sync::Arc;

use beatloom_engine::Plan;
use beatloom_engine::playback::Ticks;
use beatloom_formats::files::absolute;
use beatloom_formats::model::{Arrangement, DeckId, Project, Seconds, Song, TempoMap};

use super::App;
use crate::library::Query;
use crate::session::Browser;
use crate::ui::dialogs::Question;
use crate::ui::intent::{Intent, LibraryIntent, TaskKind};
use crate::ui::panels::LibraryView;

/// For a song that has not been opened yet.
const UNKNOWN_LENGTH: Seconds = Seconds(3600.0);

/// The song that the player has.
struct Playing {
    song: Song,
    tempo: TempoMap,
    /// On the player's timeline.
    file_start: Seconds,
    length: Seconds,
}

#[derive(Default)]
pub(super) struct OpenLibrary {
    pub is_shown: bool,
    pub browser: Browser,
    pub view: LibraryView,
    playing: Option<Playing>,
}

impl App {
    pub(super) fn on_library(&mut self, intent: LibraryIntent) {
        let (keeper, browser) = (&self.services.keeper, &mut self.library.browser);
        match intent {
            LibraryIntent::Show(is_shown) => self.show_library(is_shown),
            LibraryIntent::ShowFitting(after, spot) => {
                browser.query = Query {
                    after: Some(*after),
                    in_crate: browser.query.in_crate,
                    ..Query::default()
                };
                browser.spot = spot;
                self.show_library(true);
            }
            LibraryIntent::Add(paths) => self.add_to_library(paths),
            LibraryIntent::Edit(edit) => {
                browser.undo.extend(browser.snapshot.as_ref().and_then(|now| edit.inverse(now)));
                keeper.change(|library| edit.apply(library));
            }
            LibraryIntent::Undo => match browser.undo.pop() {
                Some(edit) => keeper.change(|library| edit.apply(library)),
                None => self.say("There is nothing to undo in the library"),
            },
            LibraryIntent::Hear => self.hear_song_in_hand(),
            LibraryIntent::PauseAnalysis(is_paused) => keeper.pause(is_paused),
            LibraryIntent::InView(songs) => keeper.put_in_view(songs),
            LibraryIntent::Keep(id) => {
                let Some(session) = self.open.as_ref().map(|open| &open.session) else { return };
                if let Some(song) = session.editor.project().song(id) {
                    session.send_to_the_library(song, &self.services);
                    self.say("The library has this song as it is here now");
                }
            }
        }
    }

    pub(super) fn show_library(&mut self, is_shown: bool) {
        if is_shown {
            if let Some(open) = &mut self.open {
                open.views.cancel_gesture();
            }
        } else {
            self.library.browser.spot = None;
            self.library.browser.hearing.is_playing = false;
            self.hear_song_in_hand();
        }
        self.library.is_shown = is_shown;
    }

    fn add_to_library(&mut self, paths: Vec<PathBuf>) {
        let services = self.services.clone();
        self.out.send(Intent::task("Adding to the library", TaskKind::Free, move |progress| {
            let paths = paths.iter().map(|path| absolute(path)).collect::<Result<Vec<_>, _>>()?;
            let added = services.keeper.library.add_any(&paths, &services.cache, progress);
            services.keeper.scan();
            Ok(Question::done(
                "Added to the library".to_owned(),
                "Not everything came along",
                added?,
            ))
        }));
    }

    fn hear_song_in_hand(&mut self) {
        let browser = &self.library.browser;
        let hearing = browser.hearing.clone();
        let Some(entry) = browser.in_hand().filter(|own| hearing.is_playing && own.can_be_played())
        else {
            self.library.browser.hearing.is_playing = false;
            if self.library.playing.take().is_some() {
                self.take_player(false);
            }
            return;
        };
        let (song, length, playhead) =
            (entry.song(), entry.known.length.unwrap_or(UNKNOWN_LENGTH), browser.playhead);
        let mut project = Project::default();
        let id = project.add(song.clone());
        project.play_alone(id, length, DeckId(0));
        let arrangement = Arrangement::of(&project);
        let file_start = arrangement.lone_song().map(|lone| lone.file_start).unwrap_or_default();
        let tempo = arrangement.tempo.clone();
        let beat_at =
            |place: Seconds| tempo.beat_near(Seconds(file_start.0 + place.0), Seconds(1e-5));
        self.take_player(true);
        self.player.set_plan(Arc::new(Plan::new(&arrangement, project.settings())));
        self.player
            .set_loop(hearing.looped.map(|places| beat_at(places.start)..beat_at(places.end)));
        self.player.set_ticks(if hearing.ticks {
            Ticks::default().on_mix_beats(&arrangement)
        } else {
            Ticks::default()
        });
        self.player.play(beat_at(playhead).as_f64());
        self.library.playing = Some(Playing { song, tempo, file_start, length });
    }

    /// Returns whether there is something new to draw.
    pub(super) fn update_library(&mut self) -> bool {
        for notice in self.services.keeper.library.take_notices() {
            self.out.send(Intent::show(Question::notice("The library", notice)));
        }
        if !self.library.is_shown {
            return false;
        }
        let has_news = self.library.browser.update(&self.services);
        let Some(playing) = &self.library.playing else { return has_news };
        let browser = &mut self.library.browser;
        let in_hand = browser.in_hand().map(|entry| entry.song());
        let heard = if self.player_is_lent { self.player.position() } else { None };
        let heard =
            heard.map(|beat| Seconds(playing.tempo.seconds_at(beat).0 - playing.file_start.0));
        match heard.filter(|place| *place < playing.length).zip(in_hand) {
            Some((place, song)) if song.sounds_like(&playing.song) => browser.playhead = place,
            // Another song, or another grid.
            Some(_) => self.hear_song_in_hand(),
            None => {
                browser.hearing.is_playing = false;
                self.hear_song_in_hand();
            }
        }
        has_news
    }
}
