"""Start the installed workbench in the given folder, fetch its page and scripts, and let it fit one of the papers."""

import json
import subprocess
import sys
import urllib.request

command = [sys.executable, "-m", "fluidfit", "workbench", "--no-browser", "--json"]
with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=sys.argv[1]) as server:
    try:
        url = json.loads(server.stdout.readline())["url"]
        base, opener = url.replace("?key=", ""), urllib.request.build_opener(urllib.request.ProxyHandler({}))

        def task(name, /, **arguments):
            request = json.dumps({"task": name, "arguments": arguments}).encode()
            return json.load(opener.open(f"{base}/task/check", request))

        for address in (url, f"{base}/app.js", f"{base}/plotly.js", f"{base}/report.css"):
            assert opener.open(address).read()
        study = task("open_example", name="studies/outcalt-2011/methyl-oleate")["study"]
        assert task("run", study=study)["statistics"]["n"] == 121
    finally:
        server.terminate()
