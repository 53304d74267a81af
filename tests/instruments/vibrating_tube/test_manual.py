from tests.manual import ROOT, run_examples


def test_examples_run(cli, request):
    run_examples(ROOT / "docs" / "recipes" / "vibrating-tube.md", cli, request)
