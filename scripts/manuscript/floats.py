"""Figures and tables as Markdown. `@file:tableR7` points to one that is not printed."""

import re
from functools import cached_property
from os.path import relpath

from kcor.simulation.scenario import read_yaml
from scripts.job import Job
from scripts.manuscript.documents import REPLICATION, file_of
from scripts.manuscript.numbering import FLOAT, LabelError, Numbering
from scripts.manuscript.numbers import escaped
from scripts.manuscript.origins import script_file
from scripts.manuscript.tables import TableLayout, table_body
from scripts.registry_design import design_of, dose_title

POINTER = re.compile(r"(?<![\\\w])@(file:(\w+))")


class FloatingItems:
    """A float's key is that of config/artifacts.yaml, or of manuscript/layouts.yaml."""

    def __init__(self, job: Job, numbering: Numbering) -> None:
        self._job, self._sources, self._targets = job, job.params["sources"], numbering.targets
        self._numbering = numbering
        # What each float that has been inserted is called, shows and says. A pointer has no number.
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

    def unshown(self) -> set[str]:
        return set(self._sources) - {one["artifact"] for one in self.listed.values()}

    @cached_property
    def _names(self) -> dict[str, str]:
        design = design_of(self._job)
        names = dict(zip(("first", "second"), design.pair, strict=True))
        for role in ("main", "booster"):
            one = design.comparisons.get(role)
            names[role] = escaped(dose_title(one.cohort, one.enrollment) if one else role)
        return names

    def _body(self, label: str) -> str:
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

    def _origin(self, artifact: str) -> dict[str, str]:
        """Blank for a float that an author made."""
        source = self._sources.get(artifact, {"script": "", "data": []})
        script = source["script"] and script_file(source["script"])
        return {"artifact": artifact, "script": script, "reads": " ".join(source["data"])}

    def _fenced(self, label: str, body: str, caption: str, artifact: str, classes: str) -> str:
        target, origin = self._targets[label], self._origin(artifact)
        resolved = self._numbering.resolve(target.document, caption)
        # The replication's numbers are the paper's too, so its files need other names.
        start = f"{REPLICATION}-" * (target.document == REPLICATION)
        stem = f"{start}{target.word.lower()}{target.number.replace('.', '')}"
        self.listed[label] = target._asdict() | origin | {"caption": resolved, "stem": stem}
        attributes = f'word="{target.word}" number="{target.number}" stem="{stem}"{classes}'
        if data := self._data(artifact):
            attributes += f' data="{" ".join(data)}"'
        if artifact:
            caption += f" [({artifact}, from {escaped(origin['script'])})]{{.source}}"
        return f"::: {{#{label} .float {attributes}}}\n{body}\n\n{caption}\n:::"

    def _float(self, match: re.Match[str]) -> str:
        if (label := match[1]) in self._numbering.own:
            body, _, caption = match[3].rpartition("\n\n")
            return self._fenced(label, body, " ".join(caption.split()), "", match[2])
        body, caption = self._body(label), " ".join(match[3].split())
        source = self._sources[artifact := self._artifact(label)]
        from_registry = any("/registry/" in path for path in source["data"])
        if (
            from_registry
            and not source["script"].startswith("audit.")
            and self._job.about()["synthetic"]
        ):
            caption = f"**Synthetic registry.** {caption}"
        has_widths = self._layouts.get(label.removeprefix("tbl:"), TableLayout()).widths
        classes = (match[2] or "") + " .sentences" * bool(has_widths)
        return self._fenced(label, body, caption, artifact, classes)

    def insert(self, document: str, text: str) -> str:
        def pointer(match: re.Match[str]) -> str:
            label, artifact = match.groups()
            if artifact not in self._sources:
                raise LabelError(label, "needs an entry in config/artifacts.yaml")
            unnumbered = {"document": document, "word": "", "number": "", "stem": artifact}
            caption = {"caption": f"The {document} points to it."}
            self.listed.setdefault(label, unnumbered | self._origin(artifact) | caption)
            return f"[{file_of(artifact)}]({file_of(artifact)})"

        return FLOAT.sub(self._float, POINTER.sub(pointer, text))
