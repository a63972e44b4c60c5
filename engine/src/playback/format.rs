//! The shape of a device's stream.

/// What an open device takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DeviceFormat {
    /// Frames a second.
    pub rate: u32,
    /// Samples a frame.
    pub channels: u16,
    /// Frames a callback, as far as the device keeps to it.
    pub buffer_frames: u32,
}
