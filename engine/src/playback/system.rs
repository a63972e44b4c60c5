//! The machine's real sound system, through cpal.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::atomic::Ordering::Relaxed;

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{
    BufferSize, Device, ErrorKind, FromSample, Host, SampleFormat, SizedSample, Stream,
    StreamConfig, SupportedBufferSize, SupportedStreamConfig,
};

use super::{AudioSettings, Backend, DeviceFormat, DeviceInfo, Input, Microphone, Opening};

/// The machine's own audio devices.
pub struct SystemAudio;

thread_local! {
    /// A sound server's connection stays open after its `Host` is dropped, and a server takes only
    /// so many from all programs together. So the player's thread keeps one for as long as it works.
    static HOST: RefCell<Option<Rc<Host>>> = const { RefCell::new(None) };
}

fn host() -> Rc<Host> {
    // A sound server that has come up since is better than the bare card.
    let is_best = |host: &Host| cpal::available_hosts().first() == Some(&host.id());
    HOST.with_borrow_mut(|kept| {
        kept.take_if(|host| !is_best(host) || host.devices().is_err());
        kept.get_or_insert_with(|| Rc::new(cpal::default_host())).clone()
    })
}

fn describe(device: &Device) -> Option<DeviceInfo> {
    Some(DeviceInfo {
        id: device.id().ok()?.to_string(),
        name: device.description().ok()?.name().to_owned(),
    })
}

/// With the buffer that is nearest to `wanted_frames`. Left to itself, a sound server picks seconds.
fn format_of(supported: &SupportedStreamConfig, wanted_frames: u32) -> DeviceFormat {
    let buffer_frames = buffer_for(wanted_frames, *supported.buffer_size(), cfg!(windows));
    DeviceFormat { rate: supported.sample_rate(), channels: supported.channels(), buffer_frames }
}

fn buffer_for(wanted_frames: u32, supported: SupportedBufferSize, is_wasapi: bool) -> u32 {
    match supported {
        // WASAPI names only its period, which is the least. It keeps any larger buffer filled.
        SupportedBufferSize::Range { min, max } if is_wasapi && min == max => {
            wanted_frames.max(min)
        }
        SupportedBufferSize::Range { min, max } => wanted_frames.min(max).max(min),
        SupportedBufferSize::Unknown => wanted_frames,
    }
}

fn config_of(format: DeviceFormat) -> StreamConfig {
    StreamConfig {
        channels: format.channels,
        sample_rate: format.rate,
        buffer_size: BufferSize::Fixed(format.buffer_frames),
    }
}

impl Backend for SystemAudio {
    fn microphone(&self) -> Option<Microphone> {
        Some(open_microphone)
    }

    fn devices(&mut self) -> Vec<DeviceInfo> {
        let devices = host().output_devices().into_iter().flatten();
        // ALSA's null device is not paced: it would swallow the mix at full speed.
        devices
            .filter_map(|device| describe(&device))
            .filter(|info| !info.id.ends_with("alsa:null"))
            .collect()
    }

    fn open(
        &mut self,
        settings: &AudioSettings,
        opening: &mut Opening,
    ) -> Result<(String, Box<dyn Any>), String> {
        let host = host();
        let device = match &settings.device {
            Some(id) => id
                .parse()
                .ok()
                .and_then(|id| host.device_by_id(&id))
                .ok_or("The chosen audio device is not connected")?,
            None => host.default_output_device().ok_or("No audio device was found")?,
        };
        let failed = |error: cpal::Error| match error.kind() {
            ErrorKind::DeviceBusy => "The audio device is in use by another program".to_owned(),
            ErrorKind::DeviceNotAvailable => "No audio device was found".to_owned(),
            _ => format!("No audio device could be opened ({error})"),
        };
        let supported = device.default_output_config().map_err(failed)?;
        let format = format_of(&supported, settings.buffer_frames);
        let start = match supported.sample_format() {
            SampleFormat::I8 => start::<i8>,
            SampleFormat::I16 => start::<i16>,
            SampleFormat::I24 => start::<cpal::I24>,
            SampleFormat::I32 => start::<i32>,
            SampleFormat::I64 => start::<i64>,
            SampleFormat::U8 => start::<u8>,
            SampleFormat::U16 => start::<u16>,
            SampleFormat::U24 => start::<cpal::U24>,
            SampleFormat::U32 => start::<u32>,
            SampleFormat::U64 => start::<u64>,
            SampleFormat::F64 => start::<f64>,
            _ => start::<f32>,
        };
        let stream = start(&device, format, opening).map_err(failed)?;
        Ok((
            describe(&device).map_or("Audio device".to_owned(), |info| info.name),
            Box::new(stream),
        ))
    }
}

fn start<T: SizedSample + FromSample<f32>>(
    device: &Device,
    format: DeviceFormat,
    opening: &mut Opening,
) -> Result<Stream, cpal::Error> {
    let mut output = opening.output(format);
    let lost = opening.lost.clone();
    let invalidated = opening.invalidated.clone();
    let stream = device.build_output_stream(
        config_of(format),
        move |samples: &mut [T], info| {
            let times = info.timestamp();
            output.fill(samples, times.playback.duration_since(times.callback));
        },
        // Other errors are often passing. If one is not, the callbacks stop, and that is noticed.
        move |error| match error.kind() {
            ErrorKind::DeviceNotAvailable | ErrorKind::HostUnavailable => lost.store(true, Relaxed),
            ErrorKind::StreamInvalidated => invalidated.store(true, Relaxed),
            _ => {}
        },
        None,
    )?;
    stream.play()?;
    Ok(stream)
}

/// The system's default one.
fn open_microphone(
    input_for: &mut dyn FnMut(DeviceFormat) -> Input,
) -> Result<Box<dyn Any>, String> {
    const BUFFER_FRAMES: u32 = 1024;
    let device = host().default_input_device().ok_or("no microphone was found")?;
    let failed = |error: cpal::Error| format!("the microphone could not be opened ({error})");
    let supported = device.default_input_config().map_err(failed)?;
    let format = format_of(&supported, BUFFER_FRAMES);
    let listen = match supported.sample_format() {
        SampleFormat::U8 => listen::<u8>,
        SampleFormat::I16 => listen::<i16>,
        SampleFormat::I24 => listen::<cpal::I24>,
        SampleFormat::I32 => listen::<i32>,
        _ => listen::<f32>,
    };
    Ok(Box::new(listen(&device, format, input_for(format)).map_err(failed)?))
}

fn listen<T: SizedSample>(
    device: &Device,
    format: DeviceFormat,
    mut input: Input,
) -> Result<Stream, cpal::Error>
where
    f32: FromSample<T>,
{
    let take = move |samples: &[T], info: &cpal::InputCallbackInfo| {
        let times = info.timestamp();
        input.take(samples, times.callback.duration_since(times.capture));
    };
    // What was heard before an error is kept, and the take is then only short.
    let stream = device.build_input_stream(config_of(format), take, |_| {}, None)?;
    stream.play()?;
    Ok(stream)
}

#[test]
fn wasapi_gets_the_buffer_that_was_chosen_if_it_holds_a_period() {
    let period = SupportedBufferSize::Range { min: 480, max: 480 };
    assert_eq!([64, 1024, 4096].map(|wanted| buffer_for(wanted, period, true)), [480, 1024, 4096]);
    assert_eq!(buffer_for(4096, period, false), 480);
}
