"""The thermal conductivity of oils and biodiesels, estimated from their fatty acids."""
