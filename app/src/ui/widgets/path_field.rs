//! A path that can be typed or picked. Where the desktop has no picker, our own list opens.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use beatloom_formats::files::path_text;
use egui::{Key, TextEdit, Ui};

use super::file_list::{Choice, FileList, Pick, nearest_folder};
use crate::jobs::Job;
use crate::session::Services;

/// A picker that answers nothing sooner than this was never shown.
const QUICKEST_CANCEL: Duration = Duration::from_millis(700);

pub struct PathField {
    pub text: String,
    /// The path that `text` was last made from. Text cannot hold a name that is not Unicode.
    exact: PathBuf,
    /// Where a picker opens while nothing is typed.
    pub last_folder: Option<PathBuf>,
    pick: Pick,
    picker: Option<(Instant, Job<Vec<PathBuf>>)>,
    no_picker: bool,
    list: Option<FileList>,
    /// Whether the user closed the picker without a choice.
    pub cancelled: bool,
    focus: bool,
}

impl PathField {
    pub fn new(pick: Pick, start: Option<&Path>) -> Self {
        let exact = start.map(Path::to_owned).unwrap_or_default();
        Self {
            text: exact.display().to_string(),
            exact,
            last_folder: None,
            pick,
            picker: None,
            no_picker: false,
            list: None,
            cancelled: false,
            focus: false,
        }
    }

    pub fn set(&mut self, path: &Path) {
        self.text = path.display().to_string();
        self.exact = path.to_owned();
    }

    /// Takes the keyboard when it is first shown.
    pub fn focused(self) -> Self {
        Self { focus: true, ..self }
    }

    /// What is typed, as a shell or a file manager would have meant it.
    pub fn path(&self) -> Option<PathBuf> {
        let text = self.text.trim().trim_matches(['"', '\'']);
        let kept =
            self.exact.ancestors().take_while(|part| part.to_str().is_none()).find_map(|part| {
                let rest = Path::new(text).strip_prefix(&*part.to_string_lossy()).ok()?;
                Some(part.iter().chain(rest).collect())
            });
        let home =
            text.strip_prefix("~/").zip(std::env::home_dir()).map(|(rest, home)| home.join(rest));
        (!text.is_empty()).then(|| kept.or(home).unwrap_or_else(|| path_text::read(text)))
    }

    /// All that is picked in the list, or else what is typed, or else the folder that is shown.
    pub fn paths(&self) -> Vec<PathBuf> {
        let typed = self.path();
        match &self.list {
            Some(list) if typed.is_none() && self.pick == Pick::FileOrFolder => {
                Vec::from_iter(list.folder().map(Path::to_owned))
            }
            Some(list) if list.selected().last() == typed.as_ref() => list.selected().to_vec(),
            _ => Vec::from_iter(typed),
        }
    }

    fn start(&self) -> Option<PathBuf> {
        self.path().or(self.last_folder.clone())
    }

    /// Opens the picker that suits, without being asked to.
    pub fn open_picker(&mut self, title: &str, services: &Services) {
        if self.pick == Pick::FileOrFolder {
            self.list = Some(FileList::new(self.pick, self.start(), services));
        } else {
            self.browse(self.pick, title, services);
        }
    }

    fn browse(&mut self, pick: Pick, title: &str, services: &Services) {
        if !services.system_dialogs {
            self.no_picker = true;
            return;
        }
        let start = self.start();
        let title = title.to_owned();
        let job = Job::spawn(&services.wake, move |_| {
            let mut picker = rfd::FileDialog::new().set_title(title);
            if let Some(folder) = nearest_folder(start.as_deref()) {
                picker = picker.set_directory(folder);
            }
            let name = start
                .as_ref()
                .and_then(|start| start.file_name())
                .unwrap_or_default()
                .to_string_lossy();
            Ok(match pick {
                Pick::Folder => Vec::from_iter(picker.pick_folder()),
                Pick::Files([]) | Pick::FileOrFolder => picker.pick_files().unwrap_or_default(),
                Pick::Files(endings) => picker
                    .add_filter("Supported files", endings)
                    .add_filter("All files", &["*"])
                    .pick_files()
                    .unwrap_or_default(),
                Pick::New => Vec::from_iter(picker.set_file_name(name).save_file()),
            })
        });
        self.picker = Some((Instant::now(), job));
    }

