# Sourced by each script, whose arguments are: pdbio's version, study, threads, output folder, input folders, others.
# The script then works in a folder that becomes the output only if it ends well. Programs see short relative names,
# since several of them break on a space in a path.
set -euo pipefail
version=$1 study=$2 threads=$3 output=$4
shift 4
arguments=("$@")
export OMP_NUM_THREADS=$threads FSLOUTPUTTYPE=NIFTI_GZ
# Under conda, a host's FSLDIR would lend another version's scripts and templates to the environment's programs.
if [ -n "${CONDA_PREFIX:-}" ] && { [ -z "${FSLDIR:-}" ] || [ -x "$CONDA_PREFIX/bin/flirt" ]; }; then
    export FSLDIR=$CONDA_PREFIX PATH=$CONDA_PREFIX/bin:$PATH
fi

top=$PWD
work=$top/$(dirname "$output")/.$(basename "$output").partial
receipt=.snakemake/pdbio/made/$output.txt
cause="" before_finish=true
# Jobs that share the cache of MATLAB's runtime lock each other out or damage it.
export MCR_CACHE_ROOT=$work/.matlab
# What a program says when the machine or the installation is at fault, and not the scan.
broken_machine='no space left|disk quota|read-only file|input/output error|stale file|permission denied'
broken_machine+='|cannot allocate|out of memory|bad_alloc|MemoryError|ResourceExhausted|Killed|too many open files'
broken_machine+='|command not found|shared librar|GLIBC|illegal instruction|licen[cs]e.*(not found|invalid|expired)'
broken_machine+='|invalid.*licen[cs]e|No MCR folder|unrecognized (option|flag)|flag .* unrecognized|unknown option'

# The suites have no common flag for their versions, so each program is also known by its checksum.
write_receipt() {
    echo "rule $(basename "$0" .sh)"
    echo "pdbio $version"
    for name in $(sed -n 's/^# Programs: //p' "$0"); do
        if path=$(command -v "$name"); then echo "program $name cksum $(cksum < "$path")"; fi
    done
    case $(basename "$0") in
        fsl_*) stamp=${FSLDIR:-}/etc/fslversion suite=FSL ;;
        recon_*) stamp=${FREESURFER_HOME:-}/build-stamp.txt suite=FreeSurfer ;;
        *) stamp="" ;;
    esac
    if [ -n "${build:-}" ]; then
        echo "program $suite $build"
    elif [ -f "$stamp" ]; then
        echo "program $suite $(head -n 1 "$stamp")"
    fi
    for argument in "${arguments[@]}"; do
        case $argument in results/*/scans/*) echo "input $argument" ;; esac
    done
}

finish() {
    status=$?
    cd "$top"
    $before_finish
    if [ "$status" = 0 ]; then
        rm -rf "$MCR_CACHE_ROOT" "$work/.said"
        find "$work" -maxdepth 1 -type l -delete
        rm -rf "$output"
        mv "$work" "$output"
        mkdir -p "$(dirname "$receipt")"
        write_receipt > "$receipt"
    else
        echo "pdbio: error: study $study: $output: ${cause:-${program:-the script} failed with status $status}"
    fi
}

# The last program's failure costs only this scan, unless what it said points to the machine.
give_up() {
    if tail -n 40 .said | grep -qiE "$broken_machine"; then cause="$program $1"; exit 1; fi
    echo -n "$program failed on this scan; it $1, and logs/$study/$(basename "$0" .sh) has its words" > rejected.txt
    exit 0
}

run() {
    program=$1
    echo "$(date +%T) $*"
    "$@" 2>&1 | tee .said && return
    local statuses=("${PIPESTATUS[@]}")
    # A program that cannot start, or that is stopped from outside, says nothing of the scan. One that crashes may.
    case ${statuses[1]}-${statuses[0]} in
        0-134 | 0-136 | 0-139 | 0-255 | 0-? | 0-?? | 0-1[01]? | 0-12[0-3]) give_up "ended with status ${statuses[0]}" ;;
    esac
    cause="$program failed with status ${statuses[0]}"
    exit 1
}

# Some programs report success whatever happened.
expect() {
    for file in "$@"; do
        [ -s "$file" ] || give_up "left no $file"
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
