//! The hitsounds and keysounds of notes.

use std::collections::BTreeMap;
use std::path::PathBuf;

use beatloom_formats::model::{
    Asset, ChartId, ChartView, Hitsound, Id, Item, Note, NoteBeat, NoteSound, Seconds,
    TimingChange, TimingEvent, TimingKind,
};

use super::charts::with_note;
use super::counted;
use super::long_notes::is_wanted;
use super::timing::change_timing;
use crate::{Draft, Op, Refusal};

/// Notes of two difficulties that are this near are on the same sound.
const SAME_TIME: Seconds = Seconds(0.005);

fn put_sound(draft: &mut Draft, id: Id, change: impl FnOnce(&mut NoteSound)) -> bool {
    let is_a_note = |item: &&Item| item.as_note().is_some_and(|note| !note.is_tempo());
    let Some(item) = draft.project().get(id).filter(is_a_note) else { return false };
    let changed = with_note(item, |note| {
        let mut sound = note.sound();
        change(&mut sound);
        note.set_sound(&sound);
    });
    draft.put(id, changed);
    true
}

/// Changes the part called `what` of every selected note's sound.
pub fn change_sounds(what: &'static str, change: impl Fn(&mut NoteSound) + Send + 'static) -> Op {
    Op::new(move |draft| {
        let selection = draft.selection.clone();
        match selection.iter().filter(|id| put_sound(draft, **id, &change)).count() {
            0 => Err(Refusal::NothingSelected("a note")),
            count => Ok(format!("Set the {what} of {}", counted(count, "note"))),
        }
    })
}

/// Gives it to the selected notes, or takes it away if they all have it.
pub fn toggle_hitsound(hitsound: Hitsound) -> Op {
    Op::new(move |draft| {
        let mut notes = draft.selection.iter().filter_map(|id| draft.project().note(*id));
        let is_on = !notes.all(|note| note.sound().has(hitsound));
        change_sounds(hitsound.name(), move |sound| sound.switch(hitsound, is_on)).run(draft)
    })
}

/// Makes the file at `path` one of the song's, and the keysound of the selected notes.
pub fn set_keysound_file(path: PathBuf) -> Op {
    Op::new(move |draft| {
        let mut info = draft.project().song_info();
        let name = match info.assets.iter().find(|asset| asset.path == path) {
            Some(known) => known.name.clone(),
            None => {
                // These would end the name in a map's line or a simfile's list.
                let own = path
                    .file_name()
                    .unwrap_or_default()
                    .to_string_lossy()
                    .replace([',', ':', ';'], "_");
                let numbered = (2..).map(|number| format!("{number} {own}"));
                let is_free = |name: &String| {
                    info.all_assets().all(|asset| !asset.name.eq_ignore_ascii_case(name))
                };
                let name =
                    [own.clone()].into_iter().chain(numbered).find(is_free).unwrap_or_default();
                info.assets.push(Asset::new(&name, path));
                draft.change_project(|project| project.set_song_info(info));
                name
            }
        };
        change_sounds("keysound", move |sound| sound.keysound = Some(name.clone())).run(draft)
    })
}

/// The notes that are hit together, in the order of their rails.
fn rows(chart: ChartView<'_>) -> Vec<(Seconds, Vec<(Id, &Note)>)> {
    let mut rows: BTreeMap<NoteBeat, Vec<(Id, &Note)>> = BTreeMap::new();
    for (id, note) in chart.notes().filter(|(_, note)| !note.is_tempo() && note.kind != Note::MINE)
    {
        rows.entry(note.start()).or_default().push((id, note));
    }
    let tempo = chart.note_tempo();
    let mut timed = Vec::new();
    for (beat, mut notes) in rows {
        notes.sort_by_key(|(_, note)| note.rail);
        timed.push((tempo.seconds(beat.0), notes));
    }
    timed
}

