#!/usr/bin/env python3
"""Checks the project folders that are named against the JSON Schemas beside this file."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

from jsonschema import Draft202012Validator

SCHEMAS: dict[str, str] = {
    "Mixes/mixmetadata.PDJE": "mix",
    "Notes/notemetadata.PDJE": "notes",
    "Charts/*.json": "notes",
    "Musics/*/musicmetadata.PDJE": "music",
    "KeyValues/keyvaluemetadata.PDJE": "key-values",
    "beatloom.json": "beatloom",
}


def faults(project: Path) -> Iterator[str]:
    files = [(file, name) for pattern, name in SCHEMAS.items() for file in project.glob(pattern)]
    if not files:
        yield f"{project}: holds no working files"
    for file, name in files:
        schema = json.loads(Path(__file__).with_name(f"{name}.schema.json").read_bytes())
        Draft202012Validator.check_schema(schema)
        try:
            content = json.loads(file.read_bytes())
        except ValueError as error:
            yield f"{file}: {error}"
            continue
        for fault in Draft202012Validator(schema).iter_errors(content):
            yield f"{file}, {fault.json_path}: {fault.message}"


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(f"Usage: {sys.argv[0]} PROJECT...")
    sys.exit("\n".join(fault for name in sys.argv[1:] for fault in faults(Path(name))) or None)
