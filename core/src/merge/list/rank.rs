//! Orders the insertions at one place where the format or the schema demands an order.

use super::List;
use super::insertions::Entry;
use crate::tree::Kind;

/// Puts `entries` in the order of their ranks, if that keeps each side's own order. A remark, like
/// any node with no rank, stays before what follows it.
pub(super) fn by_rank<'m>(list: &List<'m>, entries: Vec<Entry<'m>>) -> Vec<Entry<'m>> {
    let rules = list.engine.inputs.rules;
    let mut following = vec![None; list.tracks.len()];
    let mut ranks = Vec::with_capacity(entries.len());
    for entry in entries.iter().rev() {
        let Some(node) = entry.first().node else { return entries };
        let next = following[entry.first().track];
        let rank = match node.kind() {
            Kind::Remark => next.or(Some(u32::MAX)),
            _ => node.document().format().rank(node).or_else(|| rules.rank(node)).or(next),
        };
        let Some(rank) = rank else { return entries };
        for member in &entry.members {
            if following[member.track].replace(rank).is_some_and(|next| next < rank) {
                return entries;
            }
        }
        ranks.push(rank);
    }
    let mut ranked: Vec<_> = ranks.into_iter().rev().zip(entries).collect();
    ranked.sort_by_key(|(rank, _)| *rank);
    ranked.into_iter().map(|(_, entry)| entry).collect()
}
