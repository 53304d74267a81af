from tests.manual import ROOT, run_examples


def test_examples_run(cli, request):
    run_examples(ROOT / "docs" / "hot-wire.md", cli, request)
