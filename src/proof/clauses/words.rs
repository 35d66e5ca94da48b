//! The numbers of a clausal proof, in either spelling.

use crate::proof::Refusal;

pub struct Words<'a> {
    rest: &'a [u8],
    pub is_binary: bool,
    /// The steps that have been begun.
    pub steps: usize,
}

impl<'a> Words<'a> {
    pub fn of(proof: &'a [u8]) -> Words<'a> {
        Words { rest: proof, is_binary: proof.contains(&0), steps: 0 }
    }

    pub fn wrong<T>(&self, cause: &str) -> Result<T, Refusal> {
        Err(Refusal::Wrong(format!("at step {}, {cause}", self.steps)))
    }

    /// Whether the next step deletes. A proof that has no more has not reached its goal.
    pub fn begin_step(&mut self) -> Result<bool, Refusal> {
        self.steps += 1;
        self.skip_comments();
        if self.rest.is_empty() {
            return self.wrong("it ends without the empty clause");
        }
        let is_deletion = self.skip(b'd');
        if self.is_binary && !is_deletion && !self.skip(b'a') {
            return self.wrong("it neither adds nor deletes");
        }
        Ok(is_deletion)
    }

    /// Takes the next byte if it is this one.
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
        self.skip_comments();
        let number = if self.is_binary { self.binary_number() } else { self.decimal_number() };
        number.filter(|&number| number != i32::MIN).map_or_else(|| self.wrong("a number is missing or too large"), Ok)
    }

    fn decimal_number(&mut self) -> Option<i32> {
        let length = self.rest.iter().position(u8::is_ascii_whitespace).unwrap_or(self.rest.len());
        let (word, rest) = self.rest.split_at(length);
        self.rest = rest;
        std::str::from_utf8(word).ok()?.parse().ok()
    }

    /// Seven bits to a byte, lowest first. The very lowest is the sign.
    fn binary_number(&mut self) -> Option<i32> {
        let length = 1 + self.rest.iter().take(5).position(|&byte| byte < 0x80)?;
        let (bytes, rest) = self.rest.split_at(length);
        self.rest = rest;
        let code = bytes.iter().rev().fold(0u64, |code, &byte| code << 7 | u64::from(byte & 0x7f));
        let size = i32::try_from(code >> 1).ok()?;
        Some(if code & 1 == 1 { -size } else { size })
    }

    /// The numbers up to the next 0.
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
