"""QuerySets and model instances: filtering, paging, loading and saving."""
