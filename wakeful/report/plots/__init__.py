"""Plotly figures of an analysis, for the page and the HTML report.

`catalogue` lists every chart and is the way in. `signal`, `drive` and `methods` draw them, with the axes,
lines and bands of `drawing`.
"""
