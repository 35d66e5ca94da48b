//! This module turns a file's bytes into clean text. It handles gzip, character encodings and line endings.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;

use super::limits::MAX_BYTES;
use crate::base::error::{Error, Parsed, Result, cannot_read};

/// A file's text: UTF-8, with `\n` ending its lines.
pub struct Source {
    pub name: String,
    pub text: String,
    /// Whether some bytes were not valid UTF-8, and were decoded as Windows-1252.
    pub guessed_code_page: bool,
}

impl Source {
    /// Reads a file, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Source> {
        let is_stdin = path.as_os_str() == "-";
        let name = if is_stdin { "<stdin>".to_owned() } else { path.display().to_string() };
        let bytes = if is_stdin { read_limited(io::stdin().lock(), 0) } else { read_file(path) };
        Source::decode(&name, bytes.map_err(|error| cannot_read(&name, &error))?)
    }

    pub fn read(name: &str, reader: impl Read) -> Result<Source> {
        Source::decode(name, read_limited(reader, 0).map_err(|error| cannot_read(name, &error))?)
    }

    pub fn decode(name: &str, mut bytes: Vec<u8>) -> Result<Source> {
        if bytes.starts_with(&[0x1f, 0x8b]) {
            bytes = gunzip(&bytes).map_err(|error| Error::about(name, format_args!("cannot unpack: {error}")))?;
        }
        let packers: [(&[u8], &str); 4] =
            [(b"\xfd7zXZ", "xz"), (b"BZh9", "bzip2"), (b"PK\x03\x04", "zip"), (b"\x28\xb5\x2f\xfd", "zstd")];
        if let Some((_, packer)) = packers.iter().find(|(magic, _)| bytes.starts_with(magic)) {
            return Err(Error::about(name, format_args!("packed with {packer}; unpack it first (only gzip is read)")));
        }
        let (text, guessed_code_page) =
            to_text(bytes).ok_or_else(|| Error::about(name, "damaged UTF-16 or UTF-32; is the file truncated?"))?;
        let source = Source { name: name.to_owned(), text: tidy(text), guessed_code_page };
        if let Some(offset) = source.text.find('\0') {
            return source.locate(crate::base::error::fault(offset, "a NUL byte: this is not a text file"));
        }
        Ok(source)
    }

    pub fn locate<T>(&self, parsed: Parsed<T>) -> Result<T> {
        parsed.map_err(|fault| fault.locate(&self.name, &self.text))
    }
}

fn too_large() -> io::Error {
    io::Error::other(format!("input is limited to {} MiB", MAX_BYTES >> 20))
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    read_limited(file, size)
}

fn read_limited(reader: impl Read, known_size: u64) -> io::Result<Vec<u8>> {
    if known_size > MAX_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(known_size as usize)?;
    reader.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_BYTES { Err(too_large()) } else { Ok(bytes) }
}

fn gunzip(packed: &[u8]) -> io::Result<Vec<u8>> {
    // Deflate compresses at most about 1032 to 1. A file that could exceed the limit is measured before it is stored.
    let mut size = 0;
    if packed.len() as u64 * 1040 > MAX_BYTES {
        size = io::copy(&mut MultiGzDecoder::new(packed).take(MAX_BYTES + 1), &mut io::sink())?;
    }
    read_limited(MultiGzDecoder::new(packed), size)
}

fn to_text(bytes: Vec<u8>) -> Option<(String, bool)> {
    let utf32 = |word: fn([u8; 4]) -> u32| {
        bytes.chunks(4).map(|chunk| char::from_u32(word(chunk.try_into().ok()?))).collect::<Option<String>>()
    };
    let utf16 = |encoding: &'static encoding_rs::Encoding| {
        encoding.decode_without_bom_handling_and_without_replacement(&bytes).map(|text| text.into_owned())
    };
    let text = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] => utf32(u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, ..] => utf32(u32::from_be_bytes)?,
        [0xff, 0xfe, ..] | [1..=127, 0, _, 0, ..] => utf16(UTF_16LE)?,
        [0xfe, 0xff, ..] | [0, 1..=127, 0, _, ..] => utf16(UTF_16BE)?,
        _ => match String::from_utf8(bytes) {
            Ok(text) => text,
            Err(error) => return Some((decode_mixed(error.as_bytes()), true)),
        },
    };
    Some((text, false))
}

/// Decodes invalid bytes as Windows-1252 and keeps valid UTF-8, so that a name stays the same name in a file that mixes
/// both encodings.
fn decode_mixed(bytes: &[u8]) -> String {
    let decode = |chunk: std::str::Utf8Chunk<'_>| {
        chunk.valid().to_owned() + &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0
    };
    bytes.utf8_chunks().map(decode).collect()
}

fn tidy(mut text: String) -> String {
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if !text.is_ascii() {
        text = text.replace(['\u{feff}', '\u{200b}'], "").replace(['\u{a0}', '\u{202f}'], " ").replace('\u{2212}', "-");
    }
    // DOS editors end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    text
}
