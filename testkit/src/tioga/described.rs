//! The structured fuzz target: entropy describes a document, which must decode back to the description.

use arbitrary::{Arbitrary, Result, Unstructured};
use fmtlint::formats::tioga;
use fmtlint::{Findings, Verdict};

use super::faults::FAULTS;
use super::{Node, count, write};

/// More than any table holds.
const POOL: u8 = 80;

pub(super) fn round_trip(entropy: &[u8]) -> Option<Findings> {
    let mut entropy = Unstructured::new(entropy);
    let &(rule, plant) = entropy.choose(FAULTS).ok()?;
    let place = u8::arbitrary(&mut entropy).ok()?;
    let nodes = document(&mut entropy).ok()?;

    let bytes = write(&nodes);
    assert_eq!(super::raw(&bytes).kept(), [], "{nodes:?}");
    let model = tioga::decode(&bytes).model.expect("there is always a model");
    assert_eq!(model.nodes().map(Node::from).collect::<Vec<_>>(), nodes);

    let findings = super::raw(&plant.apply(&nodes, place.into())?);
    assert!(findings.count(rule) > 0, "{} is not reported: {findings:#?}", rule.id);
    assert_eq!(findings.verdict(), Verdict::from(rule.severity), "{}: {findings:#?}", rule.id);
    Some(findings)
}

fn document(entropy: &mut Unstructured<'_>) -> Result<Vec<Node>> {
    let delimiter = *entropy.choose(&[None, Some("\r"), Some("\n"), Some("|")])?;
    let crowd = if entropy.ratio(7, 8)? { 0 } else { entropy.int_in_range(40..=POOL)? };
    let root = node(entropy, 1)?;
    let mut nodes = vec![delimiter.into_iter().fold(root, |root, it| root.property("NewlineDelimiter", it))];
    nodes.extend((0..crowd).map(|number| Node {
        runs: vec![(pooled_looks(number), 1)],
        ..Node::new(2, pooled_name(number), "x").property(pooled_name(number), "")
    }));
    while !entropy.is_empty() {
        let deepest = nodes.last().map_or(1, |last| last.depth) + 1;
        let depth = entropy.int_in_range(2..=deepest)?;
        nodes.push(node(entropy, depth)?);
    }
    Ok(nodes)
}

fn node(entropy: &mut Unstructured<'_>, depth: u64) -> Result<Node> {
    let [is_comment, has_format, has_runs, has_sets, has_props] = entropy.arbitrary()?;
    let format = if has_format { name(entropy)? } else { Vec::new() };
    let mut node = Node { is_comment, ..Node::new(depth, format, bytes(entropy)?) };
    for _ in 0..entropy.int_in_range(0..=2)? {
        let name = name(entropy)?;
        if node.properties.iter().all(|(known, _)| *known != name) {
            node = node.property(name, bytes(entropy)?);
        }
    }
    let size = node.text.len() as u32;
    if has_runs {
        node.runs = stretches(entropy, size, |entropy, length| {
            let flags =
                if entropy.arbitrary()? { entropy.arbitrary()? } else { pooled_looks(entropy.arbitrary()?) };
            Ok((flags, length))
        })?;
    }
    if has_sets {
        let sets = stretches(entropy, size, |entropy, length| {
            Ok([count(length), vec![entropy.arbitrary()?]].concat())
        })?;
        node = node.property("CharSets", sets.concat());
    }
    if has_props {
        node = node.property("CharProps", stretches(entropy, size, char_props)?.concat());
    }
    Ok(node)
}

/// Divides `size` characters into stretches, and describes each.
fn stretches<T>(
    entropy: &mut Unstructured<'_>,
    mut size: u32,
    describe: impl Fn(&mut Unstructured<'_>, u32) -> Result<T>,
) -> Result<Vec<T>> {
    let mut stretches = Vec::new();
    while size > 0 {
        let rest = entropy.int_in_range(0..=size - 1)?;
        stretches.push(describe(entropy, size - rest)?);
        size = rest;
    }
    Ok(stretches)
}

fn char_props(entropy: &mut Unstructured<'_>, length: u32) -> Result<Vec<u8>> {
    let pairs = entropy.int_in_range(0..=2)?;
    let mut value = [count(length), count(pairs)].concat();
    for _ in 0..2 * pairs {
        let name_or_value = bytes(entropy)?;
        value.extend(count(name_or_value.len() as u32));
        value.extend(name_or_value);
    }
    Ok(value)
}

/// A few bytes, sometimes repeated so that their length needs a second byte.
fn bytes(entropy: &mut Unstructured<'_>) -> Result<Vec<u8>> {
    let length = entropy.int_in_range(0..=6)?.min(entropy.len());
    Ok(entropy.bytes(length)?.repeat(if entropy.ratio(7, 8)? { 1 } else { 43 }))
}

fn name(entropy: &mut Unstructured<'_>) -> Result<Vec<u8>> {
    Ok(match entropy.int_in_range(0..=3)? {
        0 => entropy.choose(&["Prefix", "Postfix", "postfix", "Charsets"])?.as_bytes().to_vec(),
        1 => vec![entropy.arbitrary()?; entropy.int_in_range(1..=127)?],
        _ => pooled_name(entropy.arbitrary()?),
    })
}

fn pooled_name(number: u8) -> Vec<u8> {
    format!("n{}", number % POOL).into_bytes()
}

fn pooled_looks(number: u8) -> u32 {
    u32::from(number % POOL).rotate_right(3)
}
