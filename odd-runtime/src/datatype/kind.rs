//! The built-in types: finding one by its library and name, and which facets apply to it.

use super::lexical::{Calendar, WhiteSpace};
use super::{IdType, XSD};
use crate::internal::suggest::did_you_mean;

const DTD_COMPATIBILITY: &str = "http://relaxng.org/ns/compatibility/datatypes/1.0";

/// A built-in type, before facets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// `string`, `normalizedString` or `token`.
    String(WhiteSpace),
    /// `language`.
    Language,
    /// One name.
    Name(NameKind),
    /// One or more names.
    Names(NameKind),
    /// `QName` or `NOTATION`.
    QName,
    /// `anyURI`.
    AnyUri,
    /// `boolean`.
    Boolean,
    /// `decimal`.
    Decimal,
    /// `integer`, or a type derived from it, with its least and greatest value.
    Integer(Option<i128>, Option<i128>),
    /// `float`.
    Float,
    /// `double`.
    Double,
    /// `duration`.
    Duration,
    /// A date or time.
    Calendar(Calendar),
    /// `hexBinary`.
    HexBinary,
    /// `base64Binary`.
    Base64Binary,
}

/// The types of XML names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NameKind {
    /// `NMTOKEN`.
    Token,
    /// `Name`.
    Name,
    /// `NCName`.
    NcName,
    /// `ID`.
    Id,
    /// `IDREF`.
    IdRef,
    /// `ENTITY`.
    Entity,
}

const fn bounded(min: i128, max: i128) -> Kind {
    Kind::Integer(Some(min), Some(max))
}

/// RELAX NG's own library (section 6.2.9).
const BUILT_IN_TYPES: &[(&str, Kind)] = &[
    ("string", Kind::String(WhiteSpace::Preserve)),
    ("token", Kind::String(WhiteSpace::Collapse)),
];

/// The library of RELAX NG DTD Compatibility.
const COMPATIBILITY_TYPES: &[(&str, Kind)] = &[
    ("ID", Kind::Name(NameKind::Id)),
    ("IDREF", Kind::Name(NameKind::IdRef)),
    ("IDREFS", Kind::Names(NameKind::IdRef)),
];

/// The library of XML Schema, which has the types of the other two as well.
const XSD_TYPES: &[(&str, Kind)] = &[
    ("string", Kind::String(WhiteSpace::Preserve)),
    ("token", Kind::String(WhiteSpace::Collapse)),
    ("ID", Kind::Name(NameKind::Id)),
    ("IDREF", Kind::Name(NameKind::IdRef)),
    ("IDREFS", Kind::Names(NameKind::IdRef)),
    ("normalizedString", Kind::String(WhiteSpace::Replace)),
    ("untypedAtomic", Kind::String(WhiteSpace::Preserve)),
    ("anyAtomicType", Kind::String(WhiteSpace::Preserve)),
    ("language", Kind::Language),
    ("Name", Kind::Name(NameKind::Name)),
    ("NCName", Kind::Name(NameKind::NcName)),
    ("NMTOKEN", Kind::Name(NameKind::Token)),
    ("NMTOKENS", Kind::Names(NameKind::Token)),
    ("ENTITY", Kind::Name(NameKind::Entity)),
    ("ENTITIES", Kind::Names(NameKind::Entity)),
    ("QName", Kind::QName),
    ("NOTATION", Kind::QName),
    ("anyURI", Kind::AnyUri),
    ("boolean", Kind::Boolean),
    ("decimal", Kind::Decimal),
    ("integer", Kind::Integer(None, None)),
    ("nonNegativeInteger", Kind::Integer(Some(0), None)),
    ("positiveInteger", Kind::Integer(Some(1), None)),
    ("nonPositiveInteger", Kind::Integer(None, Some(0))),
    ("negativeInteger", Kind::Integer(None, Some(-1))),
    ("long", bounded(i64::MIN as i128, i64::MAX as i128)),
    ("int", bounded(i32::MIN as i128, i32::MAX as i128)),
    ("short", bounded(i16::MIN as i128, i16::MAX as i128)),
    ("byte", bounded(i8::MIN as i128, i8::MAX as i128)),
    ("unsignedLong", bounded(0, u64::MAX as i128)),
    ("unsignedInt", bounded(0, u32::MAX as i128)),
    ("unsignedShort", bounded(0, u16::MAX as i128)),
    ("unsignedByte", bounded(0, u8::MAX as i128)),
    ("float", Kind::Float),
    ("double", Kind::Double),
    ("duration", Kind::Duration),
    ("dateTime", Kind::Calendar(Calendar::DateTime)),
    ("date", Kind::Calendar(Calendar::Date)),
    ("time", Kind::Calendar(Calendar::Time)),
    ("gYearMonth", Kind::Calendar(Calendar::GYearMonth)),
    ("gYear", Kind::Calendar(Calendar::GYear)),
    ("gMonthDay", Kind::Calendar(Calendar::GMonthDay)),
    ("gMonth", Kind::Calendar(Calendar::GMonth)),
    ("gDay", Kind::Calendar(Calendar::GDay)),
    ("hexBinary", Kind::HexBinary),
    ("base64Binary", Kind::Base64Binary),
];

