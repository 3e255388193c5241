import json
from pathlib import Path

import pytest

import graticule


def test_a_stored_result_of_format_1_opens_whole():
    text = (Path(__file__).parents[1] / "samples" / "chart-result-1.json").read_text(encoding="utf-8")
    result, stored = graticule.Result.from_json(text), json.loads(text)
    assert result.label("height/5.0").zh == "视标尺寸 5.0"
    assert result.item("height/5.0").members[7].value == stored["items"][2]["members"][7]["value"]
    with pytest.raises(graticule.Refusal, match="later release"):
        graticule.Result.from_json(json.dumps(stored | {"format": 99}))
