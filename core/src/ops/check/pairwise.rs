//! Makes a replica out of a function that transforms one operation against another.

use std::fmt::Debug;

use super::{Author, Subject};

/// A classic transformation function, with the objects and operations that it is meant for.
///
/// Each is a [`Subject`]. Its replicas bring an operation and each concurrent one into the same
/// context before they transform them, so a divergence is the function's own.
pub trait Transformation {
    /// The replicated object.
    type State: Clone + Debug;
    /// An operation, as made or as transformed.
    type Operation: Clone + Debug + PartialEq;

    /// Every object of this size.
    fn states(&self, size: usize) -> Vec<Self::State>;

    /// Every operation that `author` can make on `state`.
    fn operations(&self, state: &Self::State, author: Author) -> Vec<Self::Operation>;

    /// The object after `operation`; `None` if that does not fit.
    fn apply(&self, state: &Self::State, operation: &Self::Operation) -> Option<Self::State>;

    /// `operation` as it applies after `other`, which has the same context.
    fn transform(&self, operation: &Self::Operation, other: &Self::Operation) -> Self::Operation;

    /// Whether condition C2 counts two operations as the same.
    fn equivalent(&self, one: &Self::Operation, other: &Self::Operation) -> bool {
        one == other
    }
}

/// An operation as it was made. Turns and sets of turns are bits.
#[derive(Clone, Debug)]
pub struct Sent<O> {
    operation: O,
    turn: u32,
    past: u32,
}

/// An object, and the operations that it has taken, in that order.
#[derive(Clone, Debug)]
pub struct Replica<S, O> {
    state: S,
    taken: Vec<Sent<O>>,
}

impl<T: Transformation> Subject for T {
    type Replica = Replica<T::State, T::Operation>;
    type Operation = T::Operation;
    type Message = Sent<T::Operation>;
    type Effect = T::Operation;

    fn replicas(&self, size: usize) -> Vec<Self::Replica> {
        self.states(size).into_iter().map(|state| Replica { state, taken: Vec::new() }).collect()
    }

    fn show(&self, replica: &Self::Replica) -> String {
        format!("{:?}", replica.state)
    }

    fn choices(&self, replica: &Self::Replica, author: Author) -> Vec<T::Operation> {
        self.operations(&replica.state, author)
    }

    fn perform(
        &self,
        replica: &mut Self::Replica,
        author: Author,
        operation: &T::Operation,
    ) -> Result<Self::Message, String> {
        let past = replica.taken.iter().map(|sent| sent.turn).sum();
        let sent = Sent { operation: operation.clone(), turn: 1 << author.turn, past };
        self.integrate(replica, &sent).map(|_| sent)
    }

    fn integrate(
        &self,
        replica: &mut Self::Replica,
        message: &Self::Message,
    ) -> Result<T::Operation, String> {
        let operation = in_context(self, message, &replica.taken.iter().collect::<Vec<_>>());
        let state = self.apply(&replica.state, &operation);
        replica.state = state.ok_or_else(|| format!("{operation:?} does not fit"))?;
        replica.taken.push(message.clone());
        Ok(operation)
    }

    fn same_effect(&self, one: &T::Operation, other: &T::Operation) -> bool {
        self.equivalent(one, other)
    }
}

/// `sent` as it applies after all of `context`, which holds its past.
fn in_context<T: Transformation>(
    function: &T,
    sent: &Sent<T::Operation>,
    context: &[&Sent<T::Operation>],
) -> T::Operation {
    let Some(last) = context.iter().rposition(|other| other.turn & sent.past == 0) else {
        return sent.operation.clone();
    };
    let before = [&context[..last], &context[last + 1..]].concat();
    let other = in_context(function, context[last], &before);
    function.transform(&in_context(function, sent, &before), &other)
}
