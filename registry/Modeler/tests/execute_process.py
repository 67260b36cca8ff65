"""Load process.py into PyWPS, execute it, and save its output as maps.zip.

Usage: execute_process.py IDENTIFIER INPUTS

The names of its inputs go to inputs.txt, since PyWPS logs to standard output.
"""

import base64
import runpy
import sys
from pathlib import Path
from xml.etree import ElementTree

from pywps import Service
from werkzeug.test import Client

identifier, inputs = sys.argv[1:]
client = Client(Service([runpy.run_path("process.py")["Model"]()]))


def ask(request, **more):
    query = {"service": "WPS", "version": "1.0.0", "identifier": identifier}
    answer = client.get("/", query_string={**query, "request": request, **more})
    return ElementTree.fromstring(answer.data)


described = ask("DescribeProcess").iterfind(".//{*}Input/{*}Identifier")
Path("inputs.txt").write_text(" ".join(element.text for element in described))
result = ask("Execute", datainputs=inputs)
if result.find(".//{*}ProcessSucceeded") is None:
    sys.exit(ElementTree.tostring(result, encoding="unicode"))
Path("maps.zip").write_bytes(base64.b64decode(result.find(".//{*}ComplexData").text))
