//! Tells routers from their further addresses, and from the subnets behind them.

use super::Result;
use super::wording::tally;
use crate::limits;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

#[derive(Default)]
pub(super) struct Routers {
    /// The router of each further address. `None` for one that several have, as a LAN's gateway.
    addresses: HashMap<String, Option<Rc<str>>>,
    /// The routers that have further addresses. None of them is itself one.
    owners: HashSet<Rc<str>>,
    subnets: HashSet<String>,
}

impl Routers {
    pub fn add_address(&mut self, router: &str, address: &str) -> Result<()> {
        let router = self.router(router);
        if router == address || router.len() > limits::ID_BYTES || self.owners.contains(address) {
            return Ok(());
        }
        let router = self.owners.get(router).cloned().unwrap_or_else(|| router.into());
        self.owners.insert(router.clone());
        let owner = self.addresses.entry(address.into()).or_insert_with(|| Some(router.clone()));
        owner.take_if(|owner| *owner != router);
        self.check_size()
    }

    pub fn add_subnet(&mut self, id: &str) -> Result<()> {
        self.subnets.insert(id.into());
        self.check_size()
    }

    fn check_size(&self) -> Result<()> {
        if self.addresses.len() + self.subnets.len() > limits::STATIONS {
            let what = "addresses and subnets";
            return Err(limits::exceeded(limits::STATIONS, what, limits::USE_A_PART));
        }
        Ok(())
    }

    /// The id of the router that has the address `id`.
    pub fn router<'a>(&'a self, id: &'a str) -> &'a str {
        self.addresses.get(id).and_then(Option::as_deref).unwrap_or(id)
    }

    /// As [`Self::router`], and `None` for a subnet.
    pub fn station<'a>(&'a self, id: &'a str) -> Option<&'a str> {
        (!self.subnets.contains(id)).then(|| self.router(id))
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        let merged = self.addresses.values().flatten().collect::<HashSet<_>>().len();
        let merged = tally("merged the addresses of", merged, "router", "");
        merged.into_iter().chain(dropped_subnets(self.subnets.len()))
    }
}

/// The note on subnets that a map lists as if they were stations.
pub(super) fn dropped_subnets(count: usize) -> Option<String> {
    tally("dropped", count, "subnet", "that stations only announce")
}
