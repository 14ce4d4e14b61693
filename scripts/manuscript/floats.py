"""Figures and tables as Markdown."""

import re
from functools import cached_property
from os.path import relpath

from kcor.simulation.scenario import read_yaml
from scripts.job import Job
from scripts.manuscript.numbering import FLOAT, WORDS, LabelError, Numbering
from scripts.manuscript.numbers import NO_BREAK, escaped
from scripts.manuscript.tables import TableLayout, pipe_table, table_body
from scripts.registry_design import design_of, month_of

# The table of where every other float comes from.
SOURCES = "tbl:sources"


class FloatingItems:
    """A float's key is that of config/artifacts.yaml, or of manuscript/layouts.yaml."""

    def __init__(self, job: Job, numbering: Numbering) -> None:
        self._job, self._sources, self._targets = job, job.params["sources"], numbering.targets
        self._numbering = numbering
        # What each float that has been inserted is called, shows and says.
        self.listed: dict[str, dict[str, str]] = {}
        self._layouts = {
            str(key): TableLayout.checked(one, f"layouts.yaml: {key}.{{}}".format)
            for key, one in read_yaml(job.path("layouts.yaml")).items()
            if not str(key).startswith("shared")
        }

    def _artifact(self, label: str) -> str:
        kind, _, key = label.partition(":")
        if kind == "fig":
            return f"figure{key}"
        return self._layouts.get(key, TableLayout()).artifact or f"table{key}"

    def _shown(self) -> dict[str, str]:
        labels = [one for one in self._targets if one[:4] in ("fig:", "tbl:") and one != SOURCES]
        return {
            label: self._artifact(label) for label in labels if label not in self._numbering.own
        }

    def unshown(self) -> set[str]:
        return set(self._sources) - set(self._shown().values())

    def _sources_table(self) -> str:
        rows = []
        for label, artifact in self._shown().items():
            source = self._sources.get(artifact, {"script": "", "data": []})
            names = (path.rpartition("estimates/")[2] for path in source["data"])
            data = dict.fromkeys(
                name.rpartition("/")[0] for name in names if "results/" not in name
            )
            script = source["script"].partition(".")[2]
            rows.append([f"@{label}", kirschs(label), artifact, escaped(script), ", ".join(data)])
        return pipe_table(["Here", "Kirsch's", "File and rule", "Function", "Data"], rows)

    @cached_property
    def _names(self) -> dict[str, str]:
        design = design_of(self._job)
        names = dict(zip(("first", "second"), design.pair, strict=True))
        for role in ("main", "booster"):
            one = design.comparisons.get(role)
            words = (
                f"Dose {one.cohort}, {month_of(one.enrollment)}".removesuffix(", ") if one else role
            )
            names[role] = escaped(words)
        return names

    def _body(self, label: str) -> str:
        if label == SOURCES:
            return self._sources_table()
        if (artifact := self._artifact(label)) not in self._sources:
            raise LabelError(label, f"needs an entry for {artifact} in config/artifacts.yaml")
        if label.startswith("fig:"):
            return f"![](figures/{artifact})"
        layout = self._layouts.get(label.partition(":")[2], TableLayout())
        try:
            return table_body(self._job.table(artifact), layout, self._names)
        except (KeyError, NameError) as error:
            raise LabelError(label, f"has a layout that needs the column {error}") from None

    def _data(self, artifact: str) -> list[str]:
        """The tables behind it, named from the documents' folder."""
        if artifact not in self._sources or not artifact.startswith("figure"):
            return [f"tables/{artifact}.csv"] * (artifact in self._sources)
        tables = (path for path in self._sources[artifact]["data"] if path.endswith(".csv"))
        return [relpath(path, self._job.params["results"]) for path in tables]

    def _fenced(self, label: str, body: str, caption: str, artifact: str, classes: str) -> str:
        target = self._targets[label]
        resolved = self._numbering.resolve(target.document, caption)
        self.listed[label] = target._asdict() | {"artifact": artifact, "caption": resolved}
        attributes = f'word="{target.word}" number="{target.number}"{classes}'
        if data := self._data(artifact):
            attributes += f' data="{" ".join(data)}"'
        return f"::: {{#{label} .float {attributes}}}\n{body}\n\n{caption}\n:::"

    def _float(self, match: re.Match[str]) -> str:
        if (label := match[1]) in self._numbering.own:
            body, _, caption = match[3].rpartition("\n\n")
            return self._fenced(label, body, " ".join(caption.split()), "", match[2])
        body, caption = self._body(label), " ".join(match[3].split())
        script = self._sources.get(self._artifact(label), {})
        from_registry = any("/registry/" in path for path in script.get("data", []))
        if (
            from_registry
            and not script["script"].startswith("audit.")
            and self._job.about()["synthetic"]
        ):
            caption = f"**Synthetic registry.** {caption}"
        if number := kirschs(label):
            caption += f" After Kirsch's {number}."
        has_widths = self._layouts.get(label.removeprefix("tbl:"), TableLayout()).widths
        classes = (match[2] or "") + " .sentences" * bool(has_widths)
        return self._fenced(label, body, caption, self._artifact(label) * bool(script), classes)

    def insert(self, text: str) -> str:
        return FLOAT.sub(self._float, text)


def kirschs(label: str) -> str:
    """The float's name in Kirsch's paper, if it has one."""
    match = re.fullmatch(r"(fig|tbl):([A-E]?)(\d+)", label)
    if not match:
        return ""
    return f"{WORDS[match[1]]}{NO_BREAK}{match[2]}{'.' * bool(match[2])}{match[3]}"
