"""The regions, in their one order, with FreeSurfer's numbers. `REGIONS` are those of every matrix."""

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
NUCLEI = [number for pair in _DEEP.values() for number in pair]
BRAIN_STEM = REGIONS["Brain-Stem"]
CEREBELLAR_CORTEX, CEREBELLAR_WHITE, VENTRAL_DC = (8, 47), (7, 46), (28, 60)
SIDES = ("Left", "Right")
_BELOW = {"Cerebellum-Cortex": CEREBELLAR_CORTEX, "Cerebellum-White-Matter": CEREBELLAR_WHITE, "VentralDC": VENTRAL_DC}
# These are labelled and measured, and are in no matrix.
FURTHER_REGIONS = {f"{side}-{name}": pair[at] for name, pair in _BELOW.items() for at, side in enumerate(SIDES)}
MIDBRAIN_NUCLEI = ("Substantia-Nigra", "Red-Nucleus", "Subthalamic-Nucleus")
MIDBRAIN = [f"{side}-{name}" for name in MIDBRAIN_NUCLEI for side in SIDES]
PAIRS = [*_DEEP.values(), *_BELOW.values()]
PAIRS += [(number, number + 1000) for number in NUMBERS if FIRST_CORTICAL_NUMBER <= number < 2000]
# The DKT protocol shares these out among their neighbours.
NOT_IN_DKT = [number for name, number in REGIONS.items() if name.endswith(("bankssts", "frontalpole", "temporalpole"))]
DIFFUSION_MEASURES = ["fa", "md", "free_water"]
