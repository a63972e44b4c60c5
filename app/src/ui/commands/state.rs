//! Whether a command can run now, and whether it is on.

use super::{
    AppCommand, ChartCommand as C, Command, EditCommand as E, FileCommand, Landmark, MapCommand,
    MixCommand as M, PatternCommand, PlayCommand as P, Toggle, ViewCommand,
};
use crate::editor::feet::Pad;
use crate::session::{DraftKind, Preferences, Session};

impl Toggle {
    pub fn flag(self, preferences: &mut Preferences) -> &mut bool {
        match self {
            Self::LightTheme => &mut preferences.light,
            Self::Follow => &mut preferences.follow,
            Self::AutoAdvance => &mut preferences.auto_advance,
            Self::KeepNoteTimes => &mut preferences.keep_note_times,
            Self::BeatTick => &mut preferences.beat_tick,
            Self::NoteTick => &mut preferences.note_tick,
            Self::Hitsounds => &mut preferences.hitsounds,
            Self::ScrollLane => &mut preferences.scroll_lane,
            Self::Spectrogram => &mut preferences.spectrogram,
            Self::HearMidi => &mut preferences.hear_midi,
            Self::RampTempo => &mut preferences.ramp_tempo,
            Self::Ride => &mut preferences.ride,
            Self::DropPitch => &mut preferences.drop_pitch,
            Self::EmptyRails => &mut preferences.empty_rails,
            Self::RulerMinutes => &mut preferences.ruler_minutes,
            Self::Downwards => &mut preferences.field.downwards,
            Self::Feet => &mut preferences.feet,
            Self::LeftPanel => &mut preferences.layout.left.is_shown,
            Self::RightPanel => &mut preferences.layout.right.is_shown,
            Self::BottomPanel => &mut preferences.layout.bottom.is_shown,
        }
    }
}

impl Command {
    /// Whether holding its key down does it again and again.
    pub fn repeats(self) -> bool {
        matches!(
            self,
            Self::Edit(E::Undo | E::Redo | E::Nudge(_) | E::Duplicate)
                | Self::Play(P::Step(_) | P::Extend(_) | P::Bar(_) | P::ExtendByBar(_))
                | Self::Chart(C::NudgeGrid(_))
                | Self::View(ViewCommand::Zoom(_))
                | Self::App(AppCommand::Scale(_))
        )
    }

    pub fn leaves_the_library_shown(self) -> bool {
        matches!(
            self,
            Self::App(_) | Self::Toggle(Toggle::LightTheme) | Self::File(FileCommand::Save)
        )
    }

    /// `None` for a command that is no switch.
    pub fn is_on(self, preferences: &Preferences, session: Option<&Session>) -> Option<bool> {
        let drafted = session.and_then(|session| Some(session.suggestion.as_ref()?.options));
        match self {
            Self::Toggle(toggle) => Some(*toggle.flag(&mut preferences.clone())),
            Self::File(FileCommand::KeepTwinInStep) => {
                let document = session.and_then(|session| session.document.as_ref());
                Some(document.is_some_and(|document| document.keeps_twin_in_step == Some(true)))
            }
            Self::Mix(M::ClipSnap(snap)) => Some(snap == preferences.clip_snap),
            Self::Pattern(PatternCommand::Mode) => {
                Some(session.is_some_and(|session| session.transport.pattern_mode))
            }
            Self::Pattern(PatternCommand::Record) => {
                Some(session.is_some_and(|session| session.sequencer.recording))
            }
            Self::View(ViewCommand::Workspace(own)) => Some(
                session.is_some_and(|session| session.workspace == own && !session.shows_history),
            ),
            Self::View(ViewCommand::History) => {
                Some(session.is_some_and(|session| session.shows_history))
            }
            Self::View(ViewCommand::Spacing(own)) => Some(preferences.field.spacing == own),
            Self::Chart(C::Suggest(kind)) => {
                Some(drafted.is_some_and(|options| options.kind == kind))
            }
            Self::Chart(C::Crossovers) => {
                Some(drafted.is_some_and(|options| options.style.has_crossovers))
            }
            Self::Edit(E::DrawType(kind)) => {
                Some(session.is_some_and(|session| session.note_type == kind))
            }
            Self::Mix(M::Record) => Some(session.is_some_and(|session| session.records_strips)),
            Self::Play(P::Loop) => Some(session.is_some_and(|session| session.transport.looping)),
            _ => None,
        }
    }

