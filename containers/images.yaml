# Published images of outside programs. An image of the same name in image_dir, such as cat12.sif, goes first.
freesurfer: docker://freesurfer/freesurfer:7.4.1
brainsuite: docker://bids/brainsuite:v23a
cat12: docker://jhuguetn/cat12:r2665-2
