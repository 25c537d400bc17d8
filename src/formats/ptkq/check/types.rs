//! Type definitions, their members and their names.

use super::shared::{Ids, Item, check_reserved};
use crate::catalogue::ptkq as rules;
use crate::finding::{Findings, Span};
use crate::formats::ptkq::{Contents, SectionKind, TypeDef, TypeKind, TypedName};

/// Which members belong to a struct, and which to an enum.
pub(super) struct Owners {
    /// For each member, the furthest end of a struct and of an enum that start at or before it.
    ends: Vec<[u32; 2]>,
}

impl Owners {
    /// Whether some type of this kind, a struct or an enum, has the member.
    pub fn has(&self, kind: TypeKind, member: u16) -> bool {
        let ends = self.ends.get(usize::from(member)).and_then(|ends| ends.get(Self::column(kind)));
        ends.is_some_and(|&end| u32::from(member) < end)
    }

    fn of(contents: &Contents<'_>) -> Self {
        let mut ends = vec![[0; 2]; contents.type_members().len()];
        for (kind, members) in contents.type_defs().filter_map(|def| def.kind().zip(def.members())) {
            if let Some(end) =
                ends.get_mut(members.start as usize).and_then(|at| at.get_mut(Self::column(kind)))
            {
                *end = members.end.max(*end);
            }
        }
        let (mut struct_end, mut enum_end) = (0, 0);
        for at in &mut ends {
            (struct_end, enum_end) = (at[0].max(struct_end), at[1].max(enum_end));
            *at = [struct_end, enum_end];
        }
        Self { ends }
    }

    fn column(kind: TypeKind) -> usize {
        usize::from(kind == TypeKind::Enum)
    }
}

/// Returns the members' owners, unless a struct or an enum may be damaged.
pub(super) fn check(contents: &Contents<'_>, findings: &mut Findings) -> Option<Owners> {
    let (strings, types) = (Ids::strings(contents), Ids::types(contents));
    let member_count = contents.count(SectionKind::TypeMembers);
    let mut owners_are_known = true;
    for (id, def) in contents.type_defs().enumerate() {
        owners_are_known &= check_def(Item("type", id), def, &types, member_count, findings);
    }
    check_cycles(contents, findings);

    let members = contents.type_members().enumerate().map(|(index, member)| (Item("member", index), member));
    let names = contents.type_names().enumerate().map(|(index, name)| (Item("type name", index), name));
    findings.spend(members.len().saturating_add(names.len()) as u64);
    for (item, TypedName { name, type_id }) in members.chain(names) {
        strings.check(item, "name", name, findings);
        types.check(item, "type", type_id, findings);
    }
    if !owners_are_known {
        findings.skip("the owners of the members that effects name");
    }
    owners_are_known.then(|| Owners::of(contents))
}

/// Returns whether it is clear which members the type has.
fn check_def(item: Item, def: TypeDef, types: &Ids, member_count: u32, findings: &mut Findings) -> bool {
    if def.kind().is_none() {
        let message = format_args!("{item}: kind is {}; it must be at most 8", def.code.value);
        findings.report(rules::TYPE_KIND, def.code.span(), "kind", message);
        return false;
    }
    if let Some(members) = def.members() {
        let fits = members.end <= member_count;
        if !fits {
            let message = format_args!(
                "{item}: its {} members from {} end at {}, but TypeMembers has {member_count}",
                def.count.value, members.start, members.end
            );
            findings.report(rules::MEMBER_RANGE, Span::new(def.data.offset, 3), "members", message);
        }
        return fits;
    }
    if def.inner().is_some() {
        types.check(item, "inner type", def.data, findings);
    } else {
        check_reserved(item, "data", def.data.value, def.data.span(), findings);
    }
    check_reserved(item, "count", def.count.value.into(), def.count.span(), findings);
    true
}

/// Follows each chain of wrappers until it ends or meets a type that has been seen, so each is visited once.
fn check_cycles(contents: &Contents<'_>, findings: &mut Findings) {
    let mut first_seen_from: Vec<Option<u16>> = vec![None; contents.type_defs().len()];
    let mut visits: u64 = 0;
    for (root, _) in (0..=u16::MAX).zip(contents.type_defs()).filter(|(_, def)| def.inner().is_some()) {
        let mut id = root;
        while let Some((def, seen)) = contents.type_def(id).zip(first_seen_from.get_mut(usize::from(id))) {
            visits = visits.saturating_add(1);
            let Some(inner) = def.inner() else { break };
            if *seen == Some(root) {
                let message = format_args!(
                    "type {id}: inner type {inner} leads back to it through wrappers alone; the chain must end"
                );
                findings.report(rules::TYPE_CYCLE, def.data.span(), "inner type", message);
            }
            if seen.is_some() {
                break;
            }
            (*seen, id) = (Some(root), inner);
        }
    }
    findings.spend(visits.saturating_add(first_seen_from.len() as u64));
}