    /// Gives the paths when the picker answers or Enter is pressed.
    pub fn show(&mut self, ui: &mut Ui, name: &str, services: &Services) -> Vec<PathBuf> {
        let mut chosen = Vec::new();
        if let Some((opened, paths)) =
            self.picker.as_ref().and_then(|(opened, job)| Some((*opened, job.finished()?)))
        {
            self.picker = None;
            chosen = paths.unwrap_or_default();
            self.no_picker = chosen.is_empty() && opened.elapsed() < QUICKEST_CANCEL;
            let has_a_list = self.pick == Pick::FileOrFolder;
            self.cancelled = chosen.is_empty() && !self.no_picker && !has_a_list;
            if let Some(path) = chosen.first() {
                self.set(path);
            }
            self.list = (self.no_picker || has_a_list)
                .then(|| FileList::new(self.pick, self.start(), services));
        }
        ui.vertical(|ui| {
            chosen.extend(self.show_line(ui, name, services));
            match self.list.as_mut().and_then(|list| list.show(ui, services)) {
                Some(Choice::Pointed(path)) => self.point_at(&path),
                Some(Choice::Chosen(paths)) => {
                    for path in paths.iter().take(1) {
                        self.set(path);
                    }
                    self.list = None;
                    chosen = paths;
                }
                None => {}
            }
        });
        chosen
    }

    /// A new file keeps its name as the list goes from folder to folder.
    fn point_at(&mut self, path: &Path) {
        let is_folder = self.list.as_ref().is_some_and(FileList::is_moving);
        let typed = if self.pick == Pick::New && is_folder { self.path() } else { None };
        match typed.as_deref().and_then(Path::file_name) {
            Some(name) => self.set(&path.join(name)),
            None => self.set(path),
        }
    }

    fn show_line(&mut self, ui: &mut Ui, name: &str, services: &Services) -> Option<PathBuf> {
        let mut entered = None;
        ui.horizontal(|ui| {
            let has_picker = !self.no_picker && services.system_dialogs;
            let buttons = match self.pick {
                Pick::FileOrFolder if has_picker => 138.0,
                Pick::FileOrFolder => 0.0,
                _ => 84.0,
            };
            let width = ui.available_width() - buttons;
            let field = ui
                .add(
                    TextEdit::singleline(&mut self.text)
                        .hint_text("Type or paste a path")
                        .desired_width(width),
                )
                .accessible_name(name);
            if !ui.is_sizing_pass() && std::mem::take(&mut self.focus) {
                field.request_focus();
            }
            if field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
                entered = self.path();
            }
            if self.pick == Pick::FileOrFolder {
                let pickers =
                    [("File…", Pick::Files(&crate::extensions::OPENED)), ("Folder…", Pick::Folder)];
                if has_picker {
                    for (label, pick) in pickers {
                        let button =
                            ui.add_enabled(self.picker.is_none(), egui::Button::new(label));
                        if button.on_hover_text("With the system's picker").clicked() {
                            self.browse(pick, name, services);
                        }
                    }
                }
                return;
            }
            let browse = egui::Button::new("Browse…").selected(self.list.is_some());
            if ui.add_enabled(self.picker.is_none(), browse).clicked() && self.list.take().is_none()
            {
                if !has_picker {
                    self.list = Some(FileList::new(self.pick, self.start(), services));
                } else {
                    self.browse(self.pick, name, services);
                }
            }
        });
        entered
    }
}
