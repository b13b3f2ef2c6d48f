#!/usr/bin/env bash
# Runs all the tests, after installing what they need: a Vulkan driver, a virtual X server, and
# Python packages in target/venv. With arguments, it runs only `cargo test` with those.
set -euo pipefail
cd "$(dirname "$0")/.."

packages=(mesa-vulkan-drivers libvulkan1 xvfb xdotool libxkbcommon-x11-0 libxcursor1 libxi6 libx11-xcb1)
python3 -c 'import ensurepip' 2>/dev/null || packages+=(python3-venv)

if command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; then
    missing=()
    for package in "${packages[@]}"; do
        status=$(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null || true)
        [[ $status == installed* ]] || missing+=("$package")
    done
    if ((${#missing[@]})); then
        echo "Installing ${missing[*]}" >&2
        as_root=(env DEBIAN_FRONTEND=noninteractive)
        [[ $EUID == 0 ]] || as_root=(sudo "${as_root[@]}")
        "${as_root[@]}" apt-get update -qq
        "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}"
    fi
else
    cat >&2 <<'END'
This is not Debian or Ubuntu, so nothing is installed for you. The tests need:
  - a Vulkan, Metal or DX12 adapter. Mesa's software Vulkan will do:
    mesa-vulkan-drivers on Fedora, vulkan-swrast on Arch.
  - on Linux, for the window's test: Xvfb, xdotool and libxkbcommon-x11.
  - Python 3.10 or later, with venv.
END
fi

# With no desktop session, Mesa's device-selection layer only prints false errors.
[[ -n ${XDG_RUNTIME_DIR:-} ]] || export NODEVICE_SELECT=1

# Every command has --workspace, which gives the dependencies the same features, so they build once.
cargo test --locked --workspace "$@"
(($# == 0)) || exit 0
tests/python.sh
