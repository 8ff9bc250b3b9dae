"""The life left to each monitored part, from its own wear readings and the others'.

`solve` is the way in. `tracks` puts the readings in order, `model` states how parts wear, and
`tracking` follows each part under one setting of that model; `gamma` does so for wear that
only grows. `learning` finds the settings that
the readings support, and `futures` draws what may happen next.
"""
