"""Fits the models that Bowerbird ships. See docs/models.md."""