    /// What the command needs and does not have.
    pub fn lacks(self, session: Option<&Session>) -> Option<&'static str> {
        let Some(session) = session else {
            return (!matches!(self, Self::App(_) | Self::Toggle(Toggle::LightTheme)))
                .then_some("Open a project first");
        };
        let project = session.editor.project();
        match self {
            Self::File(command) => file_lacks(command, session),
            Self::Edit(command) => edit_lacks(command, session),
            Self::Mix(command) => mix_lacks(command, session),
            Self::Chart(command) => chart_lacks(command, session),
            Self::Map(command) => map_lacks(command, session),
            Self::Pattern(PatternCommand::New { copy: false }) => None,
            Self::Pattern(PatternCommand::Stamp) => {
                unless(project.placements().next().is_some(), "Place a pattern first")
            }
            Self::Pattern(_) => unless(session.pattern().is_some(), "Make a pattern first"),
            Self::Play(P::FlipComparison | P::StopComparing) => unless(
                session.comparison.is_some(),
                "Right-click a step in the history to compare with",
            ),
            _ => None,
        }
    }
}

type Lack = Option<&'static str>;

const NO_CLIPS: &str = "Put a song on a deck first";

fn unless(has: bool, lack: &'static str) -> Lack {
    (!has).then_some(lack)
}

fn needs_range(session: &Session) -> Lack {
    unless(session.transport.range.is_some(), "Drag a range along the top of the ruler first")
}

fn needs_notes(session: &Session) -> Lack {
    let project = session.editor.project();
    let is_a_note = |id: &_| project.get(*id).is_some_and(|item| item.as_note().is_some());
    unless(session.editor.selection().iter().any(is_a_note), "Select a note first")
}

fn needs_footing(session: &Session) -> Lack {
    let has_footing = Pad::of(session.editor.chart()).is_some_and(|pad| pad.has_footing());
    unless(has_footing, "Feet are worked out for dance-single and dance-double")
}

fn needs_timeline(session: &Session) -> Lack {
    unless(!session.is_charting(), "That changes the mix, so do it in the Mix workspace")
}

fn needs_clips(session: &Session) -> Lack {
    unless(!session.editor.arrangement().clips.is_empty(), NO_CLIPS)
}

fn needs_target_clip(session: &Session) -> Lack {
    needs_clips(session).or(unless(session.target_clip().is_some(), "Select a clip first"))
}

fn file_lacks(command: FileCommand, session: &Session) -> Lack {
    let document = session.document.as_ref();
    match command {
        FileCommand::Collect => unless(session.folder.is_some(), "Save it as a project first"),
        FileCommand::RepeatExport => {
            unless(session.exports.last().is_some(), "Export it once first")
        }
        FileCommand::KeepTwinInStep => unless(
            document.is_some_and(|document| document.twin.is_some()),
            "That is for an .ssc that has an .sm beside it",
        ),
        FileCommand::ShowPack | FileCommand::NextSong(_) => {
            unless(document.is_some(), "Open a chart file of a pack first")
        }
        _ => None,
    }
}

