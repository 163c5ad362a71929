//! Splits a DXF file into records, each a list of group codes and values.
//!
//! The `dxf` crate cannot be given the whole file: it drops the entities that it does not know and
//! the frozen flag of layers, keeps no line numbers, and gives up on faults in sections that do not
//! matter here. So this pass finds the structure, and the crate decodes only the chosen entities.

use std::collections::HashMap;
use std::fmt;

use dxf::ExpectedType;
use encoding_rs::Encoding;

use crate::drawing::DrawingError;
use crate::drawing::code_page::Names;

/// Values kept from one file. An edge takes about ten.
const MOST_VALUES: usize = 4_000_000;

const BINARY_MARK: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";

#[derive(Clone, Copy, Debug)]
pub(crate) enum Position {
    Line(usize),
    Byte(usize),
}

impl fmt::Display for Position {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(formatter, "line {line}"),
            Self::Byte(byte) => write!(formatter, "byte {byte}"),
        }
    }
}

/// An entity, a table entry or the head of a block.
#[derive(Debug)]
pub(crate) struct Record {
    pub kind: String,
    pub position: Position,
    /// Group 2: the record's own name, or that of the block which it inserts.
    pub name: String,
    pub layer: String,
    pub line_type: String,
    pub numbers: Vec<(i32, f64)>,
    /// The vertices of a POLYLINE.
    pub vertices: Vec<Record>,
}

impl Record {
    /// Words for an entity that is shown on `layer`.
    pub fn describe(&self, layer: &str) -> String {
        format!(
            "the {} at {} (layer {layer:?})",
            self.kind.escape_debug(),
            self.position
        )
    }

    pub fn number(&self, code: i32) -> Option<f64> {
        self.numbers
            .iter()
            .find(|pair| pair.0 == code)
            .map(|pair| pair.1)
    }

    pub fn count(&self, code: i32) -> usize {
        self.numbers.iter().filter(|pair| pair.0 == code).count()
    }

    /// Whether any of the bits of `mask` is set in the group `code`.
    pub fn has_flag(&self, code: i32, mask: i32) -> bool {
        self.number(code)
            .is_some_and(|flags| flags as i32 & mask != 0)
    }
}

#[derive(Debug)]
pub(crate) struct Block {
    pub head: Record,
    pub entities: Vec<Record>,
}

/// The parts of a file that bear on its outlines. Names are not case-sensitive, so keys are in capitals.
#[derive(Debug, Default)]
pub(crate) struct File {
    pub units: Option<f64>,
    pub layers: HashMap<String, Record>,
    pub line_types: HashMap<String, Record>,
    pub blocks: HashMap<String, Block>,
    pub entities: Vec<Record>,
}

enum Value<'a> {
    Text(&'a [u8]),
    Number(f64),
}

struct Group<'a> {
    code: i32,
    value: Value<'a>,
    position: Position,
}

impl Group<'_> {
    fn bytes(&self) -> &[u8] {
        match self.value {
            Value::Text(text) => text.trim_ascii(),
            Value::Number(_) => &[],
        }
    }

    fn number(&self) -> Result<f64, DrawingError> {
        let number = match self.value {
            Value::Text(_) => std::str::from_utf8(self.bytes())
                .ok()
                .and_then(|text| text.parse().ok()),
            Value::Number(number) => Some(number),
        };
        number
            .filter(|number| number.abs() <= 1e100)
            .ok_or_else(|| {
                let found =
                    number.map_or_else(|| excerpt(self.bytes()), |number| format!("{number:e}"));
                let mend = if self.bytes().contains(&b',') {
                    "; DXF takes a decimal point, not a comma"
                } else {
                    ""
                };
                DrawingError::at(
                    self.position,
                    format!(
                        "group {} must be a number of at most 1e100, not {found}{mend}",
                        self.code
                    ),
                )
            })
    }
}

fn excerpt(bytes: &[u8]) -> String {
    format!(
        "{:?}",
        String::from_utf8_lossy(&bytes[..bytes.len().min(40)])
    )
}

