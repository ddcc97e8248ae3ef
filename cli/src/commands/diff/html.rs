//! The changes between two versions, as a page.

use std::path::Path;

use pleach_documents::logs::Stored;
use pleach_resolve::Review;

use crate::pages::report;

/// The page, and whether the versions differ.
pub(super) fn render(
    names: [&Path; 2],
    [old, new]: [&Stored<'_>; 2],
    counts_layout: bool,
) -> Result<(String, bool), pleach_documents::Error> {
    let (base, side) = old.read_with(new)?;
    let review = Review::between(&base, &side, old.schema());
    let is_unexplained = review.edits().is_empty() && old.text() != new.text();
    let places = review.layout_changes().iter().sum::<usize>().max(usize::from(is_unexplained));
    let layout = counts_layout.then_some(places + usize::from(old.encoding() != new.encoding()));
    let [old_name, new_name] = names.map(Path::to_string_lossy);
    let differs = !review.edits().is_empty() || layout.is_some_and(|places| places > 0);
    Ok((report::of_diff(&review, &old_name, &new_name, layout), differs))
}