fn edit_lacks(command: E, session: &Session) -> Lack {
    let editor = &session.editor;
    let project = editor.project();
    match command {
        E::InsertRow(_) => needs_timeline(session).or(needs_target_clip(session)),
        E::InsertTempo | E::InsertTempoNote => needs_timeline(session),
        E::Undo => unless(
            editor.in_gesture() || editor.history().undo_label().is_some(),
            "There is nothing to undo",
        ),
        E::Redo => unless(editor.history().redo_label().is_some(), "There is nothing to redo"),
        E::GoTo(Landmark::LastSave) => {
            unless(session.home().is_some(), "The project has never been saved")
        }
        E::Delete if session.sequencer.step_picked || session.points.is_some() => None,
        E::Copy if session.is_charting() && session.has_a_map_in_view() => None,
        E::Cut
        | E::Copy
        | E::CopyAsText
        | E::Duplicate
        | E::Delete
        | E::Nudge(_)
        | E::Reverse
        | E::Scale(..)
        | E::Quantise => unless(!editor.selection().is_empty(), "Select something first"),
        E::FlipUpDown if Pad::of(editor.chart()).is_none() => Some("Only a pad has up and down"),
        E::SelectLike(_)
        | E::ShiftRails(_)
        | E::Mirror
        | E::FlipSides
        | E::FlipUpDown
        | E::ApplyNoteType
        | E::ChangeType(_) => needs_notes(session),
        E::NextChart(_) => unless(project.charts().len() > 1, "There is only this chart"),
        E::SelectRange => needs_range(session),
        E::DeleteChart => unless(project.charts().len() > 1, "A project needs one chart"),
        E::MakeFirstChart => {
            unless(editor.chart().id() != Default::default(), "This is the first chart")
        }
        _ => None,
    }
}

fn mix_lacks(command: M, session: &Session) -> Lack {
    let editor = &session.editor;
    match command {
        M::Split | M::Slip(_) | M::Transition(_) => {
            needs_timeline(session).or(needs_target_clip(session))
        }
        M::LoopRegion => {
            needs_timeline(session).or(needs_range(session)).or(needs_target_clip(session))
        }
        M::ShiftKey(_) | M::MatchKey | M::Shape => needs_target_clip(session),
        M::MatchLoudness => needs_clips(session),
        M::PlanLengths | M::AddVoice | M::RecordVoice => {
            needs_timeline(session).or(needs_clips(session))
        }
        M::BuildSet | M::Analyse => {
            unless(editor.project().songs().next().is_some(), "Add some songs first")
        }
        M::OrderSet | M::HearJoin | M::TryAnotherJoin => {
            unless(editor.set().entries.len() > 1, "Put two songs in the set first")
        }
        M::Master | M::CopyTracklist => {
            unless(editor.arrangement().end() > Default::default(), NO_CLIPS)
        }
        M::Audition | M::AnalyseAgain => {
            unless(session.target_song().is_some(), "Select a song first")
        }
        _ => None,
    }
}

fn chart_lacks(command: C, session: &Session) -> Lack {
    let kind = session.suggestion.as_ref().map(|suggestion| suggestion.options.kind);
    match command {
        C::NudgeGrid(_) | C::ShiftGrid(_) => unless(
            session.editor.first_beat_in_file().is_some(),
            "Only the grid of one song at its own speed can be moved",
        ),
        C::Suggest(DraftKind::Music) | C::DraftAll => needs_clips(session),
        C::Suggest(DraftKind::Rewrite) => needs_notes(session),
        C::Suggest(DraftKind::Easier) => unless(
            session.editor.chart().notes().any(|(_, note)| !note.is_tempo()),
            "This chart has no notes yet",
        ),
        C::Another | C::Crossovers => unless(kind.is_some(), "No notes are suggested"),
        C::Harder(_) => unless(
            matches!(kind, Some(DraftKind::Music | DraftKind::Easier)),
            "No draft with a level is shown",
        ),
        C::Accept => unless(
            session.suggested().is_some_and(|own| !own.notes.is_empty()),
            "No notes are suggested",
        ),
        C::NextWarning(_) => needs_footing(session),
        C::FixFoot(_) => needs_footing(session).or(needs_notes(session)),
        C::Event(_) | C::Tag(_) | C::Suggest(DraftKind::Stream) => None,
    }
}

fn map_lacks(command: MapCommand, session: &Session) -> Lack {
    let needs_a_map = unless(session.has_a_map_in_view(), "That is for osu!mania maps");
    match command {
        MapCommand::Kiai => needs_a_map,
        MapCommand::Hitsound(_) => needs_a_map.or(needs_notes(session)),
        MapCommand::CopySounds => {
            unless(session.editor.project().charts().len() > 1, "There is only this chart")
        }
        _ => None,
    }
}
