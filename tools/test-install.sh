# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash disable=SC2154
# ./run test-install

prepare dpkg-dev file python3-venv "${command_packages[@]}" "${test_packages[@]}"
cd "$root" || exit
exec "$python" -m pytest --quiet tests/installs.py "$@"
