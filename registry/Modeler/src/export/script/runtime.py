import os
import re

import grass.script as gs


class ModelError(Exception):
    """A step of the model failed."""


class Run:
    """One run of the model: its variables, and the intermediate maps it makes."""

    def __init__(self, env=os.environ):
        self.env = dict(env)
        self.variables = {}
        self.patterns = []
        self.existed = {}

    def fill(self, text):
        """Replace %name and %{name} by the variable's value. The longest name wins."""
        if not self.variables:
            return text
        names = "|".join(map(re.escape, sorted(self.variables, key=len, reverse=True)))
        return re.sub(
            "%(?:[{](" + names + ")[}]|(" + names + "))",
            lambda found: str(self.variables[found[1] or found[2]]),
            text,
        )

    def rounds(self, name, values):
        """Give the variable each value in turn, for the length of a loop."""
        outside = dict(self.variables)
        for value in values:
            self.variables[name] = value
            yield
        self.variables.clear()
        self.variables.update(outside)

    def action(self, number, tool, *words, stdout=None):
        """Run a tool. An option with no value is left out."""
        self.note_intermediate()
        words = [self.fill(word) for word in words]
        words = [word for word in words if not re.fullmatch(r"(\w+=)?", word)]
        try:
            process = gs.Popen([tool, *words], env=self.env, stdout=stdout)
        except OSError as error:
            raise ModelError(f"Cannot start ({number}) {tool}: {error}") from error
        output, _ = process.communicate()
        if process.returncode != 0:
            raise ModelError(f"Action ({number}) {tool} failed")
        return output

    def lines(self, number, tool, *words):
        """Run a tool, and return the lines that it prints."""
        output = gs.decode(self.action(number, tool, *words, stdout=gs.PIPE))
        return [line.strip() for line in output.splitlines() if line.strip()]

    def intermediate(self, kind, pattern):
        self.patterns.append((kind, pattern))

    def exists(self, kind, name):
        element = {"raster": "cell", "raster_3d": "grid3", "vector": "vector"}[kind]
        return bool(gs.find_file(name, element, mapset=".", env=self.env)["name"])

    def note_intermediate(self):
        for kind, pattern in self.patterns:
            for name in self.fill(pattern).split(","):
                key = kind, name.partition("@")[0]
                if name and "%" not in name and key not in self.existed:
                    self.existed[key] = self.exists(*key)

    def remove_intermediate(self):
        """Remove the intermediate maps, except those that were there before."""
        for (kind, name), existed in self.existed.items():
            if not existed and self.exists(kind, name):
                gs.run_command(
                    "g.remove",
                    flags="f",
                    type=kind,
                    name=name,
                    quiet=True,
                    env=self.env,
                )
