"""Reads text by general rules, not device by device. The way in is `read.read_text`.

`source` gives the file as blocks of whole lines. The first lines settle its `layout`: the separator
(`dialect`), where the data and its titles are (`header`), and the settings above them (`preamble`).
`delimited` then reads the blocks through `rows`, which uses `short_cells`, Arrow or `cells`, whichever is
the fastest that fits. `sensor_rows` keeps one sensor's rows where several take turns, and `lists` reads
samples that run along a line.
"""
