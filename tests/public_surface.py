"""All that a user's program, command line or config can name. Run as a script, it prints that as JSON."""

import inspect
import json

import typer

import gtsplab
from gtsplab._cli.main import app
from gtsplab._experiments.config import Config
from gtsplab._solvers.registry import SOLVERS


def arguments(name, function):
    for position, argument in enumerate(inspect.signature(function).parameters.values()):
        yield f"{name}({argument.name})"
        if argument.kind is not argument.KEYWORD_ONLY:
            yield f"{name}({argument.name}) at position {position}"
        if argument.default is not argument.empty:
            yield f"{name}({argument.name}={argument.default!r})"


def python_names():
    for name in gtsplab.__all__:
        value = getattr(gtsplab, name)
        yield name
        if not inspect.isclass(value):
            yield from arguments(name, value) if callable(value) else ()
            continue
        yield from (f"{name} is a {base.__name__}" for base in value.__mro__[1:])
        for member in {*vars(value), *getattr(value, "__dataclass_fields__", ())}:
            if not member.startswith("_"):
                yield f"{name}.{member}"
                if callable(getattr(value, member, None)):
                    yield from arguments(f"{name}.{member}", getattr(value, member))


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"gtsplab {name} {flag}" for parameter in command.params for flag in parameter.opts)


def keys_below(path, part, definitions):
    """`part` is a piece of a JSON schema."""
    if isinstance(part, dict) and "properties" in part:
        for key, inner in part["properties"].items():
            yield f"{path}.{key}"
            yield from keys_below(f"{path}.{key}", inner, definitions)
    elif isinstance(part, dict | list):
        for inner in part.values() if isinstance(part, dict) else part:
            yield from keys_below(path, inner, definitions)
    elif isinstance(part, str) and part.startswith("#/$defs/"):
        yield from keys_below(path, definitions[part.removeprefix("#/$defs/")], definitions)


def config_keys():
    schema = Config.model_json_schema()
    yield from keys_below("config", schema, schema["$defs"])
    for name, solver in SOLVERS.items():
        yield f"solver: {name}"
        yield from (f"solver: {name}.{key}" for key in solver.load().Parameters.model_fields)


def public_surface():
    return {*python_names(), *flags(), *config_keys()}


if __name__ == "__main__":
    print(json.dumps(sorted(public_surface()), indent=0))
