#!/usr/bin/env bash
# Builds the Python extension, and runs pytest with these arguments. tests/run.sh calls it.
set -euo pipefail
cd "$(dirname "$0")/.."
source tests/venv.sh

# With --tests, this reuses the library that `cargo test` built. The wheel's has no window.
cargo build --locked --workspace --lib --tests
built=${CARGO_TARGET_DIR:-target}/debug
case $OSTYPE in
    darwin*) library=lib_native.dylib module=_native.abi3.so ;;
    msys* | cygwin*) library=_native.dll module=_native.pyd ;;
    *) library=lib_native.so module=_native.abi3.so ;;
esac
# A running Python may have the old file mapped, so that is replaced and not written over.
rm -f "python/polyfield/$module"
cp "$built/$library" "python/polyfield/$module"

[[ -n ${XDG_RUNTIME_DIR:-} ]] || export NODEVICE_SELECT=1
cd python
"$python" -m pytest -q "$@"
