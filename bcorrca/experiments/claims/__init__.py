"""A claim of the paper, with our value and a verdict that follows from a stated rule."""

from dataclasses import dataclass
from enum import StrEnum


class Verdict(StrEnum):
    HOLDS = "holds"
    IN_PART = "holds in part"
    FAILS = "does not hold"
    UNTESTABLE = "cannot be tested here"


@dataclass(frozen=True)
class Claim:
    """One row of the reproduction report. All text is Markdown.

    Attributes
    ----------
    source
        Where the paper makes the claim, such as "Figure 4a".
    statement
        The claim in our words.
    paper, ours
        The paper's value, and ours as computed from the stored tables.
    rule
        The conditions that were tested, in words.
    conditions
        Whether each of them was met. A claim that cannot be tested has none, and its rule says why.
    chapter
        The file of the chapter that gives the evidence.
    """

    source: str
    statement: str
    paper: str
    ours: str
    rule: str
    conditions: tuple[bool, ...]
    chapter: str

    @property
    def verdict(self) -> Verdict:
        """Holds if every condition is met, in part if some are, and not if none is."""
        if not self.conditions:
            return Verdict.UNTESTABLE
        if all(self.conditions):
            return Verdict.HOLDS
        return Verdict.IN_PART if any(self.conditions) else Verdict.FAILS
