"""A. Bag, a model with Holling responses of types I and II and harvesting of both species."""
