"""Command families whose State byte has one fixed value and no options."""

from collections.abc import Collection

from dissectors.core.declaration import declaration
from dissectors.core.layout import U8, Layout
from dissectors.core.protocol import Command
from dissectors.core.roles import Trait


@declaration()
class Family:
    state: int
    title: str
    mode: str

    def command(
        self,
        code: int,
        name: str,
        section: str,
        *,
        request: Layout = (),
        reply: Layout = (),
        traits: Collection[Trait] = (),
        on_air: bool = True,
        unconfirmed: str | None = None,
    ) -> Command:
        """`request` is what follows State."""
        return Command(
            (code, self.state),
            name,
            section=section,
            request=[U8("state", values={self.state: self.title}), *request],
            reply=reply,
            traits=(Trait.NEEDS_FIELD, *traits) if on_air else traits,
            needs_mode=self.mode,
            unconfirmed=unconfirmed,
        )
