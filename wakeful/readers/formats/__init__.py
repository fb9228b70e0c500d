"""One module for each family of files. Each gives a `Table`, or a `Recording` if it must choose a part."""
