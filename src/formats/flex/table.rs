//! One table: its id, its header and its values.

use super::array::{Array, Cells};
use super::header::ALIGNMENT;
use crate::finding::Span;
use crate::reader::Reader;

pub(super) const HEADER_SIZE: u64 = 12;
pub(super) const WIDTH_BITS: u16 = 0x07;
/// The values are indexes that the loader turns into pointers.
pub(super) const PTRANS: u16 = 0x08;
/// The values are pairs.
pub(super) const STRUCT: u16 = 0x10;

/// Which of the scanner's arrays a table fills. The discriminant is `td_id`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TableId {
    /// The rule that each state accepts, or where its list starts in `yy_acclist`.
    Accept = 1,
    /// The slot at which each row starts.
    Base,
    /// The row that owns each slot.
    Chk,
    /// The row on which each row falls back.
    Def,
    /// The class of each byte.
    Ec,
    /// The column of each class in a template.
    Meta,
    /// Each state's transition on a NUL in the input.
    NulTrans,
    /// The targets of transitions.
    Nxt,
    /// Whether each rule can match a newline.
    RuleCanMatchEol,
    /// The start states of the fast layout.
    StartStateList,
    /// The records of the fast layout.
    Transition,
    /// The lists of rules that states accept.
    Acclist,
}

impl TableId {
    pub(super) const ALL: [Self; 12] = [
        Self::Accept,
        Self::Base,
        Self::Chk,
        Self::Def,
        Self::Ec,
        Self::Meta,
        Self::NulTrans,
        Self::Nxt,
        Self::RuleCanMatchEol,
        Self::StartStateList,
        Self::Transition,
        Self::Acclist,
    ];

    /// The array's name in a generated scanner.
    pub fn name(self) -> &'static str {
        match self {
            Self::Accept => "yy_accept",
            Self::Base => "yy_base",
            Self::Chk => "yy_chk",
            Self::Def => "yy_def",
            Self::Ec => "yy_ec",
            Self::Meta => "yy_meta",
            Self::NulTrans => "yy_NUL_trans",
            Self::Nxt => "yy_nxt",
            Self::RuleCanMatchEol => "yy_rule_can_match_eol",
            Self::StartStateList => "yy_start_state_list",
            Self::Transition => "yy_transition",
            Self::Acclist => "yy_acclist",
        }
    }
}

/// An array of signed integers, borrowed from the file.
#[derive(Debug, Clone, Copy)]
pub struct Table<'a> {
    pub(super) header: TableHeader,
    cells: Cells<'a>,
    pub(super) padding: &'a [u8],
}

impl<'a> Table<'a> {
    /// Where the table's header starts in the file.
    pub fn offset(&self) -> u64 {
        self.header.offset
    }

    /// Which array this is; `None` if `td_id` names none.
    pub fn id(&self) -> Option<TableId> {
        self.header.id()
    }

    /// `td_flags`.
    pub fn flags(&self) -> u16 {
        self.header.flags
    }

    /// The bytes per value: 1, 2 or 4.
    pub fn width(&self) -> u8 {
        self.cells.width()
    }

    /// `td_hilen`: the rows of a matrix, and otherwise 0.
    pub fn rows(&self) -> u32 {
        self.header.rows
    }

    /// `td_lolen`: the values in a row, or the records of `yy_transition`.
    pub fn columns(&self) -> u32 {
        self.header.columns
    }

    /// The value at `index`. Rows follow one another, and a record is two values: `verify`, then `offset`.
    pub fn get(&self, index: usize) -> Option<i32> {
        self.cells.get(index)
    }

    /// Every value, in the order of [`get`](Self::get).
    pub fn values(&self) -> impl Iterator<Item = i32> + use<'a> {
        let cells = self.cells;
        (0..).map_while(move |index| cells.get(index))
    }

    pub(super) fn name(&self) -> &'static str {
        self.header.name()
    }

    pub(super) fn array(&self) -> Array<'a> {
        Array { header: self.header, cells: self.cells }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct TableHeader {
    pub offset: u64,
    pub number: u16,
    pub flags: u16,
    pub rows: u32,
    pub columns: u32,
}

impl TableHeader {
    pub fn read(body: &mut Reader<'_>) -> Option<Self> {
        let offset = body.position();
        let (number, flags) = (body.u16_be()?, body.u16_be()?);
        Some(Self { offset, number, flags, rows: body.u32_be()?, columns: body.u32_be()? })
    }

    /// Takes the data and padding that follow this header, if the width is legal and they are all there.
    pub fn take_table<'a>(self, body: &mut Reader<'a>) -> Option<Table<'a>> {
        let size = u64::try_from(self.data_size()).ok()?;
        let cells = Cells::new(body.take(size)?, self.flags & WIDTH_BITS)?;
        let end = HEADER_SIZE.saturating_add(size);
        let padding = body.take(end.next_multiple_of(ALIGNMENT.into()).saturating_sub(end))?;
        Some(Table { header: self, cells, padding })
    }

    pub fn data_size(&self) -> u128 {
        let is_paired = self.id().map_or(self.flags & STRUCT != 0, |id| id == TableId::Transition);
        let factors = [self.rows.max(1), self.columns, (self.flags & WIDTH_BITS).into()];
        factors.into_iter().map(u128::from).fold(if is_paired { 2 } else { 1 }, u128::saturating_mul)
    }

    pub fn id(&self) -> Option<TableId> {
        TableId::ALL.get(usize::from(self.number).checked_sub(1)?).copied()
    }

    pub fn name(&self) -> &'static str {
        self.id().map_or("an unknown table", TableId::name)
    }

    pub fn id_span(&self) -> Span {
        self.span(0, 2)
    }

    pub fn flags_span(&self) -> Span {
        self.span(2, 2)
    }

    pub fn rows_span(&self) -> Span {
        self.span(4, 4)
    }

    pub fn columns_span(&self) -> Span {
        self.span(8, 4)
    }

    pub fn span(&self, start: u64, length: u64) -> Span {
        Span::new(self.offset.saturating_add(start), length)
    }
}