fn find_type(types: &[(&str, Kind)], name: &str) -> Option<Kind> {
    let &(_, kind) = types.iter().find(|&&(known, _)| known == name)?;
    Some(kind)
}

impl Kind {
    /// Finds a type, or says why there is none.
    pub(super) fn look_up(library: &str, name: &str) -> Result<Self, String> {
        let (types, title) = match library {
            XSD => (XSD_TYPES, "XML Schema"),
            "" => (BUILT_IN_TYPES, "RELAX NG's built-in library"),
            DTD_COMPATIBILITY => (COMPATIBILITY_TYPES, "the DTD compatibility library"),
            _ => {
                return Err(format!(
                    "the datatype library `{library}` is unknown; that of XML Schema is `{XSD}`"
                ));
            }
        };

        if let Some(kind) = find_type(types, name) {
            return Ok(kind);
        }

        // A type of XML Schema was probably asked for without naming that library.
        let hint = if find_type(XSD_TYPES, name).is_some() {
            Some(format!(
                "write `xsd:{name}`, or set `datatypeLibrary` to `{XSD}`"
            ))
        } else {
            did_you_mean(name, types.iter().map(|&(known, _)| known))
        };

        let message = format!("{title} has no datatype `{name}`");
        Err(match hint {
            Some(hint) => format!("{message}; {hint}"),
            None => message,
        })
    }

    /// What the type does to white space.
    pub fn white_space(self) -> WhiteSpace {
        match self {
            Self::String(white_space) => white_space,
            _ => WhiteSpace::Collapse,
        }
    }

    pub(super) fn id_type(self) -> Option<IdType> {
        match self {
            Self::Name(NameKind::Id) => Some(IdType::Id),
            Self::Name(NameKind::IdRef) => Some(IdType::IdRef),
            Self::Names(NameKind::IdRef) => Some(IdType::IdRefs),
            _ => None,
        }
    }

    /// What the length facets count, if they apply.
    pub(super) fn unit_of_length(self) -> Option<&'static str> {
        match self {
            Self::String(_) | Self::Language | Self::Name(_) | Self::AnyUri => Some("character"),
            Self::Names(_) => Some("item"),
            Self::HexBinary | Self::Base64Binary => Some("byte"),
            _ => None,
        }
    }

    /// Whether the type is `decimal` or derived from it.
    pub fn is_decimal(self) -> bool {
        matches!(self, Self::Decimal | Self::Integer(..))
    }

    /// Whether the type can have bounds.
    pub fn is_ordered(self) -> bool {
        self.is_decimal()
            || matches!(
                self,
                Self::Float | Self::Double | Self::Duration | Self::Calendar(_)
            )
    }
}
