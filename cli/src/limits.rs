//! The flags that set limits.

use pleach_documents::{Cause, Limits};
use pleach_xml::Fault;

pub(crate) const SIZE_HINT: &str = "--max-size sets the limit, up to 4 GiB";

#[derive(Clone, Copy, Debug, clap::Args)]
#[command(next_help_heading = "Limits")]
pub(crate) struct LimitArgs {
    /// Refuse a larger input; K, M and G multiply by 1,024 [default: just under 4G]
    #[arg(long, value_name = "BYTES", value_parser = size)]
    max_size: Option<usize>,
    /// Refuse elements that are nested deeper [default: 10000]
    #[arg(long, value_name = "N")]
    max_depth: Option<usize>,
    /// Refuse an element with more attributes [default: 1000000]
    #[arg(long, value_name = "N")]
    max_attributes: Option<usize>,
    /// Refuse a merge of more sides [default: 1000]
    #[arg(long, value_name = "N")]
    max_sides: Option<usize>,
}

impl LimitArgs {
    pub fn limits(&self) -> Limits {
        let mut limits = Limits::DEFAULT;
        limits.size = self.max_size.map_or(limits.size, |size| size.min(limits.size));
        limits.depth = self.max_depth.unwrap_or(limits.depth);
        limits.attributes = self.max_attributes.unwrap_or(limits.attributes);
        limits.sides = self.max_sides.unwrap_or(limits.sides);
        limits
    }
}

/// How to raise the limit that `cause` ran into, if it did.
pub(crate) fn hint_for(cause: &Cause) -> Option<&'static str> {
    match cause {
        Cause::TooLarge(_) => Some(SIZE_HINT),
        Cause::TooManySides(_) => Some("--max-sides sets the limit"),
        Cause::Read(error) => hint_for_fault(Fault::of(error)?),
        _ => None,
    }
}

/// How to raise the limit that `fault` is, if it is one.
pub(crate) fn hint_for_fault(fault: &Fault) -> Option<&'static str> {
    match fault {
        Fault::TooLarge(_) => Some(SIZE_HINT),
        Fault::TooDeep(_) => Some("--max-depth sets the limit"),
        Fault::TooManyAttributes(_) => Some("--max-attributes sets the limit"),
        _ => None,
    }
}

fn size(text: &str) -> Result<usize, &'static str> {
    let (number, unit) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    let shift = match unit.to_ascii_uppercase().trim_end_matches('B').trim_end_matches('I') {
        "" => Some(0),
        "K" => Some(10),
        "M" => Some(20),
        "G" => Some(30),
        _ => None,
    };
    let size =
        number.parse().ok().zip(shift).map(|(it, by): (usize, u8)| it.saturating_mul(1 << by));
    size.ok_or("give a number of bytes, such as 500000 or 64M")
}