/// `sounds` on no more than `notes` notes. Returns how many found no place.
fn fit(sounds: &mut Vec<NoteSound>, notes: usize) -> usize {
    let mut lost = 0;
    for extra in sounds.split_off(notes.min(sounds.len())) {
        let bank = |sound: &NoteSound| (sound.addition_set.or(sound.set), sound.index);
        let can_take_it = |host: &&mut NoteSound| {
            host.keysound.is_none() && extra.keysound.is_none() && bank(host) == bank(&extra)
        };
        match sounds.iter_mut().find(can_take_it) {
            Some(host) => {
                for hitsound in Hitsound::ALL.into_iter().filter(|hitsound| extra.has(*hitsound)) {
                    host.switch(hitsound, true);
                }
            }
            None => lost += 1,
        }
    }
    lost
}

/// Gives the selected notes, or with none all, the sounds that `from` has at their times.
/// All notes get its sections' samples and volumes too.
pub fn copy_sounds(from: ChartId) -> Op {
    Op::new(move |draft| {
        let project = draft.project().clone();
        let (source, target) = (project.chart(from), project.chart(draft.chart().id()));
        let mut offered: Vec<(Seconds, Vec<NoteSound>)> = Vec::new();
        for (time, notes) in rows(source) {
            let sounds = notes.iter().map(|(_, note)| note.sound());
            offered.push((time, sounds.filter(|sound| *sound != NoteSound::default()).collect()));
        }
        let mut lost = 0;
        for (time, mut notes) in rows(target) {
            notes.retain(|(id, _)| is_wanted(draft, *id));
            let near = offered.partition_point(|(own, _)| own.0 < time.0 - SAME_TIME.0);
            let mut sounds = Vec::new();
            for (_, own) in
                offered[near..].iter_mut().take_while(|(own, _)| own.0 <= time.0 + SAME_TIME.0)
            {
                sounds.append(own);
            }
            lost += if notes.is_empty() { 0 } else { fit(&mut sounds, notes.len()) };
            // A note that has one of them already keeps it.
            notes.retain(|(_, note)| {
                let own = sounds.iter().position(|sound| *sound == note.sound());
                own.map(|place| sounds.remove(place)).is_none()
            });
            sounds.resize(notes.len(), NoteSound::default());
            for ((id, _), new) in notes.into_iter().zip(sounds) {
                put_sound(draft, id, |sound| *sound = new);
            }
        }
        if draft.selection.is_empty() {
            lost += offered.iter().map(|(_, sounds)| sounds.len()).sum::<usize>();
            copy_sections(draft, source)?;
        }
        if lost > 0 {
            draft.remark(format!("No note here to carry {}", counted(lost, "sound")));
        }
        Ok(format!("Copy the sounds of \"{}\"", source.details().name))
    })
    .without_place()
}

fn copy_sections(draft: &mut Draft, source: ChartView<'_>) -> Result<(), Refusal> {
    let (their_tempo, tempo) = (source.note_tempo(), draft.chart().note_tempo());
    let mut sections = Vec::new();
    for event in source.timing().of_kind(TimingKind::Samples) {
        let at_its_time =
            || NoteBeat(tempo.beat_near(their_tempo.seconds(event.beat.0), Seconds(1e-4)));
        sections.push(event.copied_to(if their_tempo == tempo {
            event.beat
        } else {
            at_its_time()
        }));
    }
    if draft.chart().timing().of_kind(TimingKind::Samples).eq(&sections) {
        return Ok(());
    }
    let copy = change_timing(String::new(), None, move |timing| {
        let is_other = |event: &TimingEvent| event.cadence.kind() != TimingKind::Samples;
        *timing = timing.moved(|event| is_other(event).then_some(event.beat));
        if sections.is_empty() {
            timing.set(timing.origin, TimingChange::Samples(Default::default()));
        }
        for event in sections {
            timing.insert(event);
        }
        Ok(())
    });
    copy.run(draft).map(drop)
}
