//! Reads the configuration of a service, says what it holds, and prints it with some changes. Its
//! comments and its layout stay.
//!
//! `cargo run --example config examples/config/config.xml`

use std::error::Error;

use schema::choices::StorageChoice;
use schema::prelude::*;

/// What `odd_compiler::Build` makes of `config.rnc`. Your own crate would call that in its build
/// script, and include the file from `OUT_DIR`.
pub mod schema {
    include!("generated.rs");
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: config FILE.xml")?;
    let mut config = schema::parse(Input::open(path)?)?;
    eprintln!("before: {}", summary(&config));

    upgrade(&mut config)?;
    eprintln!("after: {}", summary(&config));

    config.write_to(std::io::stdout())?;
    Ok(())
}

fn summary(config: &Config) -> String {
    let server = config.server();
    let host: &str = server.host_value();
    let port: u16 = server.port_value();
    let workers: Option<u8> = server.workers_value();

    let storage = match config.storage().choice() {
        StorageChoice::Directory(directory) => directory.value(),
        StorageChoice::Database(database) => database.url_value(),
    };

    let is_editor = |user: &&User| user.role_values().any(|role| role == RoleValue::Editor);
    let editors: Vec<_> = config.users().filter(is_editor).map(User::name).collect();

    format!("{host}:{port}, workers: {workers:?}, data in {storage}, editors: {editors:?}")
}

/// Moves the service to a port that needs no privileges, and its data to a database.
fn upgrade(config: &mut Config) -> Result<(), schema::Error> {
    let server = config.server_mut();
    if server.port_value() < 1024 {
        server.set_port_value(8080);
    }
    server.set_workers_value(4);

    let database = Database::new(Url::new("postgres://localhost/dictionary"));
    config.storage_mut().set_child(database)?;

    config.insert_in_order(User::new("grace", Role::new(RoleValue::Editor)))?;
    config.set_child(Logging::new(Level::new(LevelValue::Warning)))?;
    Ok(())
}

#[test]
fn changes_values_and_keeps_the_layout() -> Result<(), Box<dyn Error>> {
    let mut config = schema::parse(Input::text(include_str!("config.xml")))?;
    assert_eq!(
        summary(&config),
        r#"dictionary.example.org:80, workers: None, data in /var/lib/dictionary, editors: ["ada"]"#
    );

    upgrade(&mut config)?;
    let expected = r#"<config>
  <server>
    <host>dictionary.example.org</host>
    <port>8080</port> <!-- Below 1024, so it needs root. -->
    <workers>4</workers>
  </server>
  <storage>
    <database>
      <url>postgres://localhost/dictionary</url>
    </database>
  </storage>
  <logging>
    <level>warning</level>
  </logging>
  <!-- Ask Ada before you add anyone. -->
  <user name="ada">
    <role>reader</role>
    <role>editor</role>
  </user>
  <user name="grace">
    <role>editor</role>
  </user>
</config>"#;
    assert_eq!(config.root().to_xml()?, expected);
    Ok(())
}
