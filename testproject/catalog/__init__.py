"""The catalog endpoints of Klaviyo's API, close enough that Klaviyo's own SDK can drive them."""