fn cut_short() -> DrawingError {
    DrawingError::new("the file ends in the middle of the drawing; export or copy it again")
}

enum Format {
    /// With the number of lines read.
    Text(usize),
    /// Group codes have one byte before release 13, and two since.
    Binary { is_wide: bool, length: usize },
}

struct Groups<'a> {
    rest: &'a [u8],
    format: Format,
}

impl<'a> Groups<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        match bytes.strip_prefix(BINARY_MARK) {
            Some(rest) => Self {
                rest,
                format: Format::Binary {
                    is_wide: rest.starts_with(&[0, 0]),
                    length: bytes.len(),
                },
            },
            None => Self {
                rest: bytes,
                format: Format::Text(0),
            },
        }
    }

    fn take(&mut self, count: usize) -> Result<&'a [u8], DrawingError> {
        self.rest.split_off(..count).ok_or_else(cut_short)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N], DrawingError> {
        self.take(N)?.try_into().map_err(|_| cut_short())
    }

    fn line(&mut self) -> Option<(&'a [u8], Position)> {
        let Format::Text(count) = &mut self.format else {
            return None;
        };
        if self.rest.is_empty() {
            return None;
        }
        *count += 1;
        let (line, rest) = self.rest.split_at(
            self.rest
                .iter()
                .position(|byte| b"\r\n".contains(byte))
                .unwrap_or(self.rest.len()),
        );
        let endings: [&[u8]; 4] = [b"\r\r\n", b"\r\n", b"\n", b"\r"];
        // A lone CR ends an empty line as well, so the doubled form counts only before an LF.
        self.rest = endings
            .iter()
            .find_map(|ending| rest.strip_prefix(*ending))
            .unwrap_or(rest);
        Some((line, Position::Line(*count)))
    }

    fn next(&mut self) -> Result<Option<Group<'a>>, DrawingError> {
        match self.format {
            Format::Binary { .. } if self.rest.is_empty() => Ok(None),
            Format::Binary { is_wide, length } => self
                .next_binary(is_wide, Position::Byte(length - self.rest.len()))
                .map(Some),
            Format::Text(_) => self.next_text(),
        }
    }

    fn next_text(&mut self) -> Result<Option<Group<'a>>, DrawingError> {
        let Some((line, position)) =
            std::iter::from_fn(|| self.line()).find(|(line, _)| !line.trim_ascii().is_empty())
        else {
            return Ok(None);
        };
        let Some(code) = std::str::from_utf8(line)
            .ok()
            .and_then(|text| text.trim().parse().ok())
        else {
            let cause = format!(
                "a group code was expected, not {}: the file is damaged, or is not DXF",
                excerpt(line)
            );
            return Err(DrawingError::at(position, cause));
        };
        let (text, position) = self.line().ok_or_else(cut_short)?;
        Ok(Some(Group {
            code,
            value: Value::Text(text),
            position,
        }))
    }

    fn next_binary(
        &mut self,
        is_wide: bool,
        position: Position,
    ) -> Result<Group<'a>, DrawingError> {
        let narrow = if is_wide { 255 } else { self.array::<1>()?[0] };
        let code = if narrow == 255 {
            i16::from_le_bytes(self.array()?).into()
        } else {
            narrow.into()
        };
        let value = match ExpectedType::new(code) {
            Some(ExpectedType::Boolean) => Value::Number(self.array::<1>()?[0].into()),
            Some(ExpectedType::Short) => Value::Number(i16::from_le_bytes(self.array()?).into()),
            Some(ExpectedType::Integer) => Value::Number(i32::from_le_bytes(self.array()?).into()),
            Some(ExpectedType::Long) => Value::Number(i64::from_le_bytes(self.array()?) as f64),
            Some(ExpectedType::Double) => Value::Number(f64::from_le_bytes(self.array()?)),
            // Group 1004 is a chunk of bytes, although the crate lists it as text.
            kind if kind == Some(ExpectedType::Binary) || code == 1004 => {
                let [count] = self.array()?;
                Value::Text(self.take(count.into())?)
            }
            Some(_) => {
                let count = self
                    .rest
                    .iter()
                    .position(|&byte| byte == 0)
                    .ok_or_else(cut_short)?;
                Value::Text(&self.take(count + 1)?[..count])
            }
            None => {
                return Err(DrawingError::at(
                    position,
                    format!("{code} is no group code: the file is damaged"),
                ));
            }
        };
        Ok(Group {
            code,
            value,
            position,
        })
    }
}

