"""Writing a correlation for use in another program. Each file here is one choice of `fluidfit export --to`.

Such a file defines three names:

- `SUFFIX`, the ending of the exported file's name.
- `MARK`, some bytes that every such export contains. Only a file that has them is ever overwritten.
- `export(item)`, which is given an `ExportItem` and returns an `Exported`. Both are in `_item.py`.

`python.py` is an example. A file whose name begins with "_" is a helper, and is not offered as a choice.
"""
