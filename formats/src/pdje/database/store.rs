//! Reading `rocksdb.db`, where PDJE's own editor puts every song.
//!
//! RocksDB is loaded when it is needed, since building it takes longer than all the rest.
#![expect(unsafe_code, reason = "RocksDB is reached through its C interface")]

use std::ffi::{CStr, CString, c_char, c_uchar, c_void};
use std::path::Path;
use std::ptr::null_mut;
use std::sync::OnceLock;

use libloading::Library;

const MISSING: &str =
    "reading it needs RocksDB; install the package rocksdb-tools (rocksdb on macOS), and try again";

type Handle = *mut c_void;
type Release = unsafe extern "C" fn(Handle);
type Get =
    unsafe extern "C" fn(Handle, Handle, *const u8, usize, *mut usize, *mut *mut c_char) -> *mut u8;

/// The functions of `rocksdb/c.h` that are used.
struct Functions {
    new_options: unsafe extern "C" fn() -> Handle,
    drop_options: Release,
    new_read_options: unsafe extern "C" fn() -> Handle,
    drop_read_options: Release,
    open: unsafe extern "C" fn(Handle, *const c_char, c_uchar, *mut *mut c_char) -> Handle,
    close: Release,
    get: Get,
    free: Release,
}

/// It is never unloaded, since it keeps threads of its own.
fn library() -> Option<&'static Library> {
    static LOADED: OnceLock<Library> = OnceLock::new();
    let plain = [
        "librocksdb.so",
        "librocksdb.dylib",
        "/opt/homebrew/lib/librocksdb.dylib",
        "rocksdb-shared.dll",
    ];
    // Each distribution has one release, under that release's number.
    let numbered = (6..=12).rev().flat_map(|major| {
        let minors = (0..30).map(move |minor| format!("librocksdb.so.{major}.{minor}"));
        [format!("librocksdb.so.{major}")].into_iter().chain(minors)
    });
    LOADED.get().or_else(|| {
        let mut names = plain.map(str::to_owned).into_iter().chain(numbered);
        // SAFETY: RocksDB's start-up code only fills its own tables.
        let found = names.find_map(|name| unsafe { Library::new(name) }.ok())?;
        Some(LOADED.get_or_init(|| found))
    })
}

impl Functions {
    fn load() -> Option<Self> {
        let library = library()?;
        // SAFETY: each type is that of the function in c.h, and the library stays loaded.
        unsafe {
            Some(Self {
                new_options: *library.get(b"rocksdb_options_create").ok()?,
                drop_options: *library.get(b"rocksdb_options_destroy").ok()?,
                new_read_options: *library.get(b"rocksdb_readoptions_create").ok()?,
                drop_read_options: *library.get(b"rocksdb_readoptions_destroy").ok()?,
                open: *library.get(b"rocksdb_open_for_read_only").ok()?,
                close: *library.get(b"rocksdb_close").ok()?,
                get: *library.get(b"rocksdb_get").ok()?,
                free: *library.get(b"rocksdb_free").ok()?,
            })
        }
    }

    /// # Safety
    /// `message` is null, or is RocksDB's and has not been freed.
    unsafe fn take_error(&self, message: *mut c_char) -> Result<(), String> {
        if message.is_null() {
            return Ok(());
        }
        // SAFETY: as the caller promises.
        unsafe {
            let text = CStr::from_ptr(message).to_string_lossy().into_owned();
            (self.free)(message.cast());
            Err(text)
        }
    }
}

/// A store that is open for reading. It takes no lock and changes no file, so a game may run.
pub(super) struct Store {
    functions: Functions,
    handle: Handle,
}

impl Store {
    pub fn open(folder: &Path) -> Result<Self, String> {
        if !folder.is_dir() {
            return Err("that folder is not there".to_owned());
        }
        let functions = Functions::load().ok_or(MISSING)?;
        let name = CString::new(folder.as_os_str().as_encoded_bytes());
        let name = name.map_err(|error| error.to_string())?;
        let mut error = null_mut();
        // SAFETY: the options and the name outlive the call, which copies both.
        let handle = unsafe {
            let options = (functions.new_options)();
            let handle = (functions.open)(options, name.as_ptr(), 0, &mut error);
            (functions.drop_options)(options);
            functions.take_error(error)?;
            handle
        };
        Ok(Self { functions, handle })
    }

    pub fn get(&self, key: &[u8]) -> Result<Vec<u8>, String> {
        let functions = &self.functions;
        let mut length = 0;
        let mut error = null_mut();
        // SAFETY: the store is open, and a value has the length given and is ours to free.
        unsafe {
            let options = (functions.new_read_options)();
            let value = (functions.get)(
                self.handle,
                options,
                key.as_ptr(),
                key.len(),
                &mut length,
                &mut error,
            );
            (functions.drop_read_options)(options);
            functions.take_error(error)?;
            if value.is_null() {
                return Err("it does not hold that song".to_owned());
            }
            let bytes = std::slice::from_raw_parts(value, length).to_vec();
            (functions.free)(value.cast());
            Ok(bytes)
        }
    }
}

impl Drop for Store {
    fn drop(&mut self) {
        // SAFETY: the store is open, and is not used again.
        unsafe { (self.functions.close)(self.handle) }
    }
}
