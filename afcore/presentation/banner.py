"""The banner: a status in words, a colour and an icon, over the short items that explain it."""

from collections.abc import Sequence
from dataclasses import dataclass

from afcore.analysis.findings import NOTABLE, URGENT
from afcore.analysis.result import Analysis
from afcore.analysis.status import CLEAR
from afcore.base.wording import BANNER_COLOURS, BANNER_ICONS, STATUS_BANNERS

BADGES = {URGENT: "Urgent", NOTABLE: "No AF, other findings", CLEAR: "No AF"}


@dataclass(frozen=True)
class Banner:
    """`minor` follows the items in smaller type, and may be empty."""

    status: str
    verdict: str
    title: str
    items: Sequence[str]
    minor: str = ""

    @classmethod
    def of(cls, analysis: Analysis) -> "Banner":
        title = analysis.headline[1]
        return cls(analysis.status, analysis.verdict, title, analysis.statement, analysis.minor)

    @property
    def colour(self) -> str:
        return BANNER_COLOURS[STATUS_BANNERS[self.status]]

    @property
    def icon(self) -> str:
        return BANNER_ICONS[STATUS_BANNERS[self.status]]

    @property
    def badge(self) -> str:
        """Few words, so that a list can be filtered by them."""
        return BADGES.get(self.status, self.title)

    @property
    def lines(self) -> list[str]:
        """The items, and any minor ones after them."""
        return [*self.items, self.minor] if self.minor else list(self.items)
