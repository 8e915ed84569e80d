"""What the installed wheel says of itself."""

import re
from importlib import metadata


def test_the_wheel_has_its_licences():
    licences = {file.name: file.read_text() for file in metadata.files("polmat") if file.name.startswith("LICENSE")}
    assert "Apache License" in licences["LICENSE-APACHE"] and "Permission is hereby granted" in licences["LICENSE-MIT"]


def test_the_example_in_its_description_runs():
    [example] = re.findall(r"```python\n(.*?)```", metadata.metadata("polmat")["Description"], re.DOTALL)
    names = {}
    exec(example, names)
    assert names["kernel"].rank == 2
