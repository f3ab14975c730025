"""What a backup holds, and under which names."""

from typing import Annotated

from pydantic import BaseModel, Field

from quietheat_core.messages import Moment

FORMAT_VERSION = 2
MANIFEST = "manifest.json"
FRAMES = "levels/frames.jsonl"
SUMMARIES = "levels/summaries.jsonl"
SITE = "site/site.toml"
DATA_FOLDERS = ("keys", "exports")
BROKER_FILES = (
    "ca.crt",
    "ca.key",
    "broker/server.pem",
    "broker/acl",
    "broker/passwords",
    "broker/logins.json",
)
"""What lets the devices into an embedded broker, beside the site file. Format 1 has none of them."""


def broker_entry(name: str) -> str:
    return f"site/{name}"


def table_entry(table: str) -> str:
    return f"register/{table}.jsonl"


def limits_entry(number: int) -> str:
    return f"site/limits-{number}.toml"


class Manifest(BaseModel):
    format: Annotated[int, Field(ge=1)] = FORMAT_VERSION
    release: str
    began_at: Moment
    register_format: str
    limit_files: list[str]
    """As the site file names them."""
    unjudged: list[tuple[str, Moment, Moment]]
    """What awaited judging once the frames were copied: the summaries that follow may lack it."""
    frames: int
    summaries: int
    rows: int
