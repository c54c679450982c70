"""The values that were set between a simulation's steps, and their place in a saved state."""
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ._attachments import Attachments
from ._errors import InputError

_MARK = b"fracflow changes 1\n"


class Target(NamedTuple):
    """A key of the entries of one name, in the list "well", "boundary", "rock" or "fracture"."""

    kind: str
    name: str
    key: str


@dataclass(frozen=True)
class Changes:
    """It never changes, so each solution can keep those that it was found with.

    Attributes:
        texts: The values as TOML, in the order in which they were last set.
        attachments: The arrays and functions that those name.
        step: The one after which the last was set.
    """

    texts: Mapping[Target, str] = field(default_factory=dict)
    attachments: Attachments = field(default_factory=Attachments)
    step: int = -1

    def with_values(self, values: Mapping[Target, object], step: int) -> "Changes":
        attachments = Attachments(self.attachments)
        texts = {at: text for at, text in self.texts.items() if at not in values}
        for at, value in values.items():
            if value is None:
                raise InputError(f"the {at.kind}'s {at.key} is None; give it a value")
            texts[at] = attachments.toml(value, ".".join(filter(None, at)))
        attachments.keep_those_in(lambda: "\n".join(texts.values()))
        return Changes(texts, attachments, step)

    def without_functions(self) -> "Changes":
        return Changes(self.texts, Attachments.of_arrays(self.attachments.arrays()), self.step)

    def saved_with(self, state: bytes) -> bytes:
        if not self.texts:
            return state
        record = {"texts": [[*at, text] for at, text in self.texts.items()], "step": self.step,
                  "arrays": self.attachments.arrays()}
        return _MARK + json.dumps(record).encode() + b"\n" + state


def split_saved(saved: bytes) -> tuple[Changes, bytes]:
    """The changes, without their functions, and the library's state."""
    if not saved.startswith(_MARK):
        return Changes(), saved
    line, _, state = saved.removeprefix(_MARK).partition(b"\n")
    try:
        record = json.loads(line)
        texts = {Target(kind, name, key): text for kind, name, key, text in record["texts"]}
        return Changes(texts, Attachments.of_arrays(record["arrays"]), record["step"]), state
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError("the saved state is damaged; use an intact one of this case, or start "
                         "again") from None
