//! The commands of the File and Help menus.

use std::path::Path;

use beatloom_formats::model::{Bpm, Project};

use super::App;
use crate::demo;
use crate::ui::commands::{AppCommand, FileCommand};
use crate::ui::dialogs::{
    AudioSettingsDialog, CommandPalette, DatabaseBrowser, ExportAudio, ExportChart, KeySheet,
    LocateAudio, LogView, PathDialog, PushDialog, Question, start_export,
};
use crate::ui::intent::{Departure, Intent, Purpose, SaveTarget, TaskKind};
use crate::ui::widgets::Pick;

const SCALES: [f32; 8] = [0.75, 0.9, 1.0, 1.15, 1.25, 1.5, 1.75, 2.0];
const ABOUT: &str = concat!(
    "Beatloom ",
    env!("CARGO_PKG_VERSION"),
    "\nOne timeline for a DJ mix and the rhythm-game chart played over it, for PDJE projects.\n\nLicensed under MIT or Apache-2.0."
);

/// The entry of the sorted `list` that is `by` places on from `current`.
pub(super) fn stepped<T: Copy + PartialOrd>(list: &[T], current: T, by: i8) -> T {
    let next = if by > 0 {
        list.iter().find(|entry| **entry > current)
    } else {
        list.iter().rfind(|entry| **entry < current)
    };
    next.copied().unwrap_or(current)
}

impl App {
    pub(super) fn run_app(&mut self, command: AppCommand) {
        let services = self.services.clone();
        let last = self.preferences.recent.first().and_then(|recent| recent.parent());
        let folder = last.map_or_else(|| self.suggested_folder(), Path::to_owned).join("");
        let intent = match command {
            AppCommand::New => Intent::task("Starting a project", TaskKind::Blocking, move |_| {
                Ok(vec![services.switch_to(
                    Project::with_tempo(Bpm::DEFAULT),
                    "New project",
                    Vec::new(),
                )])
            }),
            AppCommand::Demo => Intent::task("Making the demo", TaskKind::Blocking, move |_| {
                let songs = services.places.demo_audio();
                demo::write_songs(&songs)?;
                Ok(vec![services.switch_to(demo::project(&songs), "Demo", Vec::new())])
            }),
            AppCommand::Open => Intent::show(PathDialog::new(
                "Open",
                "Choose a chart file, or the folder of a song, a pack or a project.",
                "Open",
                Pick::FileOrFolder,
                Some(&folder),
                |paths| match &paths[..] {
                    [path] => Some(Intent::Open(path.clone())),
                    _ => Some(Intent::Bring(paths, None)),
                },
            )),
            AppCommand::AddSongs => {
                let pick = Pick::Files(crate::extensions::AUDIO);
                let text = "Choose songs, or type the path of a folder of them.";
                Intent::show(PathDialog::new("Add songs", text, "Add", pick, None, |paths| {
                    Some(Intent::BringFor(paths, Purpose::Songs))
                }))
            }
            AppCommand::Import => {
                let text = "Choose a StepMania, osu!mania, MIDI, anchor, Jokosher, M3U, rekordbox or Traktor file.";
                let pick = Pick::Files(&crate::extensions::IMPORTED);
                Intent::show(PathDialog::new("Import", text, "Read", pick, None, |paths| {
                    Some(Intent::BringFor(paths, Purpose::Import))
                }))
            }
            AppCommand::Database => {
                Intent::show(DatabaseBrowser::new(self.preferences.root.as_deref()))
            }
            AppCommand::AudioSettings => {
                self.player.list_devices();
                Intent::show(AudioSettingsDialog::default())
            }
            AppCommand::Palette => Intent::show(CommandPalette::default()),
            AppCommand::Manual => return self.manual.is_shown = true,
            AppCommand::Keys => Intent::show(KeySheet::default()),
            AppCommand::Log => Intent::task("Reading the log", TaskKind::Blocking, move |_| {
                Ok(vec![Intent::show(LogView::of(&services.log)?)])
            }),
            AppCommand::About => Intent::show(Question::notice("About Beatloom", ABOUT)),
            AppCommand::Scale(by) => Intent::prefer(move |preferences| {
                preferences.scale = stepped(&SCALES, preferences.scale, by)
            }),
            AppCommand::Library => return self.show_library(!self.library.is_shown),
            AppCommand::Quit => Intent::Leave(Departure::Quit),
        };
        self.out.send(intent);
    }

    pub(super) fn run_file(&mut self, command: FileCommand) {
        let Some(session) = self.open.as_ref().map(|open| &open.session) else {
            return;
        };
        let intent = match command {
            FileCommand::Save => return self.save(None),
            FileCommand::SaveAs => return self.ask_where_to_save(SaveTarget::Suitable, None),
            FileCommand::LocateAudio => Intent::show(LocateAudio::default()),
            FileCommand::Collect => return self.collect_files(),
            FileCommand::ExportAudio => Intent::show(ExportAudio::new(
                session,
                &self.preferences.folder_of(ExportAudio::TITLE).unwrap_or(self.suggested_folder()),
                session.guard(&self.services.places),
            )),
            FileCommand::ExportChart => Intent::show(ExportChart::new(
                session,
                &self.suggested_folder(),
                session.guard(&self.services.places),
            )),
            FileCommand::Push => {
                Intent::show(PushDialog::new(session, self.preferences.root.as_deref()))
            }
            FileCommand::RepeatExport => {
                if let Some(request) = session.exports.last() {
                    self.out.0.extend(start_export(request, true, session, &self.services));
                }
                return;
            }
            FileCommand::KeepTwinInStep => {
                let keeps =
                    session.document.as_ref().and_then(|document| document.keeps_twin_in_step);
                return self.keep_twin_in_step(keeps != Some(true));
            }
            FileCommand::ShowPack => return self.leave_for_pack(),
            FileCommand::NextSong(by) => return self.step_through_pack(by.into()),
            FileCommand::Close if self.pack.is_some() => return self.leave_for_pack(),
            FileCommand::Close => Intent::Leave(Departure::StartScreen),
        };
        self.out.send(intent);
    }
}
