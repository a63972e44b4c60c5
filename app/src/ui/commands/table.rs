//! The one table behind the menus, the palette, the keys and the key sheet.

use std::sync::LazyLock;

use beatloom_formats::interchange::TagList;
use beatloom_formats::model::{Family, Foot, Hitsound, Kind, Note, TimingKind};

use super::{
    AppCommand as A, ChartCommand as C, Command, EditCommand as E, FileCommand as F, Landmark,
    MapCommand as K, MixCommand as M, PatternCommand as Q, PlayCommand as P, ScrollTool, Tab,
    Toggle as T, ViewCommand as V,
};
use crate::editor::Likeness;
use crate::editor::ops::Transition;
use crate::session::{ClipSnap, DraftKind, Spacing, Workspace};

pub const MENUS: [&str; 9] =
    ["File", "Edit", "Insert", "Notes", "Mix", "Pattern", "Play", "View", "Help"];

pub struct Entry {
    pub command: Command,
    /// The name under which changed keys are stored. It must never change.
    pub id: String,
    pub label: &'static str,
    pub keys: &'static [&'static str],
    pub menu: &'static str,
    /// Empty for an entry directly in the menu.
    pub submenu: &'static str,
    /// Entries of one section stand together between separators.
    pub section: usize,
}

impl Entry {
    /// Whether the menus have it in `workspace`. The palette and the keys always do.
    pub fn is_listed_in(&self, workspace: Option<Workspace>) -> bool {
        let is_for_the_timeline = matches!(self.menu, "Mix" | "Pattern")
            || matches!(
                self.command,
                Command::Edit(E::InsertRow(_) | E::InsertTempo | E::InsertTempoNote)
                    | Command::Toggle(T::Follow | T::EmptyRails | T::RulerMinutes)
                    | Command::Mix(_)
                    | Command::View(V::Tab(Tab::Curve | Tab::Join | Tab::Mixer))
            );
        let is_for_the_field = self.menu == "Notes" || self.submenu == "Field";
        if workspace == Some(Workspace::Chart) { !is_for_the_timeline } else { !is_for_the_field }
    }
}

type Row = (Command, &'static str, &'static str, &'static [&'static str]);

