# Sourced by each script, whose arguments are: study, threads, output folder, input folders, anything else.
# The script then works in a folder that becomes the output only if it ends well. Programs see short relative names,
# since several of them break on a space in a path.
set -euo pipefail
study=$1 threads=$2 output=$3
shift 3
export OMP_NUM_THREADS=$threads FSLOUTPUTTYPE=NIFTI_GZ
if [ -z "${FSLDIR:-}" ] && [ -n "${CONDA_PREFIX:-}" ]; then export FSLDIR=$CONDA_PREFIX; fi

top=$PWD
work=$top/$(dirname "$output")/.$(basename "$output").partial
cause=""

finish() {
    status=$?
    cd "$top"
    if [ "$status" = 0 ]; then
        find "$work" -maxdepth 1 -type l -delete
        rm -rf "$output"
        mv "$work" "$output"
    else
        echo "pdbio: error: study $study: $output: ${cause:-${program:-the script} failed with status $status}"
    fi
}

run() {
    program=$1
    echo "$(date +%T) $*"
    "$@"
}

# Some programs report success whatever happened.
expect() {
    for file in "$@"; do
        [ -s "$file" ] || { cause="$program left no $file"; exit 1; }
    done
}

# Link an input folder's file into the working folder.
take() {
    ln -s "$top/$1/$2" "${3:-$2}"
}

# A scan that an earlier step rejected goes no further.
pass_on_rejection() {
    for folder in "$@"; do
        if [ -f "$top/$folder/rejected.txt" ]; then cp "$top/$folder/rejected.txt" .; exit 0; fi
    done
}

rm -rf "$work"
mkdir -p "$work"
trap finish EXIT
trap 'exit 143' TERM INT
cd "$work"
