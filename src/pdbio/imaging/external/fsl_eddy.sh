# Motion and eddy currents, and distortion too where two phase encodings oppose each other.
# Programs: fslroi fslmerge fslmaths bet topup eddy_cpu
source "$(dirname "$0")/common.sh"
pass_on_rejection "$1"
for name in dwi.nii.gz dwi.bval dwi.bvec acqp.txt index.txt b0s.txt; do take "$1" "$name"; done

# One b0 for each row of acqp.txt, in its order.
b0s=()
for volume in $(cat b0s.txt); do
    run fslroi dwi.nii.gz "b0_$volume.nii.gz" "$volume" 1
    b0s+=("b0_$volume.nii.gz")
done
run fslmerge -t b0s.nii.gz "${b0s[@]}"

field=""
if [ "${#b0s[@]}" -gt 1 ]; then
    run topup --imain=b0s.nii.gz --datain=acqp.txt --config=b02b0.cnf --out=topup --iout=undistorted.nii.gz
    expect topup_fieldcoef.nii.gz
    mv undistorted.nii.gz b0s.nii.gz
    field=--topup=topup
fi
run fslmaths b0s.nii.gz -Tmean b0.nii.gz
run bet b0.nii.gz brain -m -f 0.2
run eddy_cpu --imain=dwi.nii.gz --mask=brain_mask.nii.gz --acqp=acqp.txt --index=index.txt --bvecs=dwi.bvec \
    --bvals=dwi.bval $field --out=eddy --repol --data_is_shelled --initrand "--nthr=$threads"
expect eddy.nii.gz eddy.eddy_rotated_bvecs eddy.eddy_parameters
