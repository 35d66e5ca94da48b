//! Models integer types and C's rules for them. Java and Promela have some of these types under other names.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scalar {
    pub name: &'static str,
    pub bits: u32,
    pub is_signed: bool,
}

pub const fn scalar(name: &'static str, bits: u32, is_signed: bool) -> Scalar {
    Scalar { name, bits, is_signed }
}

pub const INT: Scalar = scalar("int", 32, true);
pub const UINT: Scalar = scalar("unsigned", 32, false);
pub const LONG: Scalar = scalar("long", 64, true);
pub const ULONG: Scalar = scalar("unsigned long", 64, false);

pub const LP64_SCALARS: [Scalar; 10] = c_scalars(64);
pub const ILP32_SCALARS: [Scalar; 10] = c_scalars(32);

/// Returns each signed type followed by its unsigned counterpart, in the order of their ranks.
const fn c_scalars(long_bits: u32) -> [Scalar; 10] {
    [
        scalar("signed char", 8, true),
        scalar("unsigned char", 8, false),
        scalar("short", 16, true),
        scalar("unsigned short", 16, false),
        INT,
        UINT,
        scalar("long", long_bits, true),
        scalar("unsigned long", long_bits, false),
        scalar("long long", 64, true),
        scalar("unsigned long long", 64, false),
    ]
}

impl Scalar {
    pub fn least(self) -> i128 {
        if self.is_signed { -(1 << (self.bits - 1)) } else { 0 }
    }

    pub fn greatest(self) -> i128 {
        (1 << (self.bits - u32::from(self.is_signed))) - 1
    }

    pub fn holds(self, [least, greatest]: [i128; 2]) -> bool {
        self.least() <= least && greatest <= self.greatest()
    }

    pub fn wrapped(self, value: i128) -> i128 {
        (value.wrapping_sub(self.least())).rem_euclid(1 << self.bits) + self.least()
    }

    pub fn promoted(self) -> Scalar {
        if self.bits < INT.bits { INT } else { self }
    }

    /// Returns a type with the size and sign that the usual arithmetic conversions give to the two.
    pub fn shared_with(self, other: Scalar) -> Scalar {
        std::cmp::max_by_key(self.promoted(), other.promoted(), |kind| (kind.bits, !kind.is_signed))
    }

    /// Returns a type that has the same size as the common type of the two, under every data model.
    pub fn portable_common_type(self, other: Scalar) -> Scalar {
        let rank = |kind: &Scalar| LP64_SCALARS.iter().position(|own| own.name == kind.name);
        std::cmp::max_by_key(self.promoted(), other.promoted(), rank)
    }

    /// Returns a constant of the promoted type, as text that is safe as an operand of any operator.
    pub fn literal(self, value: i128) -> String {
        let kind = self.promoted();
        let long_suffix = if kind.name.ends_with("long long") { "ll" } else { "l" };
        let suffix = match (kind.is_signed, kind.bits) {
            (true, 64) => long_suffix.to_owned(),
            (true, _) => String::new(),
            (false, 64) => format!("u{long_suffix}"),
            (false, _) => "u".to_owned(),
        };
        match value {
            0.. => format!("{value}{suffix}"),
            _ if value == kind.least() => format!("({}{suffix} - 1)", value + 1),
            _ => format!("({value}{suffix})"),
        }
    }
}
