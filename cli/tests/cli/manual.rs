//! Completions and manual pages.

use crate::support::Sandbox;

#[test]
fn completions_know_the_flags_of_nested_commands() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = Sandbox::new().pleach(&["completions", shell]).exits(0).stdout;
        assert!(script.contains("marker-size") && script.contains("max-count"), "{shell}");
    }
}

#[test]
fn each_command_has_a_manual_page() {
    let sandbox = Sandbox::new();
    assert!(sandbox.pleach(&["man"]).exits(0).stdout.contains(".TH pleach 1"));
    sandbox.pleach(&["man", "-o", "man1"]).exits(0);
    assert!(sandbox.read("man1/pleach-git-replay.1").contains(r"max\-count"));
}
