"""Figures from Lust, Roux and Riane, EJOR 197 (2009) 1166-1177. Their times are from a 2.4 GHz Pentium IV."""

SYSTEMS = ["4", "8s", "8p", "12s", "12p", "16s", "16p", "20s", "20p", "24s", "24p", "28s", "28p"]
OPTIMA = dict(zip(SYSTEMS, [0.874, 0.784, 0.987, 0.918, 0.983, 0.925, 0.994, 0.949, 0.995, 0.954, 0.997, 0.957, 0.998]))

# Seconds. The lists stop where the method gave out.
TABLE_3 = {
    "dfbb": dict(zip(SYSTEMS, [0, 0.01, 0.01, 0.05, 0.07, 1.51, 0.56, 29.81, 18.22, 423.59, 237.48, 7765.17, 3483.51])),
    "bfbb": dict(zip(SYSTEMS, [0, 0, 0, 0.05, 0.04, 0.88, 0.49, 125.65, 68.47])),
    "enumeration": dict(zip(SYSTEMS, [0, 0.02, 0.02, 0.83, 0.78, 37.92, 37.62, 1893.09, 1727.90, 57360, 55920])),
}

# (reliability, seconds)
TABLE_4 = {
    "construction": dict(zip(SYSTEMS[7:], zip([0.924, 0.961] * 3, [0, 0.01, 0.01, 0.01, 0.01, 0.02]))),
    "tabu": dict(
        zip(SYSTEMS[7:], zip([0.949, 0.994, 0.953, 0.995, 0.955, 0.998], [0.581, 0.581, 0.821, 0.841, 1.102, 1.122]))
    ),
}
