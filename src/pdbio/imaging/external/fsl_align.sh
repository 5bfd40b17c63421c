# The rigid registration of the corrected b0 to the T1's brain.
# Programs: fslroi bet flirt
source "$(dirname "$0")/common.sh"
prepared=$1 undistorted=$2 anatomy=$3
pass_on_rejection "$prepared" "$undistorted" "$anatomy"
take "$undistorted" series.nii.gz
take "$anatomy" brain.nii.gz

run fslroi series.nii.gz b0.nii.gz "$(head -n 1 "$top/$prepared/b0s.txt")" 1
run bet b0.nii.gz b0_brain -f 0.2
run flirt -in b0_brain.nii.gz -ref brain.nii.gz -omat to_t1.mat -out b0_in_t1.nii.gz -dof 6 -cost normmi
expect to_t1.mat
