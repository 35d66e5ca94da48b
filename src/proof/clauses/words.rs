//! This module reads the numbers of a clausal proof, in the text or the binary encoding.

use crate::proof::Refusal;

pub struct Words<'a> {
    rest: &'a [u8],
    pub is_binary: bool,
    /// The number of steps that have been started.
    steps: usize,
}

impl<'a> Words<'a> {
    pub fn of(proof: &'a [u8]) -> Words<'a> {
        Words { rest: proof, is_binary: proof.contains(&0), steps: 0 }
    }

    pub fn wrong(&self, cause: &str) -> Refusal {
        Refusal::Wrong(format!("at step {}, {cause}", self.steps))
    }

    fn unreadable(&self) -> Refusal {
        Refusal::Unsupported(format!("step {} cannot be read", self.steps))
    }

    pub fn is_at_end(&mut self) -> bool {
        self.skip_comments();
        self.rest.is_empty()
    }

    /// Returns whether `is_in_form` accepts every step. The last step may be truncated.
    pub fn are_all(&mut self, mut is_in_form: impl FnMut(&mut Self) -> Result<bool, Refusal>) -> bool {
        while !self.is_at_end() {
            match is_in_form(self) {
                Ok(true) => {}
                Err(Refusal::Wrong(_)) => return self.steps > 1,
                Ok(false) | Err(_) => return false,
            }
        }
        true
    }

    /// Starts the next step, and returns whether it is a deletion.
    pub fn begin_step(&mut self) -> Result<bool, Refusal> {
        self.steps += 1;
        let is_deletion = self.skip(b'd');
        if self.is_binary && !is_deletion && !self.skip(b'a') {
            return Err(self.unreadable());
        }
        Ok(is_deletion)
    }

    /// Consumes the next byte if it equals `byte`, and returns whether it did.
    pub fn skip(&mut self, byte: u8) -> bool {
        self.skip_comments();
        let rest = self.rest.strip_prefix(&[byte]);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn skip_comments(&mut self) {
        while !self.is_binary {
            self.rest = self.rest.trim_ascii_start();
            if !self.rest.starts_with(b"c") {
                break;
            }
            self.rest = &self.rest[self.rest.iter().position(|&byte| byte == b'\n').unwrap_or(self.rest.len())..];
        }
    }

    pub fn number(&mut self) -> Result<i32, Refusal> {
        if self.is_at_end() || self.rest == b"-" {
            return Err(self.wrong("it is cut off"));
        }
        let number = if self.is_binary { self.binary_number() } else { self.decimal_number() };
        number.filter(|&number| number != i32::MIN).ok_or_else(|| self.unreadable())
    }

    fn decimal_number(&mut self) -> Option<i32> {
        let length = self.rest.iter().position(u8::is_ascii_whitespace).unwrap_or(self.rest.len());
        let (word, rest) = self.rest.split_at(length);
        self.rest = rest;
        std::str::from_utf8(word).ok()?.parse().ok()
    }

    /// Reads a number stored in seven bits per byte, lowest bits first. The lowest bit of all is the sign.
    fn binary_number(&mut self) -> Option<i32> {
        let length = 1 + self.rest.iter().take(5).position(|&byte| byte < 0x80)?;
        let (bytes, rest) = self.rest.split_at(length);
        self.rest = rest;
        let code = bytes.iter().rev().fold(0u64, |code, &byte| code << 7 | u64::from(byte & 0x7f));
        let size = i32::try_from(code >> 1).ok()?;
        Some(if code & 1 == 1 { -size } else { size })
    }

    /// Reads the numbers up to the next 0.
    pub fn list(&mut self) -> Result<Vec<i32>, Refusal> {
        let mut numbers = Vec::new();
        loop {
            match self.number()? {
                0 => return Ok(numbers),
                number => numbers.push(number),
            }
        }
    }
}
