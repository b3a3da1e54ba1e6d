"""Write api.md from the docstrings. `make docs` runs this, and a test checks that the committed page is current."""

import inspect
import re
from functools import cached_property
from pathlib import Path
from textwrap import indent

import griffe

import gtsplab

PAGE = Path(__file__).with_name("api.md")
TOPICS = {
    "Find a tour": ["solve", "Result", "Stroke", "Improvement"],
    "Build an instance": ["Instance", "read", "write", "cluster"],
    "Check and prove": ["check", "bound", "Bound", "verify", "Verdict"],
    "Make an instance smaller": ["reduce", "Reduction"],
    "Errors": ["GtspError", "InputError", "InfeasibleError", "CertificateError"],
}
OPENING = """# API reference

This page is made from the docstrings, so `help(gtsplab.solve)` says the same. For whole examples, see
[the guide](guides/solve.md)."""


def section_text(section):
    match section.kind.value:
        case "text":
            return section.value
        case "examples":
            parts = [text if kind.value == "text" else f"```pycon\n{text}\n```" for kind, text in section.value]
            return "\n\n".join(parts)
        case "returns":
            return f"**Returns** {section.value[0].description[0].lower()}{section.value[0].description[1:]}"
        case "raises":
            return "\n\n".join(f"**Raises** `{item.annotation}` {item.description}" for item in section.value)
    title = "**Arguments**" if section.kind.value == "parameters" else "**Attributes**"
    return "\n".join([title, "", *(bullet(item.name, item.description) for item in section.value)])


def bullet(name, text):
    return f"- `{name}`: {indent(text, '    ').lstrip()}"


def docstring_text(subject):
    text = "\n\n".join(map(section_text, griffe.Docstring(subject.__doc__).parse("google", warnings=False)))
    return re.sub(r"docs/(\w+\.md)", r"[\1](\1)", text)


def function_text(function, name, heading):
    signature = inspect.signature(function)
    parameters = [each.replace(annotation=each.empty) for each in signature.parameters.values() if each.name != "self"]
    call = signature.replace(parameters=parameters, return_annotation=signature.empty)
    return f"{heading} {name}\n\n`{name}{call}`\n\n{docstring_text(function)}"


def class_text(subject):
    name = subject.__name__
    members = {member: getattr(subject, member) for member in vars(subject) if not member.startswith("_")}
    properties = [member for member, value in members.items() if isinstance(value, property | cached_property)]
    methods = [member for member, value in members.items() if inspect.isroutine(value) and member not in properties]
    parts = [f"### {name}", docstring_text(subject)]
    if properties:
        parts += ["**Properties**", "\n".join(bullet(member, members[member].__doc__) for member in properties)]
    parts += [function_text(members[member], f"{name}.{member}", "####") for member in methods]
    return "\n\n".join(parts)


def entry_text(subject, name):
    return class_text(subject) if inspect.isclass(subject) else function_text(subject, name, "###")


def page():
    parts = [OPENING, docstring_text(gtsplab).partition("\n\n")[2]]
    for topic, names in TOPICS.items():
        parts += [f"## {topic}", *(entry_text(getattr(gtsplab, name), name) for name in names)]
    tools = inspect.getmembers(gtsplab.toolkit, inspect.isfunction)
    parts += ["## Your own solver", docstring_text(gtsplab.toolkit)]
    parts += [entry_text(tool, f"toolkit.{name}") for name, tool in tools if name in gtsplab.toolkit.__all__]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
