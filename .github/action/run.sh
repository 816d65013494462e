#!/usr/bin/env bash
# Runs oddc with the action's inputs. It keeps to bash 3.2, which is what macOS has.
set -euo pipefail

case $INPUT_COMMAND in
    validate | check) arguments=("$INPUT_COMMAND" --format github) ;;
    none) exit 0 ;;
    *)
        echo "::error title=oddc::The input 'command' must be validate, check or none."
        exit 2
        ;;
esac

# Adds an argument for each line of $2 that is not blank, with $1 before it.
add_lines() {
    local line
    while read -r line; do
        if [ -n "$line" ]; then
            arguments+=("$1$line")
        fi
    done <<< "${2//$'\r'/}"
}

add_lines "" "$(tr -s ' \t' '\n' <<< "$INPUT_FLAGS")"

# What `check` looks at is the schema, so it takes that under either name.
if [ "$INPUT_COMMAND" = validate ]; then
    add_lines --schema= "$INPUT_SCHEMA"
    arguments+=(--)
else
    arguments+=(--)
    add_lines "" "$INPUT_SCHEMA"
fi
add_lines "" "$INPUT_PATHS"

cd -- "${INPUT_WORKING_DIRECTORY:-.}"
exec oddc "${arguments[@]}"
