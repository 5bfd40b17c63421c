"""The regions of every matrix, in their one order, with FreeSurfer's numbers."""

# Desikan and Killiany's, in FreeSurfer's order. The corpus callosum keeps its number, and is no region.
_CORTEX = """bankssts caudalanteriorcingulate caudalmiddlefrontal corpuscallosum cuneus entorhinal fusiform
inferiorparietal inferiortemporal isthmuscingulate lateraloccipital lateralorbitofrontal lingual medialorbitofrontal
middletemporal parahippocampal paracentral parsopercularis parsorbitalis parstriangularis pericalcarine postcentral
posteriorcingulate precentral precuneus rostralanteriorcingulate rostralmiddlefrontal superiorfrontal superiorparietal
superiortemporal supramarginal frontalpole temporalpole transversetemporal insula"""
_DEEP = {
    "Thalamus": (10, 49),
    "Caudate": (11, 50),
    "Putamen": (12, 51),
    "Pallidum": (13, 52),
    "Accumbens-area": (26, 58),
    "Hippocampus": (17, 53),
    "Amygdala": (18, 54),
}
FIRST_CORTICAL_NUMBER = 1001


def _hemisphere(side: int) -> dict[str, int]:
    cortex = enumerate(_CORTEX.split(), start=FIRST_CORTICAL_NUMBER + 1000 * side)
    return {f"ctx-{'lr'[side]}h-{name}": number for number, name in cortex if name != "corpuscallosum"} | {
        f"{('Left', 'Right')[side]}-{name}": numbers[side] for name, numbers in _DEEP.items()
    }


REGIONS = _hemisphere(0) | _hemisphere(1) | {"Brain-Stem": 16}
NAMES, NUMBERS = list(REGIONS), list(REGIONS.values())
