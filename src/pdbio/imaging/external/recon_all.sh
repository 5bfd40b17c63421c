# FreeSurfer's parcellation. Its subject folder outlives the job, so a new try goes on from what is there.
# Programs: recon-all mri_convert
source "$(dirname "$0")/common.sh"
raw=$1 subject=$3 edited=$5 host_build=$6
export SUBJECTS_DIR=$top/$2 FS_LICENSE=$4
shift 6
pass_on_rejection "$raw"
own=$SUBJECTS_DIR/$subject
mkdir -p "$SUBJECTS_DIR"

build=$(recon-all -version | tail -n 1)
major=$(grep -oE '(^|[-v ])[0-9]+\.[0-9]+\.[0-9]+' <<< "$build" | head -n 1 | tr -dc '0-9.' | cut -d . -f 1 || true)
if [ "${major:-99}" -lt 6 ]; then cause="FreeSurfer 6 or later is needed, and this is $build"; exit 1; fi

# FreeSurfer stops at a field of view over 256 mm, unless it may crop that.
field_mm=$(sed -n 's/.*"t1_field_mm": \([0-9.]*\).*/\1/p' "$top/$raw/measures.json")
flags=(-openmp "$threads" "$@")
if awk "BEGIN { exit !(${field_mm:-0} > 256.01) }"; then flags+=(-cw256); fi

set_aside() {
    mv "$own" "$(mktemp -u "$own.replaced-$(date +%Y%m%d)-XXXX")"
}

# Nothing is deleted. Work on another T1, by another version or with other flags is set aside, and so is a stranger's
# that is unfinished.
t1_sum=$(cksum < "$top/$raw/t1.nii.gz" | tr ' ' -)
recipe="$build $*"
if [ -f "$own/pdbio-t1" ]; then
    if [ "$(cat "$own/pdbio-t1")" != "$t1_sum" ]; then
        set_aside
    elif [ -f "$own/pdbio-recipe" ] && [ "$(cat "$own/pdbio-recipe")" != "$recipe" ]; then
        set_aside
    fi
elif [ -e "$own" ] && [ ! -f "$own/mri/aparc+aseg.mgz" ]; then
    set_aside
fi

stamp() {
    if [ -f "$own/mri/orig/001.mgz" ]; then
        echo "$t1_sum" > "$own/pdbio-t1"
        echo "$recipe" > "$own/pdbio-recipe"
    fi
}

reconstruct() {
    # FreeSurfer 8 fails on an import without a directive, and on -autorecon1 alone. Before it, three stages are -all.
    stages=(all)
    if [ "${major:-99}" -lt 8 ]; then stages=(autorecon1 autorecon2 autorecon3); fi
    # A finished subject is here again only by --forcerun or after an edit. recon-all keeps edits as it starts over.
    if [ -f "$own/pdbio-done" ]; then rm -f "$own"/pdbio-{done,all,autorecon?}; fi
    before_finish=stamp
    for stage in "${stages[@]}"; do
        if [ -f "$own/pdbio-$stage" ]; then continue; fi
        import=()
        if [ ! -e "$own" ]; then import=(-i "$top/$raw/t1.nii.gz"); fi
        rm -f "$own"/scripts/IsRunning.*
        run recon-all -sd "$SUBJECTS_DIR" -s "$subject" ${import[@]+"${import[@]}"} "-$stage" "${flags[@]}"
        stamp
        touch "$own/pdbio-$stage"
    done
    echo "$host_build" > "$own/pdbio-host"
    echo "$edited" > "$own/pdbio-done"
}

if [ -f "$own/pdbio-t1" ] || [ ! -e "$own" ]; then
    reconstruct
else
    echo "$own was not made by pdbio, and is finished. It is used as it is."
fi

mkdir mri stats scripts
for name in aparc+aseg brainmask; do
    run mri_convert --in_type mgz --out_type nii "$own/mri/$name.mgz" "mri/$name.nii.gz"
    expect "mri/$name.nii.gz"
done
for name in stats/{aseg,lh.aparc,rh.aparc}.stats scripts/build-stamp.txt; do
    if [ -f "$own/$name" ]; then cp "$own/$name" "$name"; fi
done
