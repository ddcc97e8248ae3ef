//! Writes HTML in which only literals are markup.

use std::fmt::{self, Display, Write};

/// Appends a literal to an [`Html`]. Every argument is escaped, for content or a quoted attribute.
macro_rules! html {
    ($page:expr, $markup:literal $(, $text:expr)* $(,)?) => {
        // Through `concat!`, the literal cannot capture a variable unescaped.
        $page.markup(format_args!(concat!($markup) $(, $crate::pages::Html::text(&$text))*))
    };
}
pub(crate) use html;

#[derive(Default)]
pub(crate) struct Html(String);

impl Html {
    /// For [`html!`] alone.
    pub fn markup(&mut self, markup: fmt::Arguments<'_>) {
        // A string takes any text.
        let _ = self.0.write_fmt(markup);
    }

    /// `text` with no character that HTML would act on.
    pub fn text(text: &dyn Display) -> impl Display {
        Escaped(text)
    }
}

impl From<Html> for String {
    fn from(page: Html) -> Self {
        page.0
    }
}

struct Escaped<'t>(&'t dyn Display);

impl Display for Escaped<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.to_string().chars().try_for_each(|character| match character {
            '&' => formatter.write_str("&amp;"),
            '<' => formatter.write_str("&lt;"),
            '>' => formatter.write_str("&gt;"),
            '"' => formatter.write_str("&quot;"),
            '\'' => formatter.write_str("&#39;"),
            other => formatter.write_char(other),
        })
    }
}
