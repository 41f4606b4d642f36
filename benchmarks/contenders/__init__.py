"""Each module is a URLconf that also defines `CONTENDER`."""

# The first is the baseline of the ratios, and runs every scenario.
MODULES = ["by_hand", "with_apidto"]
