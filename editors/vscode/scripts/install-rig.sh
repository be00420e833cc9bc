#!/bin/sh
# Installs code-server, which is VS Code's own workbench served to a browser, for the end-to-end test.
set -eu

code_server=code-server@4.139.1
node=node-linux-$(node -p process.arch)@24.24.0
rig=$(cd "$(dirname "$0")/../../.." && pwd)/.tools/vscode-rig

[ "$(cat "$rig/installed" 2>/dev/null)" = "$code_server $node" ] && exit 0
rm -rf "$rig"
mkdir -p "$rig"
cd "$rig"
echo '{"private":true}' > package.json
# code-server's own install script takes minutes to compile modules that the test does not use.
npm install --ignore-scripts --no-audit --no-fund --loglevel error "$code_server" "$node"
export npm_config_nodedir="$rig/node_modules/${node%@*}"
export PATH="$npm_config_nodedir/bin:$PATH"
cd node_modules/code-server/lib/vscode
npm install --omit=dev --ignore-scripts --no-audit --no-fund --loglevel error
npm rebuild --loglevel error @vscode/spdlog @vscode/native-watchdog
echo "$code_server $node" > "$rig/installed"
