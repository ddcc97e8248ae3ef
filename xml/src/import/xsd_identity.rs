//! Reads `xs:key`, `xs:unique` and `xs:keyref`.

use roxmltree::Node;

use super::xsd::{parts, sort};
use super::{Identity, Omissions, local};

/// The identity constraints of the declaration of the element `scope`.
pub(super) fn read(
    declaration: Node<'_, '_>,
    scope: &str,
    omissions: &mut Omissions,
) -> Vec<Identity> {
    let mut identities = Vec::new();
    for part in parts(declaration) {
        match sort(part) {
            "key" | "unique" | "keyref" => match identity(part, scope) {
                Some(identity) => identities.push(identity),
                None => omissions.note(
                    "identity constraints whose paths no key can follow",
                    part.attribute("name").unwrap_or(scope),
                ),
            },
            "alternative" => omissions.note("these constructs", "xs:alternative"),
            _ => {}
        }
    }
    identities
}

fn identity(constraint: Node<'_, '_>, scope: &str) -> Option<Identity> {
    let xpaths = |wanted| {
        let found = parts(constraint).filter(move |part| sort(*part) == wanted);
        found.map(|part| part.attribute("xpath").unwrap_or_default())
    };
    let selector = |path: &str| match path.trim().strip_prefix(".//") {
        Some(below) => Some(format!("//{}", steps(below).filter(|it| it != ".")?)),
        None => Some(format!("/{}", steps(path).filter(|it| it != ".")?)),
    };
    let fields: Vec<String> = xpaths("field").map(steps).collect::<Option<_>>()?;
    (!fields.is_empty()).then_some(Identity {
        name: constraint.attribute("name")?.to_owned(),
        scope: scope.to_owned(),
        selectors: xpaths("selector").next()?.split('|').map(selector).collect::<Option<_>>()?,
        fields,
        refers_to: constraint.attribute("refer").map(|key| local(key).to_owned()),
    })
}

/// A path of children that may end in an attribute, with no prefixes and no axes.
fn steps(path: &str) -> Option<String> {
    let is_name = |name: &str| {
        name == "*"
            || !name.is_empty() && name.chars().all(|it| it.is_alphanumeric() || "-_.".contains(it))
    };
    let step = |step: &str| match step.strip_prefix('@').or(step.strip_prefix("attribute::")) {
        Some(name) => {
            is_name(name.strip_prefix("xml:").unwrap_or(name)).then(|| format!("@{name}"))
        }
        None => {
            Some(local(step)).filter(|name| is_name(name) && !step.contains('|')).map(str::to_owned)
        }
    };
    let steps = path.split('/').map(str::trim).filter(|step| *step != ".").map(step);
    let steps: Vec<String> = steps.collect::<Option<_>>()?;
    Some(if steps.is_empty() { ".".to_owned() } else { steps.join("/") })
}
