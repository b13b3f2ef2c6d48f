# Sets $python to the interpreter of target/venv, after installing python/requirements-dev.txt there.
# Source it from the repository's root.

venv=$PWD/target/venv
[[ $OSTYPE == msys* || $OSTYPE == cygwin* ]] && python=$venv/Scripts/python || python=$venv/bin/python

if ! cmp -s python/requirements-dev.txt "$venv/installed.txt"; then
    echo "Installing python/requirements-dev.txt in target/venv" >&2
    python3 -m venv --clear "$venv"
    "$python" -m pip install -q --no-compile -r python/requirements-dev.txt
    cp python/requirements-dev.txt "$venv/installed.txt"
fi
