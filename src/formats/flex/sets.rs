//! Divides a file into sets, and takes each through its checks.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::compressed::{self, Budget};
use super::directory::Directory;
use super::header::{ALIGNMENT, FIXED_SIZE, Header, MAGIC};
use super::recognise::{begins_like_a_set, has_remains_of_header};
use super::{Layout, Set, Tables, canonical, fast, full};
use crate::catalogue::flex::{self, DUPLICATE_SET, SET_SIZE, TRAILING_DATA, TRUNCATED};
use crate::finding::{Findings, Span};
use crate::formats::Decoded;
use crate::reader::Reader;
use crate::text::{Hex, Quoted};

const THE_REST: &str = "the rest of the file";
const THE_TABLES: &str = "the tables of a set";

pub(super) fn decode(bytes: &[u8], mut budget: Budget) -> Decoded<Tables<'_>> {
    let mut findings = Findings::default();
    let mut sets = Vec::new();
    let mut file = Reader::new(bytes, 0);
    while let Some(header) = read_header(&file, &mut findings) {
        let mut set = Set::new(header, file.rest());
        let tables_follow = check_header(&header, file.rest(), &mut findings);
        let size = tables_follow.and_then(|sound| check_size(&header, file.rest(), sound, &mut findings));
        if size.is_none() {
            findings.skip(THE_REST);
        } else if tables_follow != Some(true) || check_tables(&mut set, &mut budget, &mut findings).is_none()
        {
            findings.skip(THE_TABLES);
        }
        sets.push(set);
        if size.and_then(|size| file.take(size.into())).is_none() || file.is_empty() {
            break;
        }
    }
    findings.spend(sets.len() as u64);
    check_names(&sets, &mut findings);
    Decoded { model: (!sets.is_empty()).then_some(Tables { sets }), findings }
}

/// The next header. One whose signature alone is damaged is reported, and still read.
fn read_header<'a>(file: &Reader<'a>, findings: &mut Findings) -> Option<Header<'a>> {
    let (offset, rest) = (file.position(), file.rest());
    if !begins_like_a_set(rest) {
        let found = rest.get(..MAGIC.len()).unwrap_or(rest);
        let is_set = has_remains_of_header(rest);
        if offset > 0 && !is_set {
            let message = format_args!(
                "the last set ends at byte {offset} of {}, but is followed by {}, which starts no set",
                offset.saturating_add(rest.len() as u64),
                Hex(found)
            );
            findings.report(TRAILING_DATA, Span::new(offset, rest.len() as u64), "trailing data", message);
            return None;
        }
        let rule = if offset == 0 { flex::MAGIC } else { TRAILING_DATA };
        let message = format_args!("th_magic is {}, but must be {}", Hex(found), Hex(&MAGIC));
        findings.report(rule, Span::new(offset, found.len() as u64), "th_magic", message);
        if !is_set {
            findings.skip(THE_REST);
            return None;
        }
    }
    let header = Header::read(rest, offset);
    if header.is_none() {
        report_cut(offset, rest, "header", FIXED_SIZE as u32, findings);
        findings.skip(THE_REST);
    }
    header
}

/// Whether the tables start where the header says; `None` if the file ends inside it.
fn check_header(header: &Header<'_>, rest: &[u8], findings: &mut Findings) -> Option<bool> {
    if !header.has_loadable_size() {
        header.report_unloadable_size(findings);
        return Some(false);
    }
    if rest.len() < header.size as usize {
        report_cut(header.offset, rest, "th_hsize", header.size, findings);
        return None;
    }
    Some(header.check(findings))
}

/// The size of the set, if it can be used to find the next one.
fn check_size(
    header: &Header<'_>,
    rest: &[u8],
    is_header_sound: bool,
    findings: &mut Findings,
) -> Option<u32> {
    let size = header.set_size;
    let after = rest.get(size as usize..);
    if !is_header_sound {
        // What spoilt the header may have spoilt this field too, so it counts only if the file bears it out.
        return (size as usize > FIXED_SIZE && after.is_some_and(begins_like_a_set)).then_some(size);
    }
    if size < header.size || !size.is_multiple_of(ALIGNMENT) {
        let cause = if size == 0 { ", as a failed run of flex leaves it" } else { "" };
        let message = format_args!(
            "th_ssize is {size}{cause}, but must be a multiple of 8 and at least th_hsize, {}",
            header.size
        );
        findings.report(SET_SIZE, header.set_size_span(), "th_ssize", message);
        return None;
    }
    if after.is_none() {
        report_cut(header.offset, rest, "th_ssize", size, findings);
    }
    after.map(|_| size)
}

fn report_cut(offset: u64, rest: &[u8], field: &'static str, needed: u32, findings: &mut Findings) {
    let held = rest.len() as u64;
    let message = format_args!("the file ends {held} bytes into a set, but its {field} calls for {needed}");
    findings.report(TRUNCATED, Span::new(offset.saturating_add(held), 0), field, message);
}

/// Checks the tables and records what they amount to. `None` if a fault ended the checks early.
fn check_tables(set: &mut Set<'_>, budget: &mut Budget, findings: &mut Findings) -> Option<()> {
    let errors = findings.error_count();
    let directory = Directory::read(set, findings)?;
    set.layout = directory.layout();
    let layout = directory.check_members(findings)?;
    directory.check_order(layout, findings);
    let automaton = match layout {
        Layout::Compressed => compressed::check(&directory, budget, findings),
        Layout::Full => full::check(&directory, findings),
        Layout::Fast => fast::check(&directory, findings),
    };
    set.automaton = Some(automaton?);
    set.is_sound = findings.error_count() == errors;
    canonical::check(&directory, findings);
    Some(())
}

fn check_names(sets: &[Set<'_>], findings: &mut Findings) {
    if sets.len() < 2 {
        return;
    }
    let mut offsets = HashMap::new();
    for Set { header, .. } in sets {
        let Some((name, span)) = header.name().zip(header.name_span()) else { continue };
        match offsets.entry(name) {
            Entry::Vacant(entry) => drop(entry.insert(header.offset)),
            Entry::Occupied(first) => {
                let (name, first) = (Quoted(name), first.get());
                let message = format_args!("th_name is {name}, but the set at byte {first} has that name");
                findings.report(DUPLICATE_SET, span, "th_name", message);
            }
        }
    }
}