/// The kinds of record whose numbers are needed. Of any other only the visibility is read.
pub(crate) const CURVE_KINDS: [&str; 8] = [
    "LINE",
    "ARC",
    "CIRCLE",
    "ELLIPSE",
    "LWPOLYLINE",
    "POLYLINE",
    "SPLINE",
    "INSERT",
];

struct Parser<'a> {
    groups: Groups<'a>,
    /// The group 0 that starts the next record.
    upcoming: Option<Group<'a>>,
    names: Names,
    file: File,
    values: usize,
}

impl<'a> Parser<'a> {
    /// The next group of the current record.
    fn group(&mut self) -> Result<Option<Group<'a>>, DrawingError> {
        while self.upcoming.is_none() {
            match self.groups.next()? {
                Some(group) if group.code == 0 => self.upcoming = Some(group),
                Some(group) if group.code == 999 => {}
                other => return Ok(other),
            }
        }
        Ok(None)
    }

    /// Skips to the next record, and returns it with nothing read but its kind.
    fn start(&mut self) -> Result<Option<Record>, DrawingError> {
        while self.group()?.is_some() {}
        Ok(self.upcoming.take().map(|group| Record {
            kind: String::from_utf8_lossy(group.bytes()).to_ascii_uppercase(),
            position: group.position,
            name: String::new(),
            layer: "0".into(),
            line_type: "BYLAYER".into(),
            numbers: Vec::new(),
            vertices: Vec::new(),
        }))
    }

    fn fill(&mut self, record: &mut Record) -> Result<(), DrawingError> {
        let is_needed = CURVE_KINDS
            .iter()
            .chain(&["VERTEX", "BLOCK", "LAYER", "LTYPE"])
            .any(|&kind| kind == record.kind);
        let mut is_private = false;
        // A record costs about as much memory as ten values.
        self.values += 10;
        while let Some(group) = self.group()? {
            match group.code {
                102 => is_private = group.bytes().starts_with(b"{"),
                _ if is_private => {}
                // An embedded object or extended data takes up the rest of the record.
                101 | 1001 => break,
                2 if is_needed => record.name = self.names.decode(group.bytes()),
                6 => record.line_type = self.names.decode(group.bytes()).to_uppercase(),
                8 if !group.bytes().is_empty() => record.layer = self.names.decode(group.bytes()),
                10..=79 | 90 | 210..=239 if is_needed || matches!(group.code, 60 | 67) => {
                    record.numbers.push((group.code, group.number()?));
                    self.values += 1;
                }
                _ => {}
            }
            if self.values > MOST_VALUES {
                break;
            }
        }
        if self.values > MOST_VALUES {
            return Err(DrawingError::new(format!(
                "the drawing holds more than {MOST_VALUES} values; export the part alone"
            )));
        }
        Ok(())
    }

    fn header(&mut self) -> Result<(), DrawingError> {
        let mut variable = Vec::new();
        while let Some(group) = self.group()? {
            match (group.code, variable.as_slice()) {
                (9, _) => variable = group.bytes().to_ascii_uppercase(),
                (1, b"$ACADVER") => self.names.is_unicode |= group.bytes() >= b"AC1021".as_slice(),
                (3, b"$DWGCODEPAGE") => self.names.set_code_page(group.bytes()),
                (70, b"$INSUNITS") => self.file.units = group.number().ok(),
                _ => {}
            }
        }
        Ok(())
    }

    fn section(&mut self, start: Position) -> Result<(), DrawingError> {
        let name = self
            .group()?
            .filter(|group| group.code == 2)
            .map(|group| group.bytes().to_ascii_uppercase());
        let name = name
            .ok_or_else(|| DrawingError::at(start, "a SECTION has no name: the file is damaged"))?;
        if name == b"HEADER" {
            self.header()?;
        }
        let mut block: Option<Block> = None;
        loop {
            let mut record = self.start()?.ok_or_else(cut_short)?;
            let misplaced = |record: &Record| {
                DrawingError::at(
                    record.position,
                    format!("{} is out of place: the file is damaged", record.kind),
                )
            };
            match (name.as_slice(), record.kind.as_str()) {
                (_, "ENDSEC") if block.is_none() => return Ok(()),
                (_, "ENDSEC" | "SECTION" | "EOF") => return Err(misplaced(&record)),
                (b"TABLES", "LAYER" | "LTYPE") => {
                    self.fill(&mut record)?;
                    let table = if record.kind == "LAYER" {
                        &mut self.file.layers
                    } else {
                        &mut self.file.line_types
                    };
                    table.insert(record.name.to_uppercase(), record);
                }
                (b"BLOCKS", "BLOCK") if block.is_none() => {
                    self.fill(&mut record)?;
                    block = Some(Block {
                        head: record,
                        entities: Vec::new(),
                    });
                }
                (b"BLOCKS", "ENDBLK") => self.file.blocks.extend(
                    block
                        .take()
                        .map(|block| (block.head.name.to_uppercase(), block)),
                ),
                (b"BLOCKS" | b"ENTITIES", "BLOCK") => return Err(misplaced(&record)),
                (b"BLOCKS" | b"ENTITIES", kind) if kind != "SEQEND" => {
                    self.fill(&mut record)?;
                    let entities = match &mut block {
                        Some(block) => &mut block.entities,
                        None if name == b"ENTITIES" => &mut self.file.entities,
                        None => return Err(misplaced(&record)),
                    };
                    match entities.last_mut() {
                        Some(last) if record.kind == "VERTEX" && last.kind == "POLYLINE" => {
                            last.vertices.push(record)
                        }
                        _ if record.kind == "VERTEX" => return Err(misplaced(&record)),
                        _ => entities.push(record),
                    }
                }
                _ => {}
            }
        }
    }
}

