//! Which audio files each game can open.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use super::Format;

/// WAV's codes for integer samples, ADPCM and floats.
const PLAIN_WAV: [u16; 3] = [1, 2, 3];
const MOST_CHUNKS_BEFORE_THE_FORMAT: usize = 64;

enum Encoding {
    Mp3,
    Vorbis,
    Wav { code: u16 },
    Other,
}

fn bytes_at(file: &mut File, offset: u64) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(offset)).ok()?;
    file.take(512).read_to_end(&mut bytes).ok()?;
    Some(bytes)
}

fn wav_code(file: &mut File) -> Option<u16> {
    let mut offset = 12;
    for _ in 0..MOST_CHUNKS_BEFORE_THE_FORMAT {
        let chunk = bytes_at(file, offset)?;
        if chunk.starts_with(b"fmt ") {
            return Some(u16::from_le_bytes(*chunk.get(8..)?.first_chunk()?));
        }
        let length = u32::from_le_bytes(*chunk.get(4..)?.first_chunk()?);
        offset += 8 + u64::from(length).next_multiple_of(2);
    }
    None
}

/// `None` where the first bytes do not tell. An MP3 may begin with anything.
fn encoding_of(path: &Path) -> Option<Encoding> {
    let mut file = File::open(path).ok()?;
    let mut head = bytes_at(&mut file, 0)?;
    if let [b'I', b'D', b'3', _, _, _, a, b, c, d, ..] = head[..] {
        let length = [a, b, c, d].iter().fold(0, |sum, byte| sum << 7 | u64::from(byte & 0x7F));
        head = bytes_at(&mut file, 10 + length)?;
    }
    let others: [&[u8]; 7] =
        [b"fLaC", b"FORM", b"caff", b"RF64", b"BW64", b"riff", b"\x1A\x45\xDF\xA3"];
    Some(match head[..] {
        [b'O', b'g', b'g', b'S', ..] if head.windows(7).any(|bytes| bytes == b"\x01vorbis") => {
            Encoding::Vorbis
        }
        [b'R', b'I', b'F', b'F', ..] => Encoding::Wav { code: wav_code(&mut file)? },
        // AAC's frames begin alike, and have no layer.
        [0xFF, second @ 0xE0..=0xFF, ..] if second & 0b110 != 0 => Encoding::Mp3,
        [0xFF, 0xE0..=0xFF, ..]
        | [b'O', b'g', b'g', b'S', ..]
        | [_, _, _, _, b'f', b't', b'y', b'p', ..] => Encoding::Other,
        _ if others.iter().any(|mark| head.starts_with(mark)) => Encoding::Other,
        _ => return None,
    })
}

impl Format {
    /// Whether this format's game can play the file. Yes also if that cannot be told.
    ///
    /// Both games open MP3, Ogg Vorbis and WAV, but StepMania no `WAVE_FORMAT_EXTENSIBLE`.
    pub fn opens_audio(self, audio: &Path) -> bool {
        match encoding_of(audio) {
            _ if !self.is_for_a_game() => true,
            None | Some(Encoding::Mp3 | Encoding::Vorbis) => true,
            Some(Encoding::Wav { code }) => {
                PLAIN_WAV.contains(&code) || matches!(self, Self::Osu | Self::Osz)
            }
            Some(Encoding::Other) => false,
        }
    }
}
