//! From a packet to samples, whatever the codec.

use beatloom_formats::model::SAMPLE_RATE;
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::{
    AudioCodecParameters, AudioDecoder, AudioDecoderOptions, well_known as codecs,
};
use symphonia::core::packet::Packet;

use super::opus::{Head, Opus};

pub(super) enum Decoder {
    Symphonia(Box<dyn AudioDecoder>),
    Opus(Opus, Option<Channels>),
}

pub(super) struct Decoded {
    pub channels: Channels,
    pub rate: u32,
}

impl Decoder {
    /// An error completes "FILE: …".
    pub fn new(parameters: &AudioCodecParameters) -> Result<Self, String> {
        if parameters.codec == codecs::CODEC_ID_OPUS {
            let head = Head::parse(parameters.extra_data.as_deref().unwrap_or_default())?;
            return Ok(Self::Opus(Opus::new(head)?, parameters.channels.clone()));
        }
        let decoder = symphonia::default::get_codecs()
            .make_audio_decoder(parameters, &AudioDecoderOptions::default());
        decoder.map(Self::Symphonia).map_err(|error| {
            let name = match parameters.codec {
                codecs::CODEC_ID_AAC => "AAC with over two channels, or of a profile other than LC",
                codecs::CODEC_ID_AC3 | codecs::CODEC_ID_EAC3 => "Dolby Digital",
                codecs::CODEC_ID_DCA => "DTS",
                codecs::CODEC_ID_SPEEX => "Speex",
                _ => {
                    return format!(
                        "holds audio that cannot be decoded ({error}); convert it to FLAC"
                    );
                }
            };
            format!("is {name}, which cannot be decoded; convert it to FLAC")
        })
    }

    /// Forgets the packets so far, since a seek to the start has no run-up.
    pub fn reset(&mut self) {
        match self {
            Self::Symphonia(decoder) => decoder.reset(),
            Self::Opus(opus, _) => opus.reset(),
        }
    }

    /// Nothing if the packet is damaged or has no sound.
    pub fn decode(&mut self, packet: &Packet, interleaved: &mut Vec<f32>) -> Option<Decoded> {
        match self {
            Self::Symphonia(decoder) => {
                let decoded = decoder.decode(packet).ok().filter(|decoded| decoded.frames() > 0)?;
                decoded.copy_to_vec_interleaved(interleaved);
                Some(Decoded {
                    channels: decoded.spec().channels().clone(),
                    rate: decoded.spec().rate(),
                })
            }
            Self::Opus(opus, stated) => {
                let count = opus.decode(&packet.data, interleaved)?;
                let stated = stated.clone().filter(|channels| channels.count() == count);
                Some(Decoded {
                    channels: stated.unwrap_or(Channels::Discrete(count as u16)),
                    rate: SAMPLE_RATE,
                })
            }
        }
    }
}
