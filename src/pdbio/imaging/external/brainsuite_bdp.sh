# Distortion, by registration to the T1. A series that topup corrected is passed on as it is.
# Programs: bse bfc bdp.sh
source "$(dirname "$0")/common.sh"
prepared=$1 eddy=$2
pass_on_rejection "$prepared" "$eddy"
if [ -f "$top/$eddy/topup_fieldcoef.nii.gz" ]; then
    cp "$top/$eddy/eddy.nii.gz" series.nii.gz
    cp "$top/$eddy/eddy.eddy_rotated_bvecs" series.bvec
    exit 0
fi
take "$prepared" t1.nii.gz
take "$prepared" dwi.bval
take "$eddy" eddy.nii.gz
take "$eddy" eddy.eddy_rotated_bvecs rotated.bvec
PATH=$PATH:/opt/BrainSuite23a/bin:/opt/BrainSuite23a/bdp

run bse -i t1.nii.gz -o t1.bse.nii.gz --mask t1.mask.nii.gz --auto
run bfc -i t1.bse.nii.gz -o t1.bfc.nii.gz
run bdp.sh t1.bfc.nii.gz --nii eddy.nii.gz --bvec rotated.bvec --bval dwi.bval \
    "--dir=$(cat "$top/$prepared/direction.txt")" --tensors "--threads=$threads"
expect t1.dwi.RAS.correct.nii.gz t1.dwi.RAS.bvec
mv t1.dwi.RAS.correct.nii.gz series.nii.gz
mv t1.dwi.RAS.bvec series.bvec
