"""What each of gearcat's processes loads, and what it has switched off by then."""

import json
import os
import sys

from pipelines import NO_USAGE_DATA
from pipelines.startup import deferring
from tests import acme
from tests.support import gearcat, put

# Python runs this as each process starts, before any of gearcat.
WITNESS = f"""
import json, os, sys

class Witness:
    def find_spec(self, name, *_):
        if name in ("dagster", "great_expectations", "onnxruntime", "pipelines.normalise.interpret"):
            note(name, {{switch: os.environ.get(switch) for switch in {list(NO_USAGE_DATA)}}})

def note(*seen):
    with open(os.environ["WITNESS"], "a") as log:
        print(json.dumps([os.getpid(), *seen]), file=log)

sys.meta_path.insert(0, Witness())
sys.addaudithook(lambda event, _: event in ("os.fork", "socket.connect", "socket.getaddrinfo") and note(event, None))
"""


def test_an_ingest_neither_forks_nor_connects_and_each_process_loads_only_its_own(tmp_path):
    put(tmp_path, acme.catalogue(sizes=acme.SIZES[:2]))
    (tmp_path / "sitecustomize.py").write_text(WITNESS)
    environment = {name: value for name, value in os.environ.items() if name not in NO_USAGE_DATA}
    environment["PYTHONPATH"] = os.pathsep.join([str(tmp_path), *filter(None, [os.environ.get("PYTHONPATH")])])
    gearcat(tmp_path, "ingest", env=environment | {"WITNESS": str(tmp_path / "seen"), "GX_ANALYTICS_ENABLED": "true"})
    loaded = {}
    for process, name, switches in map(json.loads, (tmp_path / "seen").read_text().splitlines()):
        assert switches == NO_USAGE_DATA, name
        loaded.setdefault(process, set()).update({name} - {"onnxruntime"})  # which is only looked for
    assert sorted(map(sorted, loaded.values())) == [
        ["dagster", "great_expectations"],
        ["pipelines.normalise.interpret"],
    ]


def test_a_deferred_module_loads_when_it_is_used(tmp_path, monkeypatch):
    (tmp_path / "slow_to_load.py").write_text("ANSWER = 42")
    monkeypatch.syspath_prepend(tmp_path)
    with deferring("slow_to_load"):
        import slow_to_load
    assert "slow_to_load" not in sys.modules
    assert slow_to_load.ANSWER == sys.modules.pop("slow_to_load").ANSWER == 42
