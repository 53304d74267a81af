"""Writing a correlation for use in another program. Each file here is one choice of `fluidfit export --to`.

Such a file has three names:

- `SUFFIX`, the ending of the exported file's name.
- `MARK`, some bytes that every such export contains. Only a file that has them is ever overwritten.
- `export(item)`, which is given an `ExportItem` and returns an `Exported`. Both are in `_item.py`.
"""
