# Modulated grey and white matter in MNI space.
# Programs: cat_standalone.sh
source "$(dirname "$0")/common.sh"
pass_on_rejection "$1"
PATH=$PATH:/opt/spm/standalone
[ -d "${MCRROOT:-}" ] || { cause="set MCRROOT to the folder of MATLAB's runtime"; exit 1; }
gzip -dc "$top/$1/t1.nii.gz" > t1.nii
batch=$(dirname "$(readlink -f "$(command -v cat_standalone.sh)")")/cat_standalone_segment.m

run cat_standalone.sh -m "$MCRROOT" -b "$batch" "$PWD/t1.nii" \
    -a "matlabbatch{1}.spm.tools.cat.estwrite.output.surface = 0;"
expect mri/mwp1t1.nii mri/mwp2t1.nii report/cat_t1.xml
rm t1.nii
