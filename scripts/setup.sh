# Sourced by the other scripts. Installs what is missing, says so, and does nothing the next time.
# shellcheck shell=bash

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
VENV=$ROOT/.venv
PYTHON=${PYTHON:-python3}

# Mesa draws on the CPU where there is no GPU; EGL needs no display, and GLX serves the viewer.
DRAWING_PACKAGES=(libegl1 libgl1 libgl1-mesa-dri libegl-mesa0 libglx-mesa0)

system_packages() {
    if ! command -v apt-get >/dev/null; then
        [ "$(uname)" != Linux ] || echo "This is not Debian; install your system's forms of: $*" >&2
        return 0
    fi
    local missing=() package as_root=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing Debian packages: ${missing[*]}" >&2
    if [ "$(id -u)" != 0 ]; then
        command -v sudo >/dev/null || { echo "That needs root, and there is no sudo. Install them first." >&2; exit 1; }
        as_root=(sudo)
    fi
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Takes the name of an extra in pyproject.toml.
python_environment() {
    "$PYTHON" -c 'import ensurepip' 2>/dev/null || system_packages python3 python3-venv ca-certificates
    if ! "$PYTHON" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
        echo "proc needs Python 3.11 or later. Name one with PYTHON=/path/to/python." >&2
        exit 1
    fi
    local stamp=$VENV/installed-$1
    cmp -s "$ROOT/pyproject.toml" "$stamp" && return 0
    echo "Installing proc and its Python packages into $VENV" >&2
    [ -x "$VENV/bin/pip" ] || "$PYTHON" -m venv "$VENV"
    "$VENV/bin/pip" install --quiet --disable-pip-version-check --editable "${ROOT}[$1]" >&2
    cp "$ROOT/pyproject.toml" "$stamp"
}
