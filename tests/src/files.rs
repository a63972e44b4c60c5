//! The project folder: what is read, what is written, and what is refused.

use std::fs;
use std::path::Path;

use crate::support::*;

const MIX: &str = "Mixes/mixmetadata.PDJE";
const NOTES: &str = "Notes/notemetadata.PDJE";

fn folder_with(files: &[(&str, &[u8])]) -> TempDir {
    let folder = tempdir().unwrap();
    for (name, content) in files {
        beatloom_formats::files::write_atomically(&folder.path().join(name), content).unwrap();
    }
    folder
}

fn read(folder: &Path, name: &str) -> String {
    fs::read_to_string(folder.join(name)).unwrap()
}

fn refusal(name: &str, content: &[u8]) -> String {
    pdje::open(folder_with(&[(name, content)]).path()).unwrap_err().to_string()
}

#[test]
fn random_projects_come_back_unchanged() {
    for seed in 0..30 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mut mix = random::mix(random, true);
        mix.project.add(KeyValue::new(random::text(random), &random::text(random)));
        let reopened = pdje::open(&mix.saved()).unwrap();
        assert_eq!(lines(&reopened), lines(&mix.project), "seed {seed}");
        assert!(
            reopened.mix().map(|(_, row)| row).eq(mix.project.mix().map(|(_, row)| row)),
            "seed {seed}"
        );
        assert!(
            reopened.first_chart().notes().map(|(_, note)| note).eq(mix
                .project
                .first_chart()
                .notes()
                .map(|(_, note)| note)),
            "seed {seed}"
        );
    }
}

/// In PDJE's layout, with spellings that we would not choose, unknown keys and a row we cannot read.
const THEIR_MIX: &str = r#"{
  "PDJE_MIX": [
    {"beat":0,"details":7,"e_beat":0,"e_separate":0,"e_subBeat":0,"first":"120.000000","id":0,"second":"NONE","separate":0,"sub_beat":0,"third":"","type":7}
    , {"beat":4,"details":2,"e_beat":12,"e_separate":192,"e_subBeat":96,"first":"1","id":0,"second":"5e3,1000.0,2000,3000,4000,5000,5500,6000","separate":4,"sub_beat":0,"third":"","type":0,"mine":{"a":[1.50,12345678901234567890123]}}
    , {"beat":1,"type":99}
  ]
  , "author": "me"
}
"#;

