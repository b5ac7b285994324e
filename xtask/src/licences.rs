//! The licences of the crates that are built into the plugin and the command.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use cargo_metadata::{DependencyKind, Metadata, MetadataCommand, Package};
use walkdir::WalkDir;

use crate::workspace::{cargo, output};

const SHIPPED: [&str; 2] = ["bowerbird", "bowerbird-plugin"];

/// A list of the crates, then each distinct licence text with the crates that carry it.
pub fn collect() -> Result<String> {
    let about_cargo = output(&mut cargo("-vV"))?;
    let host = about_cargo.lines().find_map(|line| line.strip_prefix("host: ")).context("Cargo names no host")?;
    let metadata = MetadataCommand::new().other_options(["--filter-platform".into(), host.into()]).exec()?;
    let mut page = "Bowerbird is built with these Rust crates, unchanged. Each one's source is published under its \
                    name and version.\nA crate that ships no licence text is under the usual text of the licence it names, \
                    and its copyright is its authors'.\n\n"
        .to_owned();
    let mut texts: BTreeMap<String, BTreeSet<&str>> = BTreeMap::new();
    for package in shipped(&metadata)? {
        let [licence, home] = [&package.license, &package.repository].map(|it| it.as_deref().unwrap_or("not stated"));
        writeln!(page, "{} {}: {licence}; {home}", package.name, package.version)?;
        let folder = package.manifest_path.parent().context("a crate with no folder")?;
        for entry in WalkDir::new(folder).max_depth(2).into_iter().flatten().filter(|entry| is_licence(entry.path())) {
            let text = String::from_utf8_lossy(&fs::read(entry.path())?).trim().replace("\r\n", "\n");
            texts.entry(text).or_default().insert(&package.name);
        }
    }
    for (text, crates) in texts {
        writeln!(page, "\n{}\n{}\n\n{text}", "=".repeat(80), Vec::from_iter(crates).join(", "))?;
    }
    Ok(page)
}

/// By name, without the workspace's own.
fn shipped(metadata: &Metadata) -> Result<Vec<&Package>> {
    let graph = metadata.resolve.as_ref().context("Cargo resolved no dependencies")?;
    let roots = metadata.workspace_packages().into_iter().filter(|package| SHIPPED.contains(&package.name.as_str()));
    let (mut waiting, mut seen) = (Vec::from_iter(roots.map(|package| &package.id)), BTreeSet::new());
    while let Some(id) = waiting.pop() {
        if seen.insert(id) {
            let linked =
                graph[id].deps.iter().filter(|it| it.dep_kinds.iter().any(|it| it.kind == DependencyKind::Normal));
            waiting.extend(linked.map(|dependency| &dependency.pkg));
        }
    }
    let mut packages: Vec<_> = seen.into_iter().map(|id| &metadata[id]).filter(|it| it.source.is_some()).collect();
    packages.sort_by_key(|package| (&package.name, &package.version));
    Ok(packages)
}

/// The fonts that egui brings keep theirs as text files beside them.
fn is_licence(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_named_so = ["licen", "copying", "copyright", "notice", "unlicense"].iter().any(|it| name.starts_with(it));
    let is_of_a_font = name.ends_with(".txt") && path.parent().is_some_and(|folder| folder.ends_with("fonts"));
    path.is_file() && !name.ends_with(".rs") && (is_named_so || is_of_a_font)
}
