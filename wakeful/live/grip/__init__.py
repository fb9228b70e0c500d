"""Grip from a live sensor (method C). `wakeful.dsp.grip` measures it and `wakeful.risk.grip` judges it.

`wheel` follows the hands during a drive, `calibration` leads a driver through three holds, and `force`
fits the curve of a reference force sensor.
"""
