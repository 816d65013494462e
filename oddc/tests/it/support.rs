//! A folder to run the command in.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

pub(crate) const ODDC: &str = env!("CARGO_BIN_EXE_oddc");

pub(crate) struct Desk(tempfile::TempDir);

#[derive(Debug)]
pub(crate) struct Ran {
    pub(crate) status: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Desk {
    pub(crate) fn with(files: &[(&str, &str)]) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| desk.write(name, text));
        desk
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Puts the built-in `tei-dict` into the cache as `tei:current`, since the tests have no network.
    pub(crate) fn cache_stand_in_for_tei(&self) {
        let name = "323f80509f276222-ps---www.tei-c.org-Vault-P5-current-xml-tei-odd-p5subset.xml";
        self.write(
            &format!(".cache/{name}"),
            include_str!("../../../odd-compiler/builtin/tei-dict.odd"),
        );
    }

    /// The names in a folder, sorted.
    pub(crate) fn list(&self, name: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(name)).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// Runs `oddc` with these words, and never on the network.
    pub(crate) fn oddc(&self, words: &str) -> Ran {
        self.piped(words, "")
    }

    pub(crate) fn piped(&self, words: &str, input: &str) -> Ran {
        self.run(Command::new(ODDC).args(words.split(' ')), input)
    }

    /// Runs a script that finds `oddc` on its path.
    #[cfg(unix)]
    pub(crate) fn shell(&self, script: &str) -> Ran {
        let path = std::env::var_os("PATH").unwrap();
        let folders = std::path::Path::new(ODDC)
            .parent()
            .map(PathBuf::from)
            .into_iter()
            .chain(std::env::split_paths(&path));
        self.run(
            Command::new("sh")
                .args(["-ec", script])
                .env("PATH", std::env::join_paths(folders).unwrap()),
            "",
        )
    }

    pub(crate) fn run(&self, command: &mut Command, input: &str) -> Ran {
        command
            .current_dir(self.0.path())
            .env("ODDC_OFFLINE", "1")
            .env("ODDC_CACHE", self.path(".cache"));
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        // The command may have ended already.
        _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        let text = |bytes| {
            String::from_utf8(bytes)
                .unwrap()
                .replace(std::path::MAIN_SEPARATOR, "/")
        };
        Ran {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Ran {
    /// Asserts the exit status, and that each of `words` was printed.
    #[track_caller]
    pub(crate) fn ends(self, status: i32, words: &[&str]) -> Self {
        assert_eq!(self.status, Some(status), "{self:#?}");
        for word in words {
            assert!(
                self.stdout.contains(word) || self.stderr.contains(word),
                "no `{word}` in {self:#?}"
            );
        }
        self
    }
}
