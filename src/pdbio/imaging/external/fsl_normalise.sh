# The whole brain in MNI space, with its bias corrected.
# Programs: bet fast flirt fnirt applywarp
source "$(dirname "$0")/common.sh"
pass_on_rejection "$1"
take "$1" t1.nii.gz
standard=$FSLDIR/data/standard

run bet t1.nii.gz brain -R
run fast -t 1 -n 3 -B -o fast brain.nii.gz
run flirt -in fast_restore.nii.gz -ref "$standard/MNI152_T1_2mm_brain.nii.gz" -omat affine.mat -dof 12
run fnirt --in=t1.nii.gz --aff=affine.mat --config=T1_2_MNI152_2mm --cout=warp.nii.gz
run applywarp --in=fast_restore.nii.gz "--ref=$standard/MNI152_T1_1mm.nii.gz" --warp=warp.nii.gz --out=normalised.nii.gz
expect normalised.nii.gz
