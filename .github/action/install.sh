#!/usr/bin/env bash
# Puts oddc on the PATH of the later steps. It is that of the release which the workflow names after
# the `@`. If that is no release, or has no archive for this machine, oddc is built.
set -euo pipefail

# A job may use the action several times, and at several versions.
version=$(printf %s "$GITHUB_ACTION_PATH" | cksum | cut -d ' ' -f 1)
folder=$RUNNER_TEMP/oddc-$version

# The release workflow gives the archives these names.
archive=oddc-$RUNNER_OS-$RUNNER_ARCH.tar.gz
unpack=(tar -xzf)
if [ "$RUNNER_OS" = Windows ]; then
    archive=oddc-$RUNNER_OS-$RUNNER_ARCH.zip
    unpack=(unzip -qo)
fi

download() {
    # An action that is used by its path has no repository.
    [ -n "$ACTION_REPOSITORY" ] || return 1

    local url=$GITHUB_SERVER_URL/$ACTION_REPOSITORY/releases/download/$ACTION_REF/$archive
    curl --fail --silent --show-error --location --retry 3 --output "$archive" "$url" &&
        "${unpack[@]}" "$archive"
}

build() {
    if ! command -v cargo > /dev/null; then
        echo "::error title=oddc::No release of oddc fits, and there is no Rust to build it with. Name a release after the @, or install Rust in an earlier step."
        exit 2
    fi

    echo "No release of oddc fits, so it is built. That takes some minutes."
    cd "$GITHUB_ACTION_PATH"
    cargo install --locked --force --path oddc --root "$folder" --target-dir "$folder/target"
}

mkdir -p "$folder/bin"
cd "$folder/bin"

if [ ! -e "$folder/installed" ]; then
    if ! download; then
        build
    fi
    touch "$folder/installed"
fi
echo "$folder/bin" >> "$GITHUB_PATH"
