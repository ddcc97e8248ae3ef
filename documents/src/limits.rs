//! The most that a merge takes on.

/// The most that a merge takes on. Inputs past a limit are refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes of one input. No setting raises it to 4 GiB.
    pub size: usize,
    /// XML elements nested in each other.
    pub depth: usize,
    /// Attributes of one XML element.
    pub attributes: usize,
    /// Sides of one merge.
    pub sides: usize,
}

impl Limits {
    /// Just under 4 GiB, a depth of 10,000, a million attributes and 1,000 sides.
    pub const DEFAULT: Self = Self {
        size: pleach_xml::Limits::DEFAULT.size,
        depth: pleach_xml::Limits::DEFAULT.depth,
        attributes: pleach_xml::Limits::DEFAULT.attributes,
        sides: 1000,
    };
}

impl Default for Limits {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl From<Limits> for pleach_xml::Limits {
    fn from(limits: Limits) -> Self {
        let mut xml = Self::DEFAULT;
        (xml.size, xml.depth, xml.attributes) = (limits.size, limits.depth, limits.attributes);
        xml
    }
}
