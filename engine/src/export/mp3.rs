//! MP3 output through LAME, which is under the LGPL and so is loaded when it is needed.

#![expect(unsafe_code, reason = "LAME is a C library")]

use std::ffi::{c_int, c_void};
use std::fs::File;
use std::io::{Seek, SeekFrom, Write};

use beatloom_formats::model::Seconds;
use id3::TagLike;
use libloading::Library;

use super::{Encoder, Failure, Tags};
use crate::system_library::LAME;

/// Constant, as mix sites and DJ players want it.
const KILOBITS: c_int = 320;
/// What LAME may write beyond 1.25 bytes a frame.
const SPARE_BYTES: usize = 7200;

type State = *mut c_void;

struct Mp3<'a> {
    file: &'a mut File,
    /// Where the first frame is, which is written again at the end with the exact length in it.
    audio_start: u64,
    bytes: Vec<u8>,
    state: State,
    encode: unsafe extern "C" fn(State, *const f32, c_int, *mut u8, c_int) -> c_int,
    flush: unsafe extern "C" fn(State, *mut u8, c_int) -> c_int,
    first_frame: unsafe extern "C" fn(State, *mut u8, usize) -> usize,
    close: unsafe extern "C" fn(State) -> c_int,
    /// The functions above are valid for as long as this is held.
    library: Library,
}

fn missing() -> String {
    format!("MP3 needs LAME 3.100 or later; {}, or write an .ogg", LAME.advice())
}

fn load() -> Result<Library, Failure> {
    Ok(LAME.load().ok_or_else(missing)?)
}

pub(super) fn require_encoder() -> Result<(), Failure> {
    load().map(drop)
}

fn add_chapters(tag: &mut id3::Tag, tags: &Tags) {
    /// A table of contents counts its entries in one byte.
    const MOST_LISTED: usize = 255;
    const NO_OFFSET: u32 = u32::MAX;
    let milliseconds = |time: Seconds| (time.0 * 1e3).round() as u32;
    let mut elements = Vec::new();
    for (number, chapter) in tags.chapters.iter().enumerate() {
        elements.push(format!("chapter{number}"));
        tag.add_frame(id3::frame::Chapter {
            element_id: format!("chapter{number}"),
            start_time: milliseconds(chapter.times.start),
            end_time: milliseconds(chapter.times.end),
            start_offset: NO_OFFSET,
            end_offset: NO_OFFSET,
            frames: vec![id3::Frame::text("TIT2", chapter.title.clone())],
        });
    }
    elements.truncate(MOST_LISTED);
    if !elements.is_empty() {
        let element_id = "contents".to_owned();
        let frames = Vec::new();
        tag.add_frame(id3::frame::TableOfContents {
            element_id,
            top_level: true,
            ordered: true,
            elements,
            frames,
        });
    }
}

fn write_tags(file: &mut File, tags: &Tags) -> Result<(), Failure> {
    let mut tag = id3::Tag::new();
    for (key, text) in tags.comments() {
        tag.set_text(if key == "TITLE" { "TIT2" } else { "TPE1" }, text);
    }
    if let Some(cover) = &tags.cover {
        tag.add_frame(id3::frame::Picture {
            mime_type: cover.media_type.to_owned(),
            picture_type: id3::frame::PictureType::CoverFront,
            description: String::new(),
            data: cover.bytes.clone(),
        });
    }
    add_chapters(&mut tag, tags);
    if tag.frames().next().is_some() {
        // Older players and Windows read no later version.
        tag.write_to(file, id3::Version::Id3v23)?;
    }
    Ok(())
}

pub(super) fn encoder<'a>(
    file: &'a mut File,
    rate: u32,
    kilobits: Option<u32>,
    tags: &Tags,
) -> Result<Box<dyn Encoder + 'a>, Failure> {
    write_tags(file, tags)?;
    let audio_start = file.stream_position()?;
    let library = load()?;
    // SAFETY: each type is that of the function in lame.h, and the library is kept beside them.
    let mp3 = unsafe {
        let begin: unsafe extern "C" fn() -> State = *library.get(b"lame_init")?;
        Mp3 {
            encode: *library
                .get(b"lame_encode_buffer_interleaved_ieee_float")
                .map_err(|_| missing())?,
            flush: *library.get(b"lame_encode_flush")?,
            first_frame: *library.get(b"lame_get_lametag_frame")?,
            close: *library.get(b"lame_close")?,
            state: Some(begin()).filter(|state| !state.is_null()).ok_or("LAME has no memory")?,
            file,
            audio_start,
            bytes: Vec::new(),
            library,
        }
    };
    let rate = rate as c_int;
    let settings = [
        ("in_samplerate", rate),
        ("out_samplerate", rate),
        ("num_channels", 2),
        ("brate", kilobits.map_or(KILOBITS, |own| own as c_int)),
        ("quality", 3),
    ];
    for (name, value) in settings {
        // SAFETY: these setters all take the state, which is live, and an int.
        unsafe {
            mp3.library.get::<unsafe extern "C" fn(State, c_int) -> c_int>(
                format!("lame_set_{name}").as_bytes(),
            )?(mp3.state, value)
        };
    }
    // SAFETY: it takes the state, which is live.
    let outcome = unsafe {
        mp3.library.get::<unsafe extern "C" fn(State) -> c_int>(b"lame_init_params")?(mp3.state)
    };
    if outcome < 0 { Err("LAME refused its settings".into()) } else { Ok(Box::new(mp3)) }
}

impl Mp3<'_> {
    fn write(&mut self, count: c_int) -> Result<(), Failure> {
        let bytes = usize::try_from(count).ok().and_then(|count| self.bytes.get(..count));
        Ok(self.file.write_all(bytes.ok_or_else(|| format!("LAME failed with code {count}"))?)?)
    }
}

impl Encoder for Mp3<'_> {
    fn floats(&mut self, samples: &[f32]) -> Result<(), Failure> {
        self.bytes.resize(samples.len() + SPARE_BYTES, 0);
        let [frames, room] = [samples.len() / 2, self.bytes.len()].map(c_int::try_from);
        // SAFETY: the state is live, and both buffers are as long as it is told.
        let count = unsafe {
            (self.encode)(self.state, samples.as_ptr(), frames?, self.bytes.as_mut_ptr(), room?)
        };
        self.write(count)
    }

    fn integers(&mut self, _: &[i32]) -> Result<(), Failure> {
        Err("MP3 takes only floats".into())
    }

    fn finish(mut self: Box<Self>) -> Result<(), Failure> {
        self.bytes.resize(SPARE_BYTES, 0);
        // SAFETY: the state is live, and the buffer is as long as it is told.
        let count =
            unsafe { (self.flush)(self.state, self.bytes.as_mut_ptr(), SPARE_BYTES as c_int) };
        self.write(count)?;
        // SAFETY: as above.
        let count = unsafe { (self.first_frame)(self.state, self.bytes.as_mut_ptr(), SPARE_BYTES) };
        self.file.seek(SeekFrom::Start(self.audio_start))?;
        self.write(c_int::try_from(count)?)
    }
}

impl Drop for Mp3<'_> {
    fn drop(&mut self) {
        // SAFETY: the state is live, and is not used again.
        unsafe { (self.close)(self.state) };
    }
}
