"""The user's own choices of year, as the text of the setting `fixed_jobs`: "2028=H-1,H-2; never=H-9".

They are kept by pipe id, so that they outlive the jobs of one plan.
"""

import re
import unicodedata
from collections.abc import Mapping
from urllib.parse import unquote

from pipecare_gui.core.errors import UserError

# Beside a year: the pipe is struck out, or is left to the plan whatever the ledger says.
NEVER, FREE = "never", "free"
Choice = int | str


def parse_choices(text: str | None) -> dict[str, Choice]:
    """The choice for each pipe id. A later one replaces an earlier."""
    choices: dict[str, Choice] = {}
    for part in filter(str.strip, re.split("[;；]", text or "")):
        head, *ids = re.split("[=＝]", part, maxsplit=1)
        word = unicodedata.normalize("NFKC", head).strip().lower()
        if not ids or not (word in (NEVER, FREE) or re.fullmatch(r"(19|20|21)\d\d", word)):
            raise UserError("renewal_error.fixed_jobs", value=part.strip())
        for each in filter(str.strip, re.split("[,、，]", ids[0])):
            choices[unquote(each.strip())] = int(word) if word.isdigit() else word
    return choices


def choices_text(choices: Mapping[str, Choice]) -> str:
    """The inverse of `parse_choices`."""
    ids: dict[str, list[str]] = {}
    for pipe_id, choice in choices.items():
        escaped = re.sub("[%,、，;；]", lambda found: "".join(f"%{byte:02X}" for byte in found[0].encode()), pipe_id)
        ids.setdefault(str(choice), []).append(escaped)
    return "; ".join(f"{choice}={','.join(own)}" for choice, own in sorted(ids.items()))