#[test]
fn saving_changes_nothing_that_was_not_edited() {
    let folder = folder_with(&[(MIX, THEIR_MIX.as_bytes())]);
    let mut project = pdje::open(folder.path()).unwrap();
    pdje::save(&project, folder.path()).unwrap();
    assert_eq!(read(folder.path(), MIX), THEIR_MIX);
    assert!(!folder.path().join("beatloom.json").exists());

    let (id, mut row) = project.mix().last().map(|(id, row)| (id, MixRow::clone(row))).unwrap();
    (row.span.start, row.action.curve_mut().unwrap().values[2]) = (Beat::new(9, 2), 2500.5);
    project.set(id, Some(row.into()));
    pdje::save(&project, folder.path()).unwrap();
    assert_eq!(
        read(folder.path(), MIX),
        THEIR_MIX.replace(",2000,", ",2500.5,").replace(r#"4,"sub_beat":0"#, r#"2,"sub_beat":1"#)
    );
}

#[test]
fn editing_one_note_changes_one_line_of_one_file() {
    let mut mix = Mix::of(&sine(1, 440.0), 64);
    let notes: Vec<_> = (0..50).map(|at| mix.note(1, point(at))).collect();
    let folder = mix.saved();
    let (before, stamps) = (read(&folder, NOTES), pdje::Fingerprint::of(&folder));
    mix.project.set(notes[3], Some(Note::new(RailId(2), span(60, 62)).into()));
    pdje::save(&mix.project, &folder).unwrap();
    assert_eq!(pdje::Fingerprint::of(&folder).changed_since(&stamps).collect::<Vec<_>>(), [NOTES]);
    assert_eq!(
        read(&folder, NOTES).lines().zip(before.lines()).filter(|(now, then)| now != then).count(),
        1
    );
}

#[test]
fn old_and_hand_written_rows_read_like_clean_ones() {
    let open = |bytes: &[u8]| {
        let project = pdje::open(folder_with(&[(MIX, bytes)]).path()).unwrap();
        project.mix().map(|(_, row)| (row.deck, row.span, row.action.clone())).collect::<Vec<_>>()
    };
    let fade = Action::Effect(
        FADER,
        Curve::new(Interpolation::Cosine, [1.0, 0.5, 0.0, 0.0, 0.0, 0.0, 0.0, 0.25]),
    );
    let clean = [(DeckId(3), Span::between(Beat::new(5, 2), beat(8)), fade)];
    let rows = [
        r#"{"type":4,"details":6,"id":3,"first":"1","second":"1,0.5,0,0,0,0,0,0.25","beat":2,"sub_beat":1,"separate":2,"e_beat":8}"#,
        r#"{"type":"4","details":8,"ID":3,"first":"ITPL_COSINE","second":" 1, .5, 0,0,0,0,0, 0.25, ","third":"X","beat":2,"subBeat":96,"separate":192,"Ebeat":8,"EsubBeat":0,"Eseparate":0,}"#,
        r#"{"type":4.0,"details":6,"ID":"3","first":"cosine","second":[1,0.5,0,0,0,0,0,0.25],"third":null,"bar":2,"beat":1,"separate":2,"Ebar":7,"Ebeat":4,"Eseparate":4}"#,
    ];
    for text in rows.map(|row| format!("{{\r\n\"PDJE_MIX\": [ // a fade\r\n{row},\r\n]}}")) {
        let utf16 = |order: fn(u16) -> [u8; 2]| {
            format!("\u{FEFF}{text}").encode_utf16().flat_map(order).collect::<Vec<_>>()
        };
        for bytes in [
            text.clone().into_bytes(),
            format!("\u{FEFF}{text}").into_bytes(),
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
        ] {
            assert_eq!(open(&bytes), clean, "{text}");
        }
    }
}

#[test]
fn a_note_from_before_rails_keeps_its_text_detail() {
    let folder = folder_with(&[(NOTES, br#"{"PDJE_NOTE":[{"Note_Type":"TAP","Note_Detail":"left","bar":3,"beat":0,"separate":4}]}"#)]);
    let line = lines(&pdje::open(folder.path()).unwrap()).remove(0);
    assert!(
        line.contains(r#""beat":3,"#)
            && line.contains(r#""rail_id":0"#)
            && line.contains(r#""note_detail_text":"left""#),
        "{line}"
    );
}

#[test]
fn broken_files_are_refused_with_their_name_and_place() {
    assert!(
        refusal(MIX, b"{\"PDJE_MIX\": [\n{\"beat\":")
            .ends_with("mixmetadata.PDJE: the text is cut short at line 2; restore its end")
    );
    assert!(refusal(NOTES, b"{\"PDJE_NOTE\": [\n{}\n{}]}").contains("line 3"));
    assert!(refusal(NOTES, b"{\"PDJE_MIX\": []}").contains("has no \"PDJE_NOTE\""));
    assert!(refusal("beatloom.json", br#"{"format_version": 4}"#).contains("update Beatloom"));
    assert!(refusal("other.txt", b"").contains("is not a project"));
}

#[test]
fn the_limits_hold() {
    assert!(refusal(MIX, &b"[".repeat(100_000)).contains("limit of 64 levels"));
    assert!(
        refusal(NOTES, format!("{{\"PDJE_NOTE\":[{}0]}}", "0,".repeat(2_000_000)).as_bytes())
            .contains("limit of 2000000 rows")
    );
    let folder = folder_with(&[(MIX, b"{}")]);
    fs::File::options()
        .write(true)
        .open(folder.path().join(MIX))
        .unwrap()
        .set_len((256 << 20) + 1)
        .unwrap();
    assert!(pdje::open(folder.path()).unwrap_err().to_string().contains("limit of 256 MiB"));
}

#[test]
fn moved_audio_is_found_by_its_name() {
    let song =
        br#"{"title":"a","path":"C:\\Music\\tune.wav","PDJE_MUSIC_BPM":[{"bpm":120,"beat":0}]}"#;
    let folder = folder_with(&[
        (MIX, b"{}"),
        ("Musics/any/musicmetadata.PDJE", song),
        ("audio/tune.wav", b"x"),
    ]);
    let project = pdje::open(&folder.path().join(MIX)).unwrap();
    assert_eq!(project.songs().next().unwrap().1.path, folder.path().join("audio/tune.wav"));
}

#[test]
fn a_removed_song_is_put_aside_and_a_failed_save_changes_nothing() {
    let mut mix = Mix::of(&sine(1, 440.0), 4);
    let (folder, before) = (mix.saved(), lines(&mix.project));
    let song = mix.project.songs().next().unwrap().0;
    mix.project.set(song, None);
    mix.note(1, point(1));
    // A folder in the place of the last file to be written, which stops root too.
    let notes = read(&folder, NOTES);
    fs::remove_file(folder.join(NOTES)).and_then(|()| fs::create_dir(folder.join(NOTES))).unwrap();
    assert!(
        pdje::save(&mix.project, &folder).unwrap_err().to_string().contains("notemetadata.PDJE")
    );
    fs::remove_dir(folder.join(NOTES)).and_then(|()| fs::write(folder.join(NOTES), notes)).unwrap();
    assert_eq!(lines(&pdje::open(&folder).unwrap()), before);

    pdje::save(&mix.project, &folder).unwrap();
    assert_eq!(lines(&pdje::open(&folder).unwrap()), lines(&mix.project));
    assert_eq!(fs::read_dir(folder.join(".beatloom/removed")).unwrap().count(), 1);
}

#[test]
fn a_save_survives_pdjes_forced_checkout() {
    for detached in [false, true] {
        let mut mix = Mix::of(&sine(1, 440.0), 4);
        let folder = mix.saved();
        let repository = git2::Repository::init(folder.join("Notes")).unwrap();
        pdje::save(&mix.project, &folder).unwrap();
        let first = repository.head().unwrap().target().unwrap();
        if detached {
            repository.set_head_detached(first).unwrap();
        }
        mix.note(1, point(2));
        (0..2).for_each(|_| pdje::save(&mix.project, &folder).unwrap());
        repository.checkout_head(Some(git2::build::CheckoutBuilder::new().force())).unwrap();
        assert_eq!(pdje::open(&folder).unwrap().first_chart().note_count(), 1);
        assert_eq!(
            repository.head().unwrap().peel_to_commit().unwrap().parent_id(0).unwrap(),
            first
        );
        assert_eq!(repository.head_detached().unwrap(), detached);
        assert!(!folder.join("Mixes/.git").exists());
    }
}

#[test]
fn a_bad_row_late_in_a_long_file_is_placed_on_its_line() {
    let folder = tempdir().unwrap();
    let row = |index| {
        if index == 9000 {
            "{}".to_owned()
        } else {
            format!(r#"{{"note_type":"TAP","beat":{index}}}"#)
        }
    };
    let rows: Vec<_> = (0..10_000).map(row).collect();
    let file = folder.path().join("Notes/notemetadata.PDJE");
    std::fs::create_dir(file.parent().unwrap()).unwrap();
    std::fs::write(&file, format!("{{\"PDJE_NOTE\":[\n{}]}}", rows.join(",\n"))).unwrap();
    let project = pdje::open(&file).unwrap();
    assert_eq!(
        project.unreadable().map(|(_, row)| row.place.as_str()).collect::<Vec<_>>(),
        ["line 9002"]
    );
    assert!(
        project.first_chart().notes().map(|(id, _)| id).is_sorted()
            && project.first_chart().note_count() == 9999
    );
}
