//! Which of SQLite's values each type of PostgreSQL's takes, and how `COPY` wants them written.

use std::io::Write;

use sqlx::sqlite::SqliteRow;
use sqlx::{Row, TypeInfo, ValueRef};

use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// With its greatest value.
    Integer(i64),
    Boolean,
    Bytes,
    Uuid,
    /// With this many decimal places, to which PostgreSQL would round.
    Decimal(i32),
    /// Of four bytes, where SQLite's have eight.
    ShortFloat,
    /// It would drop a time of day.
    Date,
    /// It would drop an offset.
    LocalTime,
    ZonedTime,
    /// PostgreSQL reads it from text, and says so if it cannot.
    Other,
}

impl Kind {
    pub fn of(postgres_type: &str, modifier: i32) -> Self {
        match postgres_type {
            "int2" => Self::Integer(i16::MAX.into()),
            "int4" => Self::Integer(i32::MAX.into()),
            "int8" => Self::Integer(i64::MAX),
            "bool" => Self::Boolean,
            "bytea" => Self::Bytes,
            "uuid" => Self::Uuid,
            // The low 11 bits are the scale, with its sign.
            "numeric" if modifier >= 4 => Self::Decimal((((modifier - 4) & 0x7ff) ^ 1024) - 1024),
            "float4" => Self::ShortFloat,
            "date" => Self::Date,
            "time" | "timestamp" => Self::LocalTime,
            "timetz" | "timestamptz" => Self::ZonedTime,
            _ => Self::Other,
        }
    }

    /// A condition, in SQLite, that holds where `column` has a value that can be carried over.
    pub fn takes(self, column: &str) -> String {
        let stored = format!("typeof({column})");
        match self {
            Self::Integer(max) => {
                format!("{stored} = 'integer' AND {column} BETWEEN {} AND {max}", -max - 1)
            }
            Self::Boolean => format!("lower({column}) IN ('0', '1', 'true', 'false', 't', 'f')"),
            Self::Bytes => format!("{stored} IN ('blob', 'text')"),
            Self::Uuid => {
                format!("{stored} = 'text' OR ({stored} = 'blob' AND length({column}) = 16)")
            }
            Self::Decimal(places) => {
                format!("{stored} <> 'blob' AND round({column}, {places}) = CAST({column} AS REAL)")
            }
            // It keeps six digits of any number, and whole ones up to 2²⁴.
            Self::ShortFloat => format!(
                "{stored} IN ('integer', 'real') AND (CAST(format('%.6g', {column}) AS REAL) = {column}
                     OR (round({column}) = {column} AND {column} BETWEEN -16777216 AND 16777216))"
            ),
            // For each of these, a number could be days, seconds or milliseconds.
            Self::Date => format!("{stored} = 'text' AND substr({column}, 11) NOT GLOB '*[1-9]*'"),
            Self::LocalTime => format!("{stored} = 'text' AND {column} NOT GLOB '*:*[-+]*[1-9]*'"),
            Self::ZonedTime => format!("{stored} = 'text'"),
            Self::Other => {
                format!("{stored} <> 'blob' AND instr(CAST({column} AS BLOB), x'00') = 0")
            }
        }
    }

    /// In the text format of `COPY`.
    pub fn write(self, row: &SqliteRow, index: usize, line: &mut Vec<u8>) -> Result<()> {
        let value = row.try_get_raw(index)?;
        let stored = (!value.is_null()).then(|| value.type_info().into_owned());
        match stored.as_ref().map(TypeInfo::name) {
            None => line.extend(br"\N"),
            Some("INTEGER") => write!(line, "{}", row.try_get_unchecked::<i64, _>(index)?)
                .map_err(Error::internal)?,
            Some("REAL") => write!(line, "{:?}", row.try_get_unchecked::<f64, _>(index)?)
                .map_err(Error::internal)?,
            Some("TEXT") if self != Self::Bytes => escape(row.try_get_unchecked(index)?, line),
            Some(_) => {
                line.extend(if self == Self::Bytes { r"\\x" } else { "" }.bytes());
                let digits = |byte: &u8| {
                    [byte >> 4, byte & 15].map(|digit| b"0123456789abcdef"[usize::from(digit)])
                };
                line.extend(row.try_get_unchecked::<&[u8], _>(index)?.iter().flat_map(digits));
            }
        }
        Ok(())
    }
}

fn escape(text: &[u8], line: &mut Vec<u8>) {
    for &byte in text {
        match byte {
            b'\\' => line.extend(br"\\"),
            b'\n' => line.extend(br"\n"),
            b'\r' => line.extend(br"\r"),
            b'\t' => line.extend(br"\t"),
            byte => line.push(byte),
        }
    }
}
