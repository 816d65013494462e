# The hooks check the whole project, and are given no file names. A changed file may be a chapter
# that is valid only within its book, a file that oddc.toml leaves out, or a schema on which every
# document depends. They run always, since pre-commit would not count a deleted file as a change.
# For those who pass names all the same, `require_serial` keeps them in one run.

- id: oddc-validate
  name: oddc validate
  description: Check the project's documents. pre-commit builds oddc, which needs Rust.
  entry: oddc validate
  language: python
  pass_filenames: false
  always_run: true
  require_serial: true

- id: oddc-check
  name: oddc check
  description: Check the project's schemas. pre-commit builds oddc, which needs Rust.
  entry: oddc check
  language: python
  pass_filenames: false
  always_run: true
  require_serial: true

- id: oddc-validate-system
  name: oddc validate
  description: Check the project's documents with the oddc that is on the PATH.
  entry: oddc validate
  language: system
  pass_filenames: false
  always_run: true
  require_serial: true

- id: oddc-check-system
  name: oddc check
  description: Check the project's schemas with the oddc that is on the PATH.
  entry: oddc check
  language: system
  pass_filenames: false
  always_run: true
  require_serial: true