#[rustfmt::skip]
const SECTIONS: &[(&str, &str, &[Row])] = {
    use Command::{App, Chart, Edit, File, Map, Mix, Pattern, Play, Toggle, View};
    &[
        ("File", "", &[
            (App(A::New), "new", "New project", &["Ctrl+N"]),
            (App(A::Open), "open", "Open…", &["Ctrl+O"]),
            (App(A::Demo), "demo", "Open the demo", &[]),
            (File(F::Save), "save", "Save", &["Ctrl+S"]),
            (File(F::SaveAs), "save-as", "Save as…", &["Ctrl+Shift+S"]),
            (File(F::KeepTwinInStep), "keep-twin", "Keep the .sm in step", &[]),
        ]),
        ("File", "", &[
            (File(F::ShowPack), "show-pack", "Show the pack", &["Ctrl+B"]),
            (File(F::NextSong(1)), "next-song", "Next song of the pack", &["Ctrl+PageDown"]),
            (File(F::NextSong(-1)), "previous-song", "Previous song of the pack", &["Ctrl+PageUp"]),
        ]),
        ("File", "", &[
            (App(A::AddSongs), "add-songs", "Add songs…", &[]),
            (File(F::LocateAudio), "locate-audio", "Locate audio…", &[]),
            (File(F::Collect), "collect", "Collect files", &[]),
            (App(A::Import), "import", "Import…", &["Ctrl+I"]),
            (File(F::ExportChart), "export-chart", "Export for another program…", &["Ctrl+Shift+E"]),
            (File(F::ExportAudio), "export-audio", "Export audio…", &["Ctrl+E"]),
            (File(F::RepeatExport), "repeat-export", "Repeat the last export", &["F12"]),
        (Mix(M::CopyTracklist), "copy-tracklist", "Copy the tracklist", &[]),
        ]),
        ("File", "", &[
            (File(F::Push), "push", "Push to a game…", &[]),
            (App(A::Database), "database", "Browse a game's database…", &[]),
        ]),
        ("File", "", &[
            (App(A::AudioSettings), "audio-settings", "Audio settings…", &[]),
            (File(F::Close), "close", "Close", &["Ctrl+W"]),
            (App(A::Quit), "quit", "Quit", &["Ctrl+Q"]),
        ]),
        ("Edit", "", &[
            (Edit(E::Undo), "undo", "Undo", &["Ctrl+Z"]),
            (Edit(E::Redo), "redo", "Redo", &["Ctrl+Shift+Z", "Ctrl+Y"]),
            (Edit(E::Checkpoint), "checkpoint", "Name this step…", &[]),
    ]),
    ("Edit", "Go to", &[
        (Edit(E::GoTo(Landmark::LastSave)), "last-save", "Go to the last save", &[]),
        (Edit(E::GoTo(Landmark::MinutesAgo(1))), "minute-ago", "Go to a minute ago", &[]),
        (Edit(E::GoTo(Landmark::MinutesAgo(10))), "ten-minutes-ago", "Go to ten minutes ago", &[]),
        (Edit(E::GoTo(Landmark::MinutesAgo(60))), "hour-ago", "Go to an hour ago", &[]),
        (Edit(E::GoTo(Landmark::MinutesAgo(24 * 60))), "day-ago", "Go to a day ago", &[]),
        (Edit(E::GoTo(Landmark::Newest)), "newest-step", "Go to the newest step", &[]),
    ]),
        ("Edit", "", &[
            (Edit(E::Cut), "cut", "Cut", &["Ctrl+X"]),
            (Edit(E::Copy), "copy", "Copy", &["Ctrl+C"]),
            (Edit(E::CopyAsText), "copy-as-text", "Copy for another window", &[]),
            (Edit(E::Paste), "paste", "Paste", &["Ctrl+V"]),
            (Edit(E::Duplicate), "duplicate", "Duplicate", &["Ctrl+D"]),
            (Edit(E::Delete), "delete", "Delete", &["Delete", "Backspace"]),
        ]),
        ("Edit", "Select", &[
            (Edit(E::SelectAll), "select-all", "Select all", &["Ctrl+A"]),
            (Edit(E::Cancel), "cancel", "Cancel the gesture, or select nothing", &["Escape"]),
            (Edit(E::SelectRange), "select-range", "Select what is in the range", &["Ctrl+Shift+A"]),
            (Map(K::SelectTiming), "select-timing", "Select the timing events too", &["Alt+A"]),
            (Play(P::Extend(-1)), "extend-back", "Extend the range back", &["Shift+Left"]),
            (Play(P::Extend(1)), "extend-on", "Extend the range on", &["Shift+Right"]),
            (Play(P::ExtendByBar(-1)), "extend-bar-back", "Extend the range a bar back", &["Shift+PageUp"]),
            (Play(P::ExtendByBar(1)), "extend-bar-on", "Extend the range a bar on", &["Shift+PageDown"]),
            (Play(P::ExtendToStart), "extend-start", "Extend the range to the start", &["Shift+Home"]),
            (Play(P::ExtendToEnd), "extend-end", "Extend the range to the end", &["Shift+End"]),
            (Edit(E::SelectLike(Likeness::Type)), "select-type", "Select notes of the same type", &[]),
            (Edit(E::SelectLike(Likeness::Rail)), "select-rail", "Select notes on the same rail", &[]),
            (Edit(E::SelectLike(Likeness::Subdivision)), "select-subdivision", "Select notes of the same subdivision", &[]),
        ]),
        ("Edit", "Transform", &[
            (Edit(E::Nudge(-1)), "nudge-earlier", "Nudge earlier", &["Ctrl+Left"]),
            (Edit(E::Nudge(1)), "nudge-later", "Nudge later", &["Ctrl+Right"]),
            (Edit(E::ShiftRails(-1)), "rails-up", "Shift a rail up", &["Ctrl+Up"]),
            (Edit(E::ShiftRails(1)), "rails-down", "Shift a rail down", &["Ctrl+Down"]),
            (Edit(E::Mirror), "mirror", "Mirror", &["Ctrl+M"]),
            (Edit(E::FlipSides), "flip-sides", "Mirror left and right", &["Shift+M"]),
            (Edit(E::FlipUpDown), "flip-up-down", "Mirror up and down", &["Ctrl+Shift+M"]),
            (Edit(E::Reverse), "reverse", "Reverse in time", &["Ctrl+R"]),
            (Edit(E::Quantise), "quantise", "Quantise to the snap", &["Q"]),
            (Edit(E::ApplyNoteType), "apply-type", "Change to the chosen note type", &[]),
        ]),
        ("Edit", "Scale", &[
            (Edit(E::Scale(2, 1)), "scale-2-1", "Expand 2:1", &[]),
            (Edit(E::Scale(3, 2)), "scale-3-2", "Expand 3:2", &[]),
            (Edit(E::Scale(4, 3)), "scale-4-3", "Expand 4:3", &[]),
            (Edit(E::Scale(1, 2)), "scale-1-2", "Compress 1:2", &[]),
            (Edit(E::Scale(2, 3)), "scale-2-3", "Compress 2:3", &[]),
            (Edit(E::Scale(3, 4)), "scale-3-4", "Compress 3:4", &[]),
        ]),
        ("Edit", "Sync", &[
            (Chart(C::NudgeGrid(-1)), "grid-earlier", "Move the grid 1 ms earlier", &["OpenBracket"]),
            (Chart(C::NudgeGrid(1)), "grid-later", "Move the grid 1 ms later", &["CloseBracket"]),
            (Chart(C::ShiftGrid(-1)), "grid-half-earlier", "Move the grid half a beat earlier", &[]),
            (Chart(C::ShiftGrid(1)), "grid-half-later", "Move the grid half a beat later", &[]),
            (Chart(C::ShiftGrid(-2)), "grid-beat-earlier", "Move the grid a beat earlier", &[]),
            (Chart(C::ShiftGrid(2)), "grid-beat-later", "Move the grid a beat later", &[]),
        ]),
        ("Edit", "Chart", &[
            (Edit(E::NextChart(1)), "next-chart", "Next chart", &["Alt+PageDown"]),
            (Edit(E::NextChart(-1)), "previous-chart", "Previous chart", &["Alt+PageUp"]),
            (Edit(E::AddChart { copy: false }), "add-chart", "New chart", &[]),
            (Edit(E::AddChart { copy: true }), "copy-chart", "Duplicate this chart", &[]),
            (Edit(E::MakeFirstChart), "first-chart", "Make this the first chart", &[]),
            (Edit(E::DeleteChart), "delete-chart", "Delete this chart", &[]),
            (Edit(E::NoteTypes), "note-types", "Note types…", &[]),
        ]),
        ("Edit", "", &[
            (Edit(E::DeleteBeats), "delete-beats", "Delete beats…", &[]),
            (Toggle(T::AutoAdvance), "auto-advance", "Advance after each note", &["A"]),
            (Toggle(T::KeepNoteTimes), "keep-note-times", "Notes keep their times when the tempo changes", &[]),
        ]),
        ("Insert", "", &[
            (Edit(E::AddMarker), "add-marker", "Marker", &["M"]),
            (Edit(E::InsertTempo), "insert-tempo", "Tempo change", &[]),
            (Edit(E::InsertTempoNote), "insert-bpm-note", "BPM note", &[]),
            (Edit(E::AddRail), "add-rail", "Rail", &[]),
            (Edit(E::InsertBeats), "insert-beats", "Empty beats…", &["Insert"]),
        ]),
        ("Insert", "Chart timing", &[
            (Chart(C::Event(TimingKind::Tempo)), "chart-tempo", "Tempo of the chart…", &["Shift+T"]),
            (Chart(C::Event(TimingKind::Stop)), "stop", "Stop…", &["Shift+S"]),
            (Chart(C::Event(TimingKind::Delay)), "delay", "Delay…", &["Shift+D"]),
            (Chart(C::Event(TimingKind::Warp)), "warp", "Warp…", &["Shift+W"]),
            (Chart(C::Event(TimingKind::Signature)), "signature", "Time signature…", &["Shift+G"]),
            (Chart(C::Event(TimingKind::Scroll)), "scroll", "Scroll speed…", &["Shift+V"]),
            (Map(K::Kiai), "kiai", "Kiai on or off", &["K"]),
            (Chart(C::Event(TimingKind::Samples)), "samples", "Sample set and volume…", &[]),
            (Chart(C::Tag(TagList::Speeds)), "speed", "Speed…", &[]),
            (Chart(C::Tag(TagList::Labels)), "label", "Label…", &[]),
            (Chart(C::Tag(TagList::Fakes)), "fake-range", "Fake range…", &[]),
        ]),
        ("Notes", "Draw", &[
            (Edit(E::DrawType(Note::TAP)), "draw-taps", "Draw taps", &["Alt+T"]),
            (Edit(E::DrawType(Note::ROLL)), "draw-rolls", "Draw rolls", &["Alt+R"]),
            (Edit(E::DrawType(Note::MINE)), "draw-mines", "Draw mines", &["Alt+M"]),
            (Edit(E::DrawType(Note::LIFT)), "draw-lifts", "Draw lifts", &["Alt+L"]),
            (Edit(E::DrawType(Note::FAKE)), "draw-fakes", "Draw fakes", &["Alt+F"]),
        ]),
        ("Notes", "Change the selection", &[
            (Edit(E::ChangeType(Note::TAP)), "change-to-taps", "Change to taps", &["Alt+Shift+T"]),
            (Edit(E::ChangeType(Note::HOLD)), "change-to-holds", "Change to holds", &["Alt+Shift+H"]),
            (Edit(E::ChangeType(Note::ROLL)), "change-to-rolls", "Change to rolls", &["Alt+Shift+R"]),
            (Edit(E::ChangeType(Note::MINE)), "change-to-mines", "Change to mines", &["Alt+Shift+M"]),
            (Edit(E::ChangeType(Note::LIFT)), "change-to-lifts", "Change to lifts", &["Alt+Shift+L"]),
            (Edit(E::ChangeType(Note::FAKE)), "change-to-fakes", "Change to fakes", &["Alt+Shift+F"]),
        ]),
        ("Notes", "Scroll speed", &[
            (Toggle(T::ScrollLane), "scroll-lane", "Show the scroll speed lane", &["V"]),
            (Map(K::Scroll(ScrollTool::Shape)), "scroll-shape", "Ramp or shape the scroll speed…", &[]),
            (Map(K::Scroll(ScrollTool::Stutter)), "scroll-stutter", "Stutter the scroll speed…", &[]),
            (Map(K::Scroll(ScrollTool::Scale)), "scroll-scale", "Scale the scroll speed…", &[]),
            (Map(K::Scroll(ScrollTool::Normalise)), "scroll-normalise", "Normalise the scroll speed…", &[]),
        ]),
        ("Notes", "Sounds", &[
            (Map(K::Hitsound(Hitsound::Whistle)), "whistle", "Whistle hitsound", &["H"]),
            (Map(K::Hitsound(Hitsound::Finish)), "finish", "Finish hitsound", &["E"]),
            (Map(K::Hitsound(Hitsound::Clap)), "clap", "Clap hitsound", &["C"]),
            (Map(K::CopySounds), "copy-sounds", "Copy sounds from another difficulty…", &[]),
        ]),
        ("Notes", "", &[
            (Map(K::LongNotes), "long-notes", "Long notes…", &["Shift+L"]),
            (Map(K::Resnap { to_the_snap: false }), "resnap", "Resnap", &["Shift+Q"]),
            (Map(K::Resnap { to_the_snap: true }), "resnap-to-snap", "Resnap to the chosen snap", &[]),
        ]),
        ("Notes", "", &[
            (Toggle(T::Feet), "feet", "Show the feet", &["Ctrl+F"]),
            (Chart(C::NextWarning(1)), "next-warning", "Next doublestep or spin", &["W"]),
            (Chart(C::NextWarning(-1)), "previous-warning", "Previous doublestep or spin", &["Alt+W"]),
            (Chart(C::FixFoot(Some(Foot::Left))), "left-foot", "Play with the left foot", &["Alt+Z"]),
            (Chart(C::FixFoot(Some(Foot::Right))), "right-foot", "Play with the right foot", &["Alt+X"]),
            (Chart(C::FixFoot(None)), "either-foot", "Play with either foot", &["Alt+C"]),
        ]),
        ("Notes", "", &[
            (Chart(C::Suggest(DraftKind::Music)), "suggest", "Suggest notes for the range", &["N"]),
            (Chart(C::DraftAll), "draft-all", "Draft all empty bars", &["Shift+N"]),
            (Chart(C::Suggest(DraftKind::Stream)), "stream", "Fill the range with stream", &["Shift+F"]),
            (Chart(C::Suggest(DraftKind::Rewrite)), "rewrite", "Rewrite the selection's arrows", &["Ctrl+Shift+R"]),
            (Chart(C::Suggest(DraftKind::Easier)), "easier-chart", "Make an easier chart", &["Shift+E"]),
        ]),
        ("Notes", "", &[
            (Chart(C::Another), "another", "Another draft", &["Shift+A"]),
            (Chart(C::Harder(1)), "draft-harder", "Draft a level harder", &["Alt+Equals", "Alt+Plus"]),
            (Chart(C::Harder(-1)), "draft-easier", "Draft a level easier", &["Alt+Minus"]),
            (Chart(C::Crossovers), "draft-crossovers", "Allow crossovers in the draft", &["Shift+C"]),
            (Chart(C::Accept), "accept", "Accept the suggested notes", &["Enter"]),
        ]),
        ("Mix", "", &[
            (Mix(M::BuildSet), "build-set", "Build a set…", &[]),
            (Mix(M::OrderSet), "order-set", "Order the set by key and tempo", &[]),
        (Mix(M::HearJoin), "hear-join", "Hear the nearest join", &["J"]),
            (Mix(M::TryAnotherJoin), "try-another-join", "Try another place for the join", &["Shift+J"]),
            (Mix(M::PlanLengths), "plan-lengths", "Plan the set's length…", &[]),
            (Mix(M::AddVoice), "add-voice", "Add a voice or jingle…", &[]),
            (Mix(M::RecordVoice), "record-voice", "Record a voice", &["Ctrl+Shift+V"]),
            (Toggle(T::Ride), "ride", "Notes, tempo and joins ride with clips", &[]),
        (Mix(M::MatchLoudness), "match-loudness", "Match loudness", &[]),
            (Mix(M::Master), "master", "Master the mix…", &[]),
        (Mix(M::Analyse), "analyse", "Analyse the songs", &[]),
            (Mix(M::AnalyseAgain), "analyse-again", "Find this song's grid again", &[]),
            (Mix(M::Audition), "audition", "Audition the song", &["P"]),
            (Mix(M::TapTempo), "tap-tempo", "Tap tempo", &["T"]),
        ]),
        ("Mix", "", &[
            (Mix(M::Shape), "shape", "Shape over the range…", &[]),
        (Mix(M::Record), "record-strips", "Record the mixer", &["Shift+R"]),
        (Mix(M::Split), "split", "Split at the cursor", &["S"]),
            (Mix(M::Slip(-1)), "slip-earlier", "Slip the song a beat earlier", &["Alt+Left"]),
            (Mix(M::Slip(1)), "slip-later", "Slip the song a beat later", &["Alt+Right"]),
            (Mix(M::LoopRegion), "loop-region", "Repeat the range in the clip", &["Ctrl+L"]),
        ]),
        ("Mix", "Key", &[
        (Mix(M::ShiftKey(1)), "key-up", "Shift the key a semitone up", &["Alt+Up"]),
        (Mix(M::ShiftKey(-1)), "key-down", "Shift the key a semitone down", &["Alt+Down"]),
        (Mix(M::MatchKey), "match-key", "Match the previous song's key", &[]),
    ]),
    ("Mix", "Transition", &[
            (Mix(M::Transition(Transition::Crossfade)), "crossfade", "Equal-power crossfade", &["X"]),
            (Mix(M::Transition(Transition::BassSwap)), "bass-swap", "Bass swap", &[]),
            (Mix(M::Transition(Transition::FilterSweep)), "filter-sweep", "Filter sweep", &[]),
            (Mix(M::Transition(Transition::EchoOut)), "echo-out", "Echo out", &[]),
            (Mix(M::Transition(Transition::Roll)), "roll-out", "Roll out", &[]),
            (Mix(M::Transition(Transition::SpinBack)), "spin-back", "Spin-back", &[]),
            (Mix(M::Transition(Transition::Cut)), "cut-over", "Cut over", &[]),
            (Toggle(T::RampTempo), "ramp-tempo", "Ramp the tempo in transitions", &[]),
        ]),
        ("Mix", "Clips snap to", &[
            (Mix(M::ClipSnap(ClipSnap::Grid)), "snap-grid", "The grid", &[]),
            (Mix(M::ClipSnap(ClipSnap::Bar)), "snap-bar", "Bars", &[]),
            (Mix(M::ClipSnap(ClipSnap::Phrase)), "snap-phrase", "Phrases", &[]),
        ]),
        ("Pattern", "", &[
            (Pattern(Q::New { copy: false }), "new-pattern", "New pattern", &["Ctrl+P"]),
            (Pattern(Q::New { copy: true }), "copy-pattern", "Duplicate this pattern", &[]),
            (Pattern(Q::Delete), "delete-pattern", "Delete this pattern", &[]),
            (Pattern(Q::Place), "place-pattern", "Place the pattern", &[]),
            (Pattern(Q::Stamp), "stamp", "Stamp as chart notes", &[]),
            (Pattern(Q::Mode), "pattern-mode", "Pattern mode", &["F10"]),
            (Pattern(Q::Record), "record-pattern", "Record into the pattern", &["R"]),
        ]),
        ("Play", "", &[
            (Play(P::PlayPause), "play", "Play or pause", &["Space"]),
            (Play(P::Loop), "loop", "Loop", &["L"]),
            (Toggle(T::BeatTick), "beat-tick", "Beat tick", &["F3"]),
            (Toggle(T::NoteTick), "note-tick", "Note tick", &["F4"]),
            (Toggle(T::Hitsounds), "hitsounds", "Hear hitsounds and keysounds", &["Shift+F4"]),
            (Toggle(T::HearMidi), "hear-midi", "Hear the MIDI file", &["F6"]),
            (Play(P::Speed(-1)), "slower", "Slower", &["Shift+Down"]),
            (Play(P::Speed(1)), "faster", "Faster", &["Shift+Up"]),
            (Toggle(T::DropPitch), "drop-pitch", "The pitch follows the speed", &[]),
            (Play(P::FlipComparison), "flip", "Flip A/B", &["B"]),
            (Play(P::StopComparing), "stop-comparing", "Stop comparing", &[]),
        ]),
        ("Play", "", &[
            (Play(P::Playtest { autoplay: false }), "playtest", "Playtest", &["F5"]),
            (Play(P::Playtest { autoplay: true }), "autoplay", "Watch autoplay", &["Shift+F5"]),
            (Play(P::PlaytestSettings), "playtest-settings", "Playtest settings…", &[]),
        ]),
        ("Play", "", &[
            (Play(P::Step(-1)), "step-back", "Step back", &["Left"]),
            (Play(P::Step(1)), "step-on", "Step on", &["Right"]),
            (Play(P::Bar(-1)), "previous-bar", "Previous bar", &["PageUp"]),
            (Play(P::Bar(1)), "next-bar", "Next bar", &["PageDown"]),
            (Play(P::Marker(-1)), "previous-marker", "Previous marker", &["Comma"]),
            (Play(P::Marker(1)), "next-marker", "Next marker", &["Period"]),
            (Play(P::Start), "start", "Go to the start", &["Home"]),
            (Play(P::End), "end", "Go to the end", &["End"]),
        ]),
        ("View", "", &[
            (View(V::Workspace(Workspace::Mix)), "workspace-mix", "Mix workspace", &["Ctrl+1"]),
            (View(V::Workspace(Workspace::Chart)), "workspace-chart", "Chart workspace", &["Ctrl+2"]),
            (View(V::Workspace(Workspace::Patterns)), "tab-patterns", "Patterns workspace", &["Ctrl+3"]),
        (View(V::History), "history-view", "History view", &["Ctrl+4"]),
            (App(A::Library), "library", "Library", &["Ctrl+5"]),
        ]),
        ("View", "", &[
            (View(V::Snap(1)), "finer", "Finer snap", &["Up"]),
            (View(V::Snap(-1)), "coarser", "Coarser snap", &["Down"]),
            (View(V::Zoom(1)), "zoom-in", "Zoom in", &["Plus", "Equals"]),
            (View(V::Zoom(-1)), "zoom-out", "Zoom out", &["Minus"]),
            (View(V::ZoomToFit), "zoom-fit", "Zoom to fit", &["F"]),
            (Toggle(T::Follow), "follow", "Follow the playhead", &[]),
            (Toggle(T::Spectrogram), "spectrogram", "Spectrogram", &[]),
            (Toggle(T::RulerMinutes), "ruler-minutes", "Minutes on the ruler", &[]),
            (Toggle(T::EmptyRails), "empty-rails", "Show empty rails", &[]),
        ]),
        ("View", "Field", &[
            (Toggle(T::Downwards), "downwards", "Notes fall downwards", &[]),
            (View(V::Spacing(Spacing::Beat)), "space-beat", "Space notes by beat", &[]),
            (View(V::Spacing(Spacing::Time)), "space-time", "Space notes by time", &[]),
            (View(V::Spacing(Spacing::Played)), "space-played", "Space notes as played", &[]),
        ]),
        ("View", "Panels", &[
            (Toggle(T::LeftPanel), "left-panel", "Left panel", &["F7"]),
            (Toggle(T::BottomPanel), "bottom-panel", "Bottom panel", &["F8"]),
            (Toggle(T::RightPanel), "right-panel", "Inspector and history panel", &["F9"]),
            (Mix(M::ShowSet), "set-list", "Show the set list", &[]),
        (View(V::Tab(Tab::Curve)), "tab-curve", "Show the curve", &[]),
            (View(V::Tab(Tab::Join)), "tab-join", "Show the join editor", &["Ctrl+J"]),
            (View(V::Tab(Tab::Mixer)), "tab-mixer", "Show the mixer", &[]),
        (View(V::Tab(Tab::Grid)), "tab-grid", "Show the song's grid", &["G"]),
            (View(V::Tab(Tab::Markers)), "tab-markers", "Show the markers", &[]),
            (View(V::Tab(Tab::Rows)), "tab-rows", "Show the rows", &[]),
            (View(V::Tab(Tab::Problems)), "tab-problems", "Show the problems", &[]),
        ]),
        ("View", "", &[
            (Toggle(T::LightTheme), "light", "Light theme", &[]),
            (App(A::Scale(1)), "larger", "Larger interface", &["Ctrl+Plus", "Ctrl+Equals"]),
            (App(A::Scale(-1)), "smaller", "Smaller interface", &["Ctrl+Minus"]),
        ]),
        ("Help", "", &[
            (App(A::Manual), "manual", "Manual", &["Shift+F1"]),
            (App(A::Palette), "palette", "Command palette…", &["Ctrl+K"]),
            (App(A::Keys), "keys", "Keys…", &["F1"]),
            (App(A::Log), "log", "Open the log…", &[]),
        (App(A::About), "about", "About Beatloom", &[]),
        ]),
    ]
};

