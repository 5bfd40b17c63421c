# FreeSurfer's parcellation. Its subject folder outlives the job, so a new try starts at the stage that broke off.
# Programs: recon-all mri_convert
source "$(dirname "$0")/common.sh"
raw=$1 subject=$3
export SUBJECTS_DIR=$top/$2 FS_LICENSE=$4
pass_on_rejection "$raw"
own=$SUBJECTS_DIR/$subject
mkdir -p "$SUBJECTS_DIR"

# Work on another T1 is set aside, not resumed. An import that broke off is begun again.
t1_sum=$(cksum < "$top/$raw/t1.nii.gz" | tr ' ' -)
if [ -f "$own/pdbio-t1" ] && [ "$(cat "$own/pdbio-t1")" != "$t1_sum" ]; then
    mv "$own" "$own.replaced-$(date +%s)"
fi
if [ ! -f "$own/pdbio-t1" ]; then
    rm -rf "$own"
    run recon-all -sd "$SUBJECTS_DIR" -s "$subject" -i "$top/$raw/t1.nii.gz"
    echo "$t1_sum" > "$own/pdbio-t1"
fi

# The three stages together are -all.
for stage in autorecon1 autorecon2 autorecon3; do
    if [ ! -f "$own/pdbio-$stage" ]; then
        rm -f "$own"/scripts/IsRunning.*
        run recon-all -sd "$SUBJECTS_DIR" -s "$subject" "-$stage" -openmp "$threads"
        touch "$own/pdbio-$stage"
    fi
done

mkdir mri
for name in aparc+aseg brainmask; do
    run mri_convert --in_type mgz --out_type nii "$own/mri/$name.mgz" "mri/$name.nii.gz"
    expect "mri/$name.nii.gz"
done
