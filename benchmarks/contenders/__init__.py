"""Each module is a URLconf that also defines `CONTENDER`."""

# The first that runs a scenario is the baseline of its ratios.
MODULES = [
    "by_hand",
    "with_apidto",
    "with_ninja",
    "with_drf",
    "with_drf_jsonapi",
    "with_drf_jsonapi_links",
    "written_dto",
    "derived_dto",
    "derived_data",
]
