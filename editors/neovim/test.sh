#!/bin/sh
# Tests portent.lua in a headless Neovim. PORTENT_BIN names the server, by default the debug build.
set -eu

here=$(cd "$(dirname "$0")" && pwd)
server=$(realpath -e "${PORTENT_BIN:-$here/../../target/debug/portent}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
ln -s "$server" "$work/portent"
cp "$here/../vscode/walkthrough/Ring.java" "$here/portent.lua" "$here/test.lua" "$work"
cd "$work"
PATH=$work:$PATH XDG_CACHE_HOME=$work XDG_STATE_HOME=$work timeout 400 \
    nvim --headless --clean -n --cmd 'luafile portent.lua' Ring.java -c 'luafile test.lua' -c 'cquit 1' </dev/null
