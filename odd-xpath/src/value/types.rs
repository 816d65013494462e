//! The atomic types, the few others that a cast may name, and how they derive from each other.

use std::fmt;
use std::ops::RangeInclusive;

struct Definition {
    kind: Type,
    /// The local name in the namespace of XML Schema.
    name: &'static str,
    parent: Type,
}

/// Declares [`Type`], with each type's name and the type that it restricts.
macro_rules! types {
    ($($variant:ident $name:literal $parent:ident,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Type { $($variant,)* }

        /// In the order of the variants, so that a type is its own index.
        const TYPES: &[Definition] = &[
            $(Definition { kind: Type::$variant, name: $name, parent: Type::$parent },)*
        ];
    };
}

types! {
    AnyAtomic "anyAtomicType" AnyAtomic,
    Untyped "untypedAtomic" AnyAtomic,
    String "string" AnyAtomic,
    NormalizedString "normalizedString" String,
    Token "token" NormalizedString,
    Language "language" Token,
    NmToken "NMTOKEN" Token,
    Name "Name" Token,
    NcName "NCName" Name,
    Id "ID" NcName,
    IdRef "IDREF" NcName,
    Entity "ENTITY" NcName,
    AnyUri "anyURI" AnyAtomic,
    QName "QName" AnyAtomic,
    Notation "NOTATION" AnyAtomic,
    Boolean "boolean" AnyAtomic,
    Numeric "numeric" AnyAtomic,
    Float "float" Numeric,
    Double "double" Numeric,
    Decimal "decimal" Numeric,
    Integer "integer" Decimal,
    NonPositiveInteger "nonPositiveInteger" Integer,
    NegativeInteger "negativeInteger" NonPositiveInteger,
    Long "long" Integer,
    Int "int" Long,
    Short "short" Int,
    Byte "byte" Short,
    NonNegativeInteger "nonNegativeInteger" Integer,
    PositiveInteger "positiveInteger" NonNegativeInteger,
    UnsignedLong "unsignedLong" NonNegativeInteger,
    UnsignedInt "unsignedInt" UnsignedLong,
    UnsignedShort "unsignedShort" UnsignedInt,
    UnsignedByte "unsignedByte" UnsignedShort,
    Duration "duration" AnyAtomic,
    YearMonthDuration "yearMonthDuration" Duration,
    DayTimeDuration "dayTimeDuration" Duration,
    DateTime "dateTime" AnyAtomic,
    Date "date" AnyAtomic,
    Time "time" AnyAtomic,
    GYearMonth "gYearMonth" AnyAtomic,
    GYear "gYear" AnyAtomic,
    GMonthDay "gMonthDay" AnyAtomic,
    GDay "gDay" AnyAtomic,
    GMonth "gMonth" AnyAtomic,
    HexBinary "hexBinary" AnyAtomic,
    Base64Binary "base64Binary" AnyAtomic,
    Error "error" AnyAtomic,
    NmTokens "NMTOKENS" AnyAtomic,
    IdRefs "IDREFS" AnyAtomic,
    Entities "ENTITIES" AnyAtomic,
}

impl Type {
    pub fn named(local: &str) -> Option<Self> {
        TYPES
            .iter()
            .find(|definition| definition.name == local)
            .map(|definition| definition.kind)
    }

    /// The local name.
    pub fn name(self) -> &'static str {
        TYPES[self as usize].name
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        TYPES.iter().map(|definition| definition.name)
    }

    /// Whether it is `ancestor`, or derives from it.
    pub fn is(mut self, ancestor: Self) -> bool {
        while self != ancestor && self != Self::AnyAtomic {
            self = TYPES[self as usize].parent;
        }
        self == ancestor
    }

    /// Whether nothing can be cast to it.
    pub fn is_abstract(self) -> bool {
        matches!(self, Self::AnyAtomic | Self::Notation)
    }

    /// The type of its items, if it is a list type.
    pub fn list_item(self) -> Option<Self> {
        match self {
            Self::NmTokens => Some(Self::NmToken),
            Self::IdRefs => Some(Self::IdRef),
            Self::Entities => Some(Self::Entity),
            _ => None,
        }
    }

    /// Whether it is one of the date and time types that have an order and arithmetic.
    pub fn is_ordered_moment(self) -> bool {
        matches!(self, Self::DateTime | Self::Date | Self::Time)
    }

    /// The values of an integer type.
    pub(super) fn range(self) -> RangeInclusive<i128> {
        match self {
            Self::NonPositiveInteger => i128::MIN..=0,
            Self::NegativeInteger => i128::MIN..=-1,
            Self::Long => i64::MIN.into()..=i64::MAX.into(),
            Self::Int => i32::MIN.into()..=i32::MAX.into(),
            Self::Short => i16::MIN.into()..=i16::MAX.into(),
            Self::Byte => i8::MIN.into()..=i8::MAX.into(),
            Self::NonNegativeInteger => 0..=i128::MAX,
            Self::PositiveInteger => 1..=i128::MAX,
            Self::UnsignedLong => 0..=u64::MAX.into(),
            Self::UnsignedInt => 0..=u32::MAX.into(),
            Self::UnsignedShort => 0..=u16::MAX.into(),
            Self::UnsignedByte => 0..=u8::MAX.into(),
            _ => i128::MIN..=i128::MAX,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "xs:{}", self.name())
    }
}