static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let listed = SECTIONS.iter().enumerate().flat_map(|(section, &(menu, submenu, rows))| {
        rows.iter().map(move |&(command, id, label, keys)| Entry {
            command,
            id: id.to_owned(),
            label,
            keys,
            menu,
            submenu,
            section,
        })
    });
    let rows =
        Kind::ALL.into_iter().filter(|kind| kind.info().family != Family::Structure).map(|kind| {
            Entry {
                command: Command::Edit(E::InsertRow(kind)),
                id: format!("insert-{}", kind.name().to_lowercase().replace(' ', "-")),
                label: kind.name(),
                keys: &[],
                menu: "Insert",
                submenu: kind.info().family.name(),
                section: SECTIONS.len(),
            }
        });
    let mut entries: Vec<_> = listed.chain(rows).collect();
    entries.sort_by_key(|entry| MENUS.iter().position(|menu| *menu == entry.menu));
    entries
});

/// In the order of the menus.
pub fn all() -> &'static [Entry] {
    &ENTRIES
}

pub fn entry(command: Command) -> Option<&'static Entry> {
    all().iter().find(|entry| entry.command == command)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ui::commands::Shortcut;

    #[test]
    fn no_two_commands_share_a_key_an_id_or_a_meaning() {
        let mut keys = Vec::new();
        for (index, entry) in all().iter().enumerate() {
            assert!(MENUS.contains(&entry.menu));
            assert!(
                all()[..index]
                    .iter()
                    .all(|other| other.id != entry.id && other.command != entry.command),
                "{}",
                entry.id
            );
            for text in entry.keys {
                let key: Shortcut = text.parse().unwrap();
                assert_eq!(key.to_string(), *text);
                assert!(!keys.contains(&key), "{text} is bound twice");
                keys.push(key);
            }
        }
    }
}
