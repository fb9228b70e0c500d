"""A sensor's lines of text to events. `decoder` is the way in.

`cells` splits the text into numbers. From the first lines, `layout` works out what the stream holds, with
`clock` for the sampling rate and `columns` for the ECG and grip. `grid` then places timed rows evenly.

`wakeful.readers` does this for files, and its rules for titles and signal shapes are used here. The
difference is that a stream must be decided on in its first seconds, and may be damaged on its way.
"""
