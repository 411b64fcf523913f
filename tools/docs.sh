# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash disable=SC2154
# ./run docs

prepare "${command_packages[@]}" furo python3-myst-parser python3-sphinx
site=$build/docs
rm -rf "$site" # or Sphinx would not warn again about a page that has not changed
"$python" -m sphinx -q -W --keep-going -c "$root/docs" "$root" "$site"
cp "$site/README.html" "$site/index.html"
echo "The manual is in ${site#"$PWD"/}/index.html"
