"""The workbooks that ship with the package, as sheets. `python -m mdr_xl.examples FOLDER` writes them all."""
