"""The templates. Jinja escapes every value, so labels stay text."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from kcor.core.messages import Spelling, for_command
from kcor.report.pages.paper import WIDEST, paper_parts


def render(name: str, spell: Spelling = for_command, /, **values: object) -> str:
    def spelled(value: object) -> object:
        # What a macro returns is a subclass, whose text has been through here already.
        return spell(value) if type(value) is str else value

    environment = Environment(
        loader=PackageLoader("kcor.report.pages", "assets"),
        autoescape=True,
        finalize=spelled,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"paper_parts": paper_parts, "WIDEST": WIDEST}
    return environment.get_template(name).render(values)
