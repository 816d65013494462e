//! Runs the commands in the manual, page by page, in a copy of `docs/examples`.
//!
//! An `sh` block must succeed. In a `console run` block, each `$ command` must print what follows it.
//! A `diff FILE` block is an edit: the text after `-` becomes the text after `+`.

use std::fs;
use std::path::Path;

use crate::support::Desk;

/// Each fenced block with its info string.
fn blocks(page: &str) -> Vec<(&str, String)> {
    let (mut blocks, mut lines) = (Vec::new(), page.lines());
    while let Some(opening) = lines.find(|line| line.starts_with("```")) {
        let info = opening.trim_start_matches('`');
        let fence = &opening[..opening.len() - info.len()];
        blocks.push((
            info,
            lines
                .by_ref()
                .take_while(|line| *line != fence)
                .flat_map(|line| [line, "\n"])
                .collect(),
        ));
    }
    blocks
}

fn edit(desk: &Desk, file: &str, block: &str) {
    let marked = |mark| {
        block
            .lines()
            .filter_map(|line| line.strip_prefix(mark))
            .collect::<Vec<_>>()
            .join("\n")
    };
    let text = desk.read(file);

    assert_eq!(
        text.matches(&marked('-')).count(),
        1,
        "{file} must have this once:\n{block}"
    );
    desk.write(file, text.replace(&marked('-'), &marked('+')));
}

#[test]
fn its_commands_do_what_it_says() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let docs = fs::read_dir(root.join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut commands = 0;
    for page in docs
        .filter(|path| path.extension().is_some_and(|it| it == "md"))
        .chain([root.join("README.md")])
    {
        let (desk, text) = (Desk::with(&[]), fs::read_to_string(&page).unwrap());
        let examples = root.join("docs/examples");
        for file in walkdir::WalkDir::new(&examples)
            .into_iter()
            .map(Result::unwrap)
            .filter(|it| it.path().is_file())
        {
            desk.write(
                file.path()
                    .strip_prefix(&examples)
                    .unwrap()
                    .to_str()
                    .unwrap(),
                fs::read(file.path()).unwrap(),
            );
        }
        desk.cache_stand_in_for_tei();

        for (info, block) in blocks(&text) {
            if let Some(file) = info.strip_prefix("diff ") {
                edit(&desk, file, &block);
            }
            if info == "sh" {
                let ran = desk.shell(&block);
                assert_eq!(
                    ran.status,
                    Some(0),
                    "{}:\n{block}\n{}{}",
                    page.display(),
                    ran.stdout,
                    ran.stderr
                );
                commands += 1;
            }
            for exchange in format!("\n{block}")
                .split("\n$ ")
                .skip(1)
                .filter(|_| info == "console run")
            {
                let (command, expected) = exchange.split_once('\n').unwrap_or((exchange, ""));
                let ran = desk.shell(&format!("exec 2>&1; {command}"));
                assert_eq!(
                    ran.stdout.trim_end(),
                    expected.trim_end(),
                    "{}: {command}",
                    page.display()
                );
                commands += 1;
            }
        }
    }
    assert!(commands >= 10, "only {commands} blocks were found");
}
