//! From a packet to samples, whatever the codec.

use beatloom_formats::model::SAMPLE_RATE;
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::{
    AudioCodecParameters, AudioDecoder, AudioDecoderOptions, well_known as codecs,
};
use symphonia::core::packet::Packet;

use super::faults::Undecodable;
use super::opus::{Head, Opus};

pub(super) enum Decoder {
    Symphonia(Box<dyn AudioDecoder>),
    Opus(Opus, Option<Channels>),
    /// Little-endian 16-bit samples, which symphonia would read one by one.
    Plain(Decoded),
}

#[derive(Clone)]
pub(super) struct Decoded {
    pub channels: Channels,
    pub rate: u32,
}

impl Decoder {
    pub fn new(parameters: &AudioCodecParameters) -> Result<Self, Undecodable> {
        if parameters.codec == codecs::CODEC_ID_OPUS {
            let head = Head::parse(parameters.extra_data.as_deref().unwrap_or_default())?;
            return Ok(Self::Opus(Opus::new(head)?, parameters.channels.clone()));
        }
        if parameters.codec == codecs::CODEC_ID_PCM_S16LE
            && parameters.bits_per_coded_sample.or(parameters.bits_per_sample) == Some(16)
            && let (Some(channels), Some(rate)) = (&parameters.channels, parameters.sample_rate)
            && channels.count() > 0
        {
            return Ok(Self::Plain(Decoded { channels: channels.clone(), rate }));
        }
        let decoder = symphonia::default::get_codecs()
            .make_audio_decoder(parameters, &AudioDecoderOptions::default());
        decoder.map(Self::Symphonia).map_err(|error| {
            let name = match parameters.codec {
                codecs::CODEC_ID_AAC => "AAC with over two channels, or of a profile other than LC",
                codecs::CODEC_ID_AC3 | codecs::CODEC_ID_EAC3 => "Dolby Digital",
                codecs::CODEC_ID_DCA => "DTS",
                codecs::CODEC_ID_SPEEX => "Speex",
                _ => return Undecodable::Other(error),
            };
            Undecodable::Codec(name)
        })
    }

    /// Forgets the packets so far, since a seek to the start has no run-up.
    pub fn reset(&mut self) {
        match self {
            Self::Symphonia(decoder) => decoder.reset(),
            Self::Opus(opus, _) => opus.reset(),
            Self::Plain(_) => {}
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
            Self::Plain(format) => {
                let (samples, _) = packet.data.as_chunks::<2>();
                let whole_frames =
                    &samples[..samples.len() - samples.len() % format.channels.count()];
                interleaved.clear();
                interleaved.extend(
                    whole_frames
                        .iter()
                        .map(|bytes| f32::from(i16::from_le_bytes(*bytes)) / 32_768.0),
                );
                (!interleaved.is_empty()).then(|| format.clone())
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