pub(crate) fn read(bytes: &[u8]) -> Result<File, DrawingError> {
    if bytes.starts_with(b"AC10") {
        return Err(DrawingError::new("this is a DWG file; save it as DXF"));
    }
    // An editor may have saved the file again with a byte-order mark, or in UTF-16.
    let unmarked = match bytes {
        [0, first, 0, _, ..] if first.is_ascii() => Some(encoding_rs::UTF_16BE),
        [first, 0, _, 0, ..] if first.is_ascii() => Some(encoding_rs::UTF_16LE),
        _ => None,
    };
    let encoding = Encoding::for_bom(bytes)
        .map(|(encoding, _)| encoding)
        .or(unmarked);
    let text = encoding.map(|encoding| encoding.decode(bytes).0);
    let mut parser = Parser {
        groups: Groups::new(
            text.as_ref()
                .map_or(bytes, |text| text.trim_start_matches('\u{feff}').as_bytes()),
        ),
        upcoming: None,
        names: Names::new(text.is_some()),
        file: File::default(),
        values: 0,
    };
    let mut is_empty = true;
    while let Some(record) = parser.start()? {
        match record.kind.as_str() {
            "SECTION" => parser.section(record.position)?,
            "EOF" => break,
            kind => {
                let cause = format!(
                    "SECTION was expected, not {}: the file is damaged, or is not DXF",
                    excerpt(kind.as_bytes())
                );
                return Err(DrawingError::at(record.position, cause));
            }
        }
        is_empty = false;
    }
    if is_empty {
        return Err(DrawingError::new("the file is empty, or is not DXF"));
    }
    Ok(parser.file)
}
