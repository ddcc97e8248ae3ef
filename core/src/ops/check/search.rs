//! Enumerates the cases on one object, and the orders of each case.

use super::{Author, Condition, Counterexample, Subject};

const SITES: usize = 3;

/// A set of a case's operations, as bits.
type Turns = u32;

/// Tries every case of `length` operations, and tells how many there are.
pub(super) fn search<S: Subject>(
    subject: &S,
    condition: Condition,
    start: &S::Replica,
    length: usize,
) -> Result<u64, Counterexample> {
    let mut search = Search { subject, condition, start, length, events: Vec::new(), cases: 0 };
    match search.extend() {
        Ok(()) => Ok(search.cases),
        Err(outcomes) => Err(search.counterexample(outcomes)),
    }
}

struct Event<S: Subject> {
    site: usize,
    past: Turns,
    operation: S::Operation,
    message: S::Message,
}

/// What went wrong, one line for each order.
type Outcomes = Vec<String>;

struct Search<'s, S: Subject> {
    subject: &'s S,
    condition: Condition,
    start: &'s S::Replica,
    length: usize,
    events: Vec<Event<S>>,
    cases: u64,
}

impl<S: Subject> Search<'_, S> {
    fn extend(&mut self) -> Result<(), Outcomes> {
        let turn = self.events.len();
        if turn == self.length {
            self.cases += 1;
            return self.judge();
        }
        for (site, past) in self.openings() {
            let author = Author { site, turn };
            let order: Vec<usize> = members(past).collect();
            let replica = self.replay(&order)?.0;
            for operation in self.subject.choices(&replica, author) {
                let message = self.subject.perform(&mut replica.clone(), author, &operation);
                let message = message.map_err(|why| vec![format!("{operation:?} fails: {why}")])?;
                self.events.push(Event { site, past, operation, message });
                self.extend()?;
                self.events.pop();
            }
        }
        Ok(())
    }

    /// The sites that may act next, each with every set of operations that it may have by then.
    fn openings(&self) -> Vec<(usize, Turns)> {
        let turn = self.events.len();
        if !matches!(self.condition, Condition::Histories(_)) {
            return vec![(turn, 0)];
        }
        let all = (1 << turn) - 1;
        let is_chain = (0..turn).all(|earlier| self.events[earlier].past == (1 << earlier) - 1);
        let is_open = |&(site, past): &(usize, Turns)| {
            let has_own = |earlier: usize| self.events[earlier].site != site || has(past, earlier);
            // Concurrent neighbours come by rising site, or each case would come several times.
            let is_first_telling =
                self.events.last().is_none_or(|last| has(past, turn - 1) || last.site < site);
            let has_one_order = turn + 1 == self.length && is_chain && past == all;
            members(past).all(|earlier| self.events[earlier].past & !past == 0)
                && (0..turn).all(has_own)
                && is_first_telling
                && !has_one_order
        };
        (0..SITES)
            .flat_map(|site| (0..=all).map(move |past| (site, past)))
            .filter(is_open)
            .collect()
    }

    fn judge(&self) -> Result<(), Outcomes> {
        if self.condition != Condition::C2 {
            return self.try_orders(self.start.clone(), &mut Vec::new(), &mut None);
        }
        for [first, second, third] in [[0, 1, 2], [0, 2, 1], [1, 2, 0]] {
            let orders = [[first, second, third], [second, first, third]];
            if let (Some(one), Some(other)) =
                (self.replay(&orders[0])?.1, self.replay(&orders[1])?.1)
                && !self.subject.same_effect(&one, &other)
            {
                let line = |(order, effect): (&[usize; 3], S::Effect)| {
                    format!("in the order {}, the last one becomes {effect:?}", names(order))
                };
                return Err(orders.iter().zip([one, other]).map(line).collect());
            }
        }
        Ok(())
    }

    /// Completes `order` in every causal way. `first` is the first complete order and its object.
    fn try_orders(
        &self,
        replica: S::Replica,
        order: &mut Vec<usize>,
        first: &mut Option<(Vec<usize>, String)>,
    ) -> Result<(), Outcomes> {
        if order.len() == self.length {
            let shown = self.subject.show(&replica);
            let (other, expected) = first.get_or_insert_with(|| (order.clone(), shown.clone()));
            let line =
                |order: &[usize], shown: &str| format!("the order {} gives {shown}", names(order));
            let agrees = shown == *expected;
            return if agrees {
                Ok(())
            } else {
                Err(vec![line(other, expected), line(order, &shown)])
            };
        }
        let done: Turns = order.iter().map(|turn| 1 << turn).sum();
        for (turn, event) in self.events.iter().enumerate() {
            if !has(done, turn) && event.past & !done == 0 {
                let mut next = replica.clone();
                order.push(turn);
                self.take(&mut next, order)?;
                self.try_orders(next, order, first)?;
                order.pop();
            }
        }
        Ok(())
    }

    /// A replica that took these operations, and the effect of the last.
    fn replay(&self, order: &[usize]) -> Result<(S::Replica, Option<S::Effect>), Outcomes> {
        let (mut replica, mut effect) = (self.start.clone(), None);
        for length in 1..=order.len() {
            effect = Some(self.take(&mut replica, &order[..length])?);
        }
        Ok((replica, effect))
    }

    /// Integrates the last operation of `order`.
    fn take(&self, replica: &mut S::Replica, order: &[usize]) -> Result<S::Effect, Outcomes> {
        let effect = self.subject.integrate(replica, &self.events[order[order.len() - 1]].message);
        effect.map_err(|why| vec![format!("the order {} fails: {why}", names(order))])
    }

    fn counterexample(&self, outcomes: Outcomes) -> Counterexample {
        let line = |(turn, event): (usize, &Event<S>)| {
            let past: Vec<usize> = members(event.past).collect();
            let after =
                if past.is_empty() { String::new() } else { format!(" after {}", names(&past)) };
            format!("{}: site {}{after} does {:?}", names(&[turn]), event.site, event.operation)
        };
        let operations = self.events.iter().enumerate().map(line).collect();
        let start = self.subject.show(self.start);
        Counterexample { condition: self.condition, start, operations, outcomes }
    }
}

fn has(turns: Turns, turn: usize) -> bool {
    turns >> turn & 1 == 1
}

fn members(turns: Turns) -> impl Iterator<Item = usize> {
    (0..Turns::BITS as usize).filter(move |turn| has(turns, *turn))
}

/// `A B C` for the first three turns.
fn names(turns: &[usize]) -> String {
    let names: Vec<String> =
        turns.iter().map(|turn| char::from(b'A' + *turn as u8).into()).collect();
    names.join(" ")
}
