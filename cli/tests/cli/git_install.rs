//! `pleach git install` and `uninstall`.

use std::fs;

use crate::repository::{Repository, SAME_LINE};
use crate::support::{PLEACH, Run, Sandbox};

#[test]
fn installing_twice_changes_nothing_and_uninstalling_restores_everything() {
    let repository = Repository::new();
    repository.write(".git/info/attributes", "*.svg merge=binary");
    let state = || [".git/config", ".git/info/attributes"].map(|file| repository.read(file));
    let before = state();
    repository
        .pleach(&["git", "install"])
        .exits(0)
        .says("set merge.pleach.driver")
        .says("attributes");
    let installed = state();
    repository.pleach(&["git", "install"]).exits(0).says("nothing changed");
    assert_eq!(state(), installed);
    assert_eq!(
        repository.git("check-attr merge a.xml a.svg"),
        "a.xml: merge: pleach\na.svg: merge: binary\n"
    );
    repository.pleach(&["git", "uninstall"]).exits(0).says("removed merge.pleach.driver");
    assert_eq!(state(), before);
    repository.pleach(&["git", "uninstall"]).exits(0).says("nothing changed");
}

#[test]
fn a_tracked_file_keeps_the_attributes_that_the_project_gives_it() {
    let repository = Repository::new();
    repository.write(".gitattributes", "logs/* merge=union -diff\n");
    repository.commit("logs/[é] \"1\".xml", "<r/>");
    for message in ["kept the merge attribute of logs/", "nothing changed"] {
        repository.pleach(&["git", "install"]).exits(0).says(message);
        let found = repository
            .run("git", &["check-attr", "merge", "diff", "--", "logs/[é] \"1\".xml"])
            .stdout;
        assert!(found.contains("merge: union") && found.contains("diff: unset"), "{found}");
    }
}

#[test]
fn a_global_installation_serves_every_repository() {
    let repository = Repository::new();
    repository.pleach(&["git", "install", "--global", "--no-diff"]).exits(0);
    repository.diverge("doc.xml", &SAME_LINE);
    repository.git("merge topic");
    assert!(repository.git("diff HEAD^ HEAD").starts_with("diff --git"));
    repository.pleach(&["git", "uninstall", "--global"]).exits(0);
    assert_eq!(fs::read_to_string(repository.home().join(".gitconfig")).unwrap(), "");
    assert!(!repository.home().join(".config/git/attributes").exists());
}

#[test]
fn a_global_installation_uses_the_attributes_file_that_is_configured() {
    let repository = Repository::new();
    repository.git("config --global core.attributesFile ~/mine");
    repository.pleach(&["git", "install", "--global"]).exits(0).says("mine");
    assert_eq!(repository.git("check-attr merge a.xml"), "a.xml: merge: pleach\n");
}

#[test]
fn shared_file_types_go_to_the_top_of_the_working_tree() {
    let repository = Repository::new();
    repository.write(".gitattributes", "* text=auto\r\n").write("inner/file", "");
    let mut install = repository.command(PLEACH);
    Run::of(install.args(["git", "install", "--shared"]).current_dir(repository.path("inner")))
        .exits(0);
    let attributes = repository.read(".gitattributes");
    assert!(
        attributes.contains("*.xml merge=pleach diff=pleach\r\n")
            && attributes.ends_with("* text=auto\r\n")
    );
}

#[test]
fn outside_a_repository_it_says_what_to_do() {
    Sandbox::new()
        .pleach(&["git", "install"])
        .exits(2)
        .says("not a git repository")
        .says("--global");
}
