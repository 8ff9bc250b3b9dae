"""The mathematics. Stateless: frozen dataclasses and arrays in and out."""
