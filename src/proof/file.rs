//! This module opens certificate files, which may be gzipped.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

/// The number of bytes read ahead, which is enough to see past the comments at the start of a certificate.
const START_BYTES: u64 = 1 << 16;

/// Returns the file's first bytes, and a reader for the whole file. The path `-` means standard input.
pub fn open(path: &Path) -> io::Result<(Vec<u8>, impl BufRead + use<>)> {
    let file: Box<dyn Read> = if path.as_os_str() == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut reader = BufReader::new(file);
    let is_packed = reader.fill_buf()?.starts_with(&[0x1f, 0x8b]);
    let mut reader: Box<dyn Read> = if is_packed { Box::new(MultiGzDecoder::new(reader)) } else { Box::new(reader) };
    let mut start = Vec::new();
    reader.by_ref().take(START_BYTES).read_to_end(&mut start)?;
    Ok((start.clone(), BufReader::with_capacity(1 << 16, io::Cursor::new(start).chain(reader))))
}
