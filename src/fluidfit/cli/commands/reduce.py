from fluidfit.cli.main import FolderGroup

command = FolderGroup(
    "reduce",
    package="fluidfit.cli.reductions",
    help="Turn raw instrument readings into a table that fit reads.",
)
