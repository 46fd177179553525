"""The first pass of the lobe search: many sets of weights on one flat lattice, all at once.

`lobes` gives the steps. It uses `seeds` to find lobes and `ascent` to measure them, on the
`fields` of one of the `lattices` and the `gains` of its element. `survey` runs it on patterns, and
`pointing` finds beams alone.
"""
