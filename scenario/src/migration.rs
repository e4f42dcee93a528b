//! What a scenario needs in order to repeat, if a release saved it before there was
//! `protocol.adaptive`.

use super::Scenario;
use slotmesh_proto::Protocol;
use slotmesh_topology::read::{self, Format};
use slotmesh_topology::text;
use toml::de::DeTable;

/// slotmesh saves every key, and no person writes all of these.
const SAVED: [&str; 5] = ["name", "channels", "memory", "max_strength", "coarsen"];

impl Scenario {
    fn is_from_earlier_release(&self) -> bool {
        let is_saved = |table: &DeTable<'_>| {
            let protocol = table.get("protocol")?.get_ref();
            let has = |key| protocol.get(key).is_some();
            Some(table.contains_key("format") && SAVED.into_iter().all(has) && !has("adaptive"))
        };
        let text = self.source.as_ref().map_or("", |source| &source.text);
        text.contains("max_strength")
            && DeTable::parse(text).is_ok_and(|it| is_saved(it.get_ref()) == Some(true))
    }

    /// Call it once the path of its topology file is known.
    pub(super) fn migrated(mut self) -> Self {
        if self.is_from_earlier_release() {
            self.protocol.adaptive = false;
            if self.has_unproven_edge_list() {
                self.topology.format = Some(Format::Edges);
            }
        }
        self
    }

    /// Those releases took a table for an edge list without the evidence that is asked for now.
    fn has_unproven_edge_list(&self) -> bool {
        let (network, mut options) = (&self.topology, read::Options::default());
        let lists_links =
            network.format.is_none() && network.range.is_none() && self.radio.is_none();
        // A pipe is no saved copy, and would be empty when the run reads it.
        let file = network.file.as_ref().filter(|path| lists_links && path.is_file());
        let Some(path) = file else { return false };
        let Ok(bytes) = text::read_bytes(path) else { return false };
        options.all_links = network.all_links;
        read::parse(path, &bytes, &options).is_err() && {
            options.trusts_edge_lists = true;
            read::parse(path, &bytes, &options).is_ok()
        }
    }

    pub(super) fn migration_note(&self) -> Option<String> {
        let note = "an earlier release saved this scenario, so claim follows neither demand nor \
                    motion; set `protocol.adaptive = true` to have it do so";
        let matters = self.protocol.name == Protocol::Claim && !self.protocol.adaptive;
        (matters && self.is_from_earlier_release()).then(|| note.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Write;
    use std::os::fd::AsRawFd;

    #[test]
    fn an_earlier_scenario_leaves_a_pipe_for_the_run_to_read() {
        let (reader, mut writer) = std::io::pipe().unwrap();
        writer.write_all(b"a b\nb c\n").unwrap();
        drop(writer);
        let mut scenario = Scenario::default();
        scenario.topology.file = Some(format!("/dev/fd/{}", reader.as_raw_fd()).into());
        let earlier = scenario.to_toml().unwrap().replace("adaptive = true\n", "");
        let scenario = Scenario::parse(&earlier).unwrap();
        assert!(!scenario.protocol.adaptive);
        assert_eq!(scenario.topology.build(1, None).unwrap().0.names.len(), 3);
    }
}
