"""The audit's labels that several modules share."""

# Results
MORE_PREDATORS = "Harvest raises predators"

# Causes
BELOW_THRESHOLD = "a formula for the harvest is used below its threshold"
NEGATIVE_P7 = "P₇ is counted although its prey density is negative"
SWAP = "P₉ and P₁₀ are swapped"

# Caveats
DAMAGED = "the text may be damaged"
INFERRED = "the values are inferred"
