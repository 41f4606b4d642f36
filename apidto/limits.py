"""How much one request may ask for."""

import attrs


@attrs.frozen(kw_only=True, cache_hash=True)
class Limits:
    """Each limit is set by the setting of the same name in upper case."""

    max_body_size: int = 5 * 1024 * 1024
    max_json_depth: int = 64
    max_filter_length: int = 16 * 1024
    max_filter_depth: int = 16
    max_filter_conditions: int = 100
    max_filter_list_items: int = 1000
    max_include_depth: int = 3
    max_include_paths: int = 20
    max_included_resources: int = 10_000
    max_errors: int = 100


DEFAULT_LIMITS = Limits()
