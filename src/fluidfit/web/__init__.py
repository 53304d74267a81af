"""The workbench: a local web page that edits a study, and runs it through the same workflows as the command line.

The study lives in the browser's tab, with its history. The server keeps only files, which never change once they are
written. So a reload loses nothing, and tabs do not disturb each other. Every calculation runs in a worker process,
which can be stopped.
"""
