"""Folders of DICOM or NIfTI files that follow no standard. No voxel is read."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.formats.scans.plain import _dicom as dicom
    from pdbio.formats.scans.plain import _nifti as nifti
    from pdbio.formats.scans.plain._dicom_tags import is_dicom
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
