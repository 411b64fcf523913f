# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash disable=SC2154
# ./run test-conda [PYTEST ARGS]

if ! uses_conda; then
    conda=$(command -v micromamba || command -v mamba || command -v conda) || {
        echo "./run: test-conda needs micromamba, mamba or conda on PATH" >&2
        exit 1
    }
    environment=${VITERBI_CONDA_PREFIX:-$build/conda}
    if ! cmp -s "$root/environment.yml" "$environment/environment.yml"; then
        echo "Making a conda environment of about 4 GB in $environment" >&2
        verb=(create --yes)
        if [[ -d $environment/conda-meta ]]; then
            verb=(update)
        fi
        quietly "$conda" env "${verb[@]}" --prefix "$environment" --file "$root/environment.yml"
        cp "$root/environment.yml" "$environment"
    fi
    exec "$conda" run --prefix "$environment" "$root/run" test-conda "$@"
fi

"$root/run" test --quiet "$@"
if (($# == 0)); then
    "$root/run" test-install
fi
