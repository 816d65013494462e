name: oddc
description: Validate XML against an ODD, RELAX NG or Schematron, and annotate the lines at fault
branding:
  icon: check-circle
  color: blue

inputs:
  command:
    description: "`validate` for documents, `check` for schemas, or `none` to put oddc on the PATH only"
    default: validate
  paths:
    description: Files, folders or patterns, one to a line. Without any, oddc.toml says
    default: ""
  schema:
    description: The schemas, one to a line. Without any, oddc.toml or each document says
    default: ""
  flags:
    description: Further flags, with spaces or line ends between them, such as `--deny-warnings`
    default: ""
  working-directory:
    description: The folder to run in
    default: .

# The scripts get every value as a variable. One that is pasted into a script could run as a command.
runs:
  using: composite
  steps:
    - name: Install oddc
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/.github/action/install.sh"
      env:
        ACTION_REPOSITORY: ${{ github.action_repository }}
        ACTION_REF: ${{ github.action_ref }}

    - name: Run oddc
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/.github/action/run.sh"
      env:
        INPUT_COMMAND: ${{ inputs.command }}
        INPUT_PATHS: ${{ inputs.paths }}
        INPUT_SCHEMA: ${{ inputs.schema }}
        INPUT_FLAGS: ${{ inputs.flags }}
        INPUT_WORKING_DIRECTORY: ${{ inputs.working-directory }}
